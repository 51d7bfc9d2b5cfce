using System.Globalization;

namespace LabCkf.VirtualBench;

/// <summary>
/// A keyword as manuals print it: the capitals are the short form. "LONG/SHORT" gives two unrelated forms.
/// </summary>
internal sealed class Mnemonic
{
    public Mnemonic(string printed)
    {
        string[] forms = printed.Split('/');
        Long = forms[0].ToUpperInvariant();
        Short = forms.Length > 1 ? forms[1] : string.Concat(printed.Where(letter => !char.IsLower(letter)));
    }

    public string Long { get; }

    public string Short { get; }

    /// <param name="typed">In any case.</param>
    /// <param name="allowPartial">Tektronix scopes also take any length between the two forms.</param>
    public bool Matches(ReadOnlySpan<char> typed, bool allowPartial) =>
        typed.Equals(Long, StringComparison.OrdinalIgnoreCase)
        || typed.Equals(Short, StringComparison.OrdinalIgnoreCase)
        || (
            allowPartial
            && typed.Length > Short.Length
            && Long.AsSpan().StartsWith(typed, StringComparison.OrdinalIgnoreCase)
        );
}

/// <summary>
/// A header such as <c>[:SOURce#]:VOLTage[:AMPLitude]</c>: brackets are optional, # is a channel number.
/// </summary>
internal sealed class HeaderPattern(string printed)
{
    private readonly Node[] _nodes =
    [
        .. printed
            .Replace("[:", ":[", StringComparison.Ordinal)
            .Split(':', StringSplitOptions.RemoveEmptyEntries)
            .Select(node => new Node(
                new Mnemonic(node.Trim('[', ']', '#')),
                node.StartsWith('['),
                node.Contains('#', StringComparison.Ordinal)
            )),
    ];

    public bool HasChannel => _nodes.Any(node => node.IsNumbered);

    public bool IsCommon => printed.StartsWith('*');

    /// <summary>The channel is the first number typed, or null if there was none.</summary>
    public bool Matches(ReadOnlySpan<string> typed, bool allowPartial, out int? channel) =>
        Match(_nodes, typed, allowPartial, out channel);

    /// <summary>The header as an instrument echoes it before a reply.</summary>
    public string Spell(int channel, bool longForm) =>
        string.Join(
            ':',
            _nodes
                .Where(node => !node.IsOptional)
                .Select(node =>
                    (longForm ? node.Name.Long : node.Name.Short)
                    + (node.IsNumbered ? channel.ToString(CultureInfo.InvariantCulture) : "")
                )
        );

    private static bool Match(ReadOnlySpan<Node> nodes, ReadOnlySpan<string> typed, bool allowPartial, out int? channel)
    {
        channel = null;
        if (nodes.IsEmpty)
        {
            return typed.IsEmpty;
        }

        if (!typed.IsEmpty)
        {
            ReadOnlySpan<char> word = nodes[0].IsNumbered ? typed[0].AsSpan().TrimEnd("0123456789") : typed[0];
            if (nodes[0].Name.Matches(word, allowPartial) && Match(nodes[1..], typed[1..], allowPartial, out channel))
            {
                if (word.Length < typed[0].Length)
                {
                    channel = int.TryParse(typed[0].AsSpan(word.Length), CultureInfo.InvariantCulture, out int number)
                        ? number
                        : int.MaxValue;
                }

                return true;
            }
        }

        return nodes[0].IsOptional && Match(nodes[1..], typed, allowPartial, out channel);
    }

    private readonly record struct Node(Mnemonic Name, bool IsOptional, bool IsNumbered);
}
