using System.Text.RegularExpressions;

namespace LabCkf.Runs;

/// <summary>
/// Lists and ranges written from other habits, which TOML misreads, or refuses in words that do not help.
/// </summary>
internal static partial class GridHabits
{
    public const string Remedy =
        "Write a list as [10, 11, 12], or a range as { from = 10, to = 20, step = 0.5 }, which includes its end.";

    /// <summary>The error for the first line in MATLAB's or Python's form, or null if there is none.</summary>
    public static BadInputException? Explain(string toml, string fileName) =>
        First(Foreign(), toml, fileName, key => $"the values of '{key}' are not in TOML's form. {Remedy}");

    /// <summary>To TOML, [-2,5, 0] is three numbers. Only the uneven spacing shows that two may be meant.</summary>
    public static void RefuseDecimalCommas(string toml, string fileName)
    {
        if (
            First(UnevenCommas(), toml, fileName, key =>
                $"some commas in '{key}' may be decimal commas. "
                + "Write numbers with a decimal point, and a space after each comma between them."
            ) is
            { } ambiguous
        )
        {
            throw ambiguous;
        }
    }

    private static BadInputException? First(Regex habit, string toml, string fileName, Func<string, string> fault) =>
        toml.ReplaceLineEndings("\n")
            .Split('\n')
            .Index()
            .Select(line => (Number: line.Index + 1, Match: habit.Match(line.Item.Split('#')[0].Trim())))
            .Where(line => line.Match.Success)
            .Select(line => new BadInputException(
                $"{fileName}, line {line.Number}: {fault(line.Match.Groups["key"].Value)}"
            ))
            .FirstOrDefault();

    // 10:2:20, [10 11], [10; 11], (10, 11), 10, 11 and calls such as range(10, 20).
    // A decimal comma has no space after it.
    [GeneratedRegex(
        @"^(?<key>[\w.]{1,80})\s*=\s*([\[(]?\s*-?[\d.]+\s*:|\[\s*-?[\d.e-]+(\s+|\s*;\s*)-?[\d.]"
            + @"|\(|-?[\d.]+,\s|(list\()?(np\.|numpy\.)?(range|arange|linspace|logspace)\()"
    )]
    private static partial Regex Foreign();

    // A list of numbers with no decimal point, in which one comma has a space after it and another has none.
    [GeneratedRegex(@"(?<key>[\w.]{1,80})""?\s*=\s*\[(?=[^\]]*\d,\d)(?=[^\]]*,\s+[-+\d])[-+\de,\s]+\]")]
    private static partial Regex UnevenCommas();
}
