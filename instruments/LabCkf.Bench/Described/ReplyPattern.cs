using System.Text.RegularExpressions;

namespace LabCkf.Bench;

/// <summary>
/// What a description expects of a reply. A * stands for any text and <c>{name}</c> for a field. Letter case and
/// spaces do not count.
/// </summary>
internal static partial class ReplyPattern
{
    public const string Serial = "serial";

    private const int LongestPattern = 200;
    private const string Number = @"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?|[-+]?inf(?:inity)?|nan";

    /// <summary>Completes a sentence that names the pattern. Null if nothing is wrong with it.</summary>
    /// <param name="needed">The fields that it must have, once each.</param>
    /// <param name="allowed">One more that it may have.</param>
    public static string? ProblemWith(string pattern, string[] needed, string? allowed = null)
    {
        string[] fields = [.. Field().Matches(pattern).Select(match => match.Groups[1].Value)];
        bool hasItsFields = fields.Where(field => field != allowed).Order().SequenceEqual(needed.Order());
        string wanted = string.Join(" and ", needed.Select(field => $"{{{field}}}"));
        return pattern switch
        {
            _ when pattern.Length > LongestPattern => $"is longer than {LongestPattern} characters. Shorten it",
            _ when pattern.AsSpan().ContainsAnyExceptInRange(' ', '~') =>
                "holds a line end or a character that is not ASCII. Type the reply's text alone",
            _ when !hasItsFields && needed.Length > 0 => $"must hold {wanted} once, and no other placeholder",
            _ when !hasItsFields => "holds an unknown placeholder. Use * for text that may be anything",
            _ => null,
        };
    }

    /// <summary>How many letters and digits a reply must have as the pattern gives them.</summary>
    public static int FixedCharacters(string pattern) => Field().Replace(pattern, "").Count(char.IsAsciiLetterOrDigit);

    public static Match Within(string pattern, string reply) => Run(Translate(pattern), reply);

    public static Match Whole(string pattern, string reply) => Run($@"\A\s*{Translate(pattern)}\s*\z", reply);

    // No reply, however long, can make this take more than a moment.
    private static Match Run(string expression, string reply) =>
        Regex.Match(
            reply.Length > 4096 ? "" : reply,
            expression,
            RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.NonBacktracking
        );

    private static string Translate(string pattern) =>
        Token()
            .Replace(pattern.Trim(), token => token.Value switch
                {
                    "*" => ".*?",
                    " " => @"\s*",
                    "," or "=" or ":" => $@"\s*{token.Value}\s*",
                    $"{{{Serial}}}" => $@"(?<{Serial}>[^,\s]+)",
                    ['{', .. string field, '}'] => $@"\s*(?<{field}>{Number})\s*",
                    _ => Regex.Escape(token.Value),
                });

    [GeneratedRegex(@"\{([^{}]*)\}")]
    private static partial Regex Field();

    [GeneratedRegex(@"\{[a-z]+\}|.")]
    private static partial Regex Token();
}
