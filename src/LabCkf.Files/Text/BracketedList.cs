using System.Buffers;
using System.Text.RegularExpressions;

namespace LabCkf.Files;

/// <summary>A list as Python prints it, or a matrix as MATLAB is typed, laid out as the lines of a table.</summary>
internal static partial class BracketedList
{
    private const int MaxCharacters = 1 << 23;

    private static readonly SearchValues<char> Punctuation = SearchValues.Create("[]{},; \t\n");

    /// <summary>Each row with the number of the line that it starts on. Null if the text is not one list.</summary>
    public static (int Number, string Text)[]? Lines(string text)
    {
        if (text.Length > MaxCharacters || Assignment().Match(text) is not { Success: true } whole)
        {
            return null;
        }

        Group list = whole.Groups["list"];
        if (InnermostList().Replace(list.Value, "").AsSpan().ContainsAnyExcept(Punctuation))
        {
            return null;
        }

        MatchCollection inner = InnermostList().Matches(list.Value);
        IEnumerable<(int At, string Text)> rows =
            inner.Count == 1
                ? RowsOf(inner[0].Value[1..^1]).Select(row => (inner[0].Index + 1 + row.Index, row.Value))
                : inner.Select(row => (row.Index, row.Value[1..^1]));

        var lines = new List<(int, string)>();
        (int line, int counted) = (1, 0);
        foreach ((int at, string row) in rows)
        {
            line += text.AsSpan(counted..(list.Index + at)).Count('\n');
            counted = list.Index + at;
            lines.Add((line, Padding().Replace(Decoration().Replace(row, " "), "").Trim()));
        }

        return [.. lines];
    }

    // Python wraps a flat list anywhere, and in MATLAB a new line starts a row.
    private static MatchCollection RowsOf(string list)
    {
        string[] lines = list.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        bool hasCommas = list.Contains(',', StringComparison.Ordinal);
        Regex row =
            list.Contains(';', StringComparison.Ordinal) ? MatlabRow()
            : hasCommas && lines.SkipLast(1).All(line => line.EndsWith(',')) ? PythonItem()
            : !hasCommas && lines.All(line => line.EndsWith('j')) ? PrintedComplex()
            : MatlabRow();
        return row.Matches(list);
    }

    [GeneratedRegex(
        """
            \A(?>(\s*[#%].*\n)*)\s*([\w.\[\]\x20]{1,80}=\s*)?((np\.|numpy\.)?array\()?
            (?<list>[\[{][\s\S]*[\]}])
            (,\s*dtype=[\w.']+)?\)?(\.')?;?\s*\z
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Assignment();

    [GeneratedRegex(@"[\[{](?>[^\[\]{}]*)[\]}]")]
    private static partial Regex InnermostList();

    [GeneratedRegex(@"(?=[^;\s])(?:\.\.\. *\n|[^;\n])+")]
    private static partial Regex MatlabRow();

    [GeneratedRegex(@"(?=[^,\s])(?>\((?>[^()]+|\([^()]*\))*\)|[^,])+")]
    private static partial Regex PythonItem();

    [GeneratedRegex(@"[^\sj][^j]*j")]
    private static partial Regex PrintedComplex();

    // NumPy 2 names the type of each scalar, and MATLAB continues a line with three dots.
    [GeneratedRegex(@"np\.complex\d+|np\.\w+\((?=[^()]*\))|(?<=np\.(?!complex)\w+\([^()]{0,40})\)|\.\.\. *\n|\n")]
    private static partial Regex Decoration();

    // NumPy pads a real part to its column, as in "1.  +0.25j".
    [GeneratedRegex(@"(?<=[\d.]) +(?=[-+][\d.]+(?:e[-+]?\d+)? *j)|(?<=[\d.]) +(?=j\b)")]
    private static partial Regex Padding();
}
