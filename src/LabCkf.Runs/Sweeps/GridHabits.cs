using System.Text.RegularExpressions;

namespace LabCkf.Runs;

/// <summary>Lists and ranges as MATLAB and Python write them, which TOML refuses in words that do not help.</summary>
internal static partial class GridHabits
{
    public const string Remedy = "Write a list as [10, 11, 12], or a range as { from = 10, to = 20, step = 0.5 }, which includes its end.";

    /// <summary>The error for the first such line, or null if there is none.</summary>
    public static BadInputException? Explain(string toml, string fileName) => toml.Split('\n').Index()
        .Select(line => (Number: line.Index + 1, Match: Foreign().Match(line.Item.Split('#')[0].Trim()))).Where(line => line.Match.Success)
        .Select(line => new BadInputException($"{fileName}, line {line.Number}: the values of '{line.Match.Groups["key"].Value}' are not in TOML's form. {Remedy}")).FirstOrDefault();

    // 10:2:20, [10 11], [10; 11], (10, 11), 10, 11 and calls such as range(10, 20). A decimal comma has no space after it.
    [GeneratedRegex(@"^(?<key>[\w.]{1,80})\s*=\s*([\[(]?\s*-?[\d.]+\s*:|\[\s*-?[\d.e-]+(\s+|\s*;\s*)-?[\d.]|\(|-?[\d.]+,\s|(list\()?(np\.|numpy\.)?(range|arange|linspace|logspace)\()")]
    private static partial Regex Foreign();
}
