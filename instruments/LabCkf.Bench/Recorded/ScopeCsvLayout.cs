using System.Globalization;
using System.Text.RegularExpressions;

namespace LabCkf.Bench;

/// <summary>How the rows of a scope's text file are cut, and which cells hold its numbers.</summary>
/// <param name="Cells">The places in a row that hold a number.</param>
/// <param name="HasSideNotes">
/// Tektronix writes its settings beside the first samples, in the first three of every six cells.
/// </param>
internal sealed partial record ScopeCsvLayout(char Separator, int[] Cells, bool HasSideNotes)
{
    private const int MostCells = 6 * SavedTrace.MostChannels;
    private const string NameBeforeValue =
        @"(?<=^|[,;\t])(?>[\s""#%]*)(?<name>(?>[\p{L}_ /()\[\]]{1,48}))(?>[\s"":=,;]*)(CH\d:)?";
    private const string UnitAfterValue = @"(?=[\s"",;]*(?<unit>[\p{L}/]*))";

    /// <summary>Null unless the line is numbers, with at most some words after them.</summary>
    public static ScopeCsvLayout? Of(string line)
    {
        bool hasSideNotes = line.TrimStart('"').StartsWith("Record Length", StringComparison.OrdinalIgnoreCase);
        ScopeCsvLayout? withWords = null;
        foreach (
            char separator in ";\t|, ".Where(separator =>
                separator == ' ' || line.Contains(separator, StringComparison.Ordinal)
            )
        )
        {
            string[] cells = Split(line, separator);
            int[] used =
            [
                .. Enumerable
                    .Range(0, cells.Length)
                    .Where(cell => cells[cell].Length > 0 && (!hasSideNotes || cell % 6 >= 3)),
            ];
            int[] numbers = [.. used.TakeWhile(cell => TryNumber(cells[cell], out _))];
            if (numbers.Length > 0 && cells.Length <= MostCells)
            {
                var layout = new ScopeCsvLayout(separator, numbers, hasSideNotes);
                if (numbers.Length == used.Length)
                {
                    return layout;
                }

                withWords ??= layout;
            }
        }

        return withWords;
    }

    /// <summary>The sample interval that the lines above the samples state, beside a name or under it.</summary>
    public double? StatedInterval(IReadOnlyList<string> header)
    {
        IEnumerable<double?> beside = header
            .SelectMany(line => (Separator == ',' ? NamedValue() : NamedValueWithComma()).Matches(line))
            .Select(match =>
                Interval(match.Groups["name"].Value, match.Groups["value"].Value, match.Groups["unit"].Value)
            );
        IEnumerable<double?> under = header
            .Zip(header.Skip(1), (names, values) => Split(names, Separator).Zip(Split(values, Separator)))
            .SelectMany(cells => cells)
            .Select(cell => Interval(cell.First, cell.Second, ""));
        return beside.Concat(under).FirstOrDefault(seconds => seconds is not null);
    }

    /// <summary>What a line above the samples has over one column of numbers.</summary>
    public string Heading(string line, int column) =>
        Split(line.TrimStart('#', '%'), Separator).ElementAtOrDefault(Cells[column]) ?? "";

    /// <summary>
    /// Whether the line has a number in each of the cells, nothing between them, and no number after them.
    /// </summary>
    public bool TryRead(ReadOnlySpan<char> line, Span<double> numbers)
    {
        Span<Range> cells = stackalloc Range[MostCells + 1];
        int count = line.Split(
                cells,
                Separator,
                Separator == ' ' ? StringSplitOptions.RemoveEmptyEntries : StringSplitOptions.None
            ),
            found = 0;
        for (int cell = 0; cell < count; cell++)
        {
            ReadOnlySpan<char> text = line[cells[cell]].Trim(" \t\"';");
            if (
                found < Cells.Length && Cells[found] == cell
                    ? !TryNumber(text, out numbers[found++])
                    : !(text.IsEmpty || HasSideNotes || (found == Cells.Length && !TryNumber(text, out _)))
            )
            {
                return false;
            }
        }

        return found == Cells.Length;
    }

    private static double? Interval(string name, string value, string unit) =>
        TryNumber(value, out double number) ? StatedRate.IntervalSeconds(name, number, unit) : null;

    private static string[] Split(string line, char separator) =>
        [
            .. line.Split(separator, separator == ' ' ? StringSplitOptions.RemoveEmptyEntries : StringSplitOptions.None)
                .Select(cell => cell.Trim(' ', '\t', '"', '\'', ';'))
                .DefaultIfEmpty(""),
        ];

    // A comma that is left in a cell can only be a decimal one.
    private static bool TryNumber(ReadOnlySpan<char> text, out double value)
    {
        Span<char> plain = stackalloc char[64];
        value = 0;
        if (text.Length > plain.Length)
        {
            return false;
        }

        text.Replace(plain, ',', '.');
        return double.TryParse(plain[..text.Length], NumberStyles.Float, CultureInfo.InvariantCulture, out value)
            && double.IsFinite(value);
    }

    [GeneratedRegex(NameBeforeValue + @"(?<value>\+?[\d.]+(e[-+]?\d+)?)" + UnitAfterValue, RegexOptions.IgnoreCase)]
    private static partial Regex NamedValue();

    [GeneratedRegex(
        NameBeforeValue + @"(?<value>\+?\d*[.,]?\d+(e[-+]?\d+)?)" + UnitAfterValue,
        RegexOptions.IgnoreCase
    )]
    private static partial Regex NamedValueWithComma();
}
