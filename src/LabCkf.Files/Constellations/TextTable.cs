using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;

namespace LabCkf.Files;

/// <summary>A table of numbers as MATLAB, NumPy, pandas or a spreadsheet saves it, with the separator worked out from the rows.</summary>
internal sealed partial class TextTable
{
    private const string Unsigned = @"(?:(?>\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?|nan|inf)";

    private readonly string _fileName;

    public TextTable(string text, string fileName)
    {
        _fileName = fileName;
        (int Number, string Text)[] lines = [.. text.Replace('−', '-').Replace('–', '-').Split('\n')
            .Select((line, index) => (Number: index + 1, Text: SpacedComplex().Replace(line, "$1$2")))
            .Where(line => line.Text.AsSpan().Trim(" \t,;|\"").Length > 0)];
        string[] numeric = [.. lines.Select(line => line.Text).Where(line => NumericStart().IsMatch(line))];
        char separator = FindSeparator(numeric.Length > 0 ? numeric : [.. lines.Select(line => line.Text)]);

        Row[] rows = [.. lines.Select(line => new Row(line.Number, Split(line.Text, separator)))];
        int first = Array.FindIndex(rows, row => !row.IsComment && HoldsData([.. row.Cells.Where(cell => cell.Length > 0)]));
        if (first < 0)
        {
            throw new BadInputException($"{fileName} holds no numbers. Give one point a line, as i,q.");
        }

        // Spreadsheets pad with empty columns on either side.
        Row[] data = [.. rows[first..].Where(row => !row.IsComment)];
        int[] used = [.. Enumerable.Range(0, data.Max(row => row.Cells.Length)).Where(column => data.Any(row => row[column].Length > 0))];
        Rows = [.. data.Select(row => row with { Cells = [.. used.Select(column => row[column])] })];
        Headings = [.. lines[..first].Reverse().Select(line => new Row(line.Number, Split(line.Text.TrimStart('#', '%'), separator)))
            .Select(row => used.Select(column => row[column]).ToArray())];
    }

    /// <summary>The lines above the numbers, nearest first, cut into the same columns.</summary>
    public IReadOnlyList<string[]> Headings { get; }

    public IReadOnlyList<Row> Rows { get; }

    public int Columns => Rows[0].Cells.Length;

    public static bool IsComplex(string cell) => ComplexNumber().IsMatch(cell);

    /// <summary>A real number, or one such as 1+2i or (1+2j).</summary>
    public Complex Number(Row row, int column)
    {
        string cell = row[column];
        Match parts = ComplexNumber().Match(cell);
        Complex value = parts.Success ? new Complex(Real(parts.Groups["re"].Value, "0"), Real(parts.Groups["im"].Value, "1")) : Real(cell, "");
        return Complex.IsFinite(value) ? value : throw Error(row, cell.Length == 0
            ? $"column {column + 1} is empty. Fill it in or remove the line."
            : $"'{(cell.Length > 40 ? cell[..40] + "..." : cell)}' is not a finite number. Correct it or remove the line.");
    }

    public BadInputException Error(Row row, string message) => new($"{_fileName}, line {row.Line}: {message}");

    private static double Real(string text, string whenBare) =>
        double.TryParse((text is "" or "+" or "-" ? text + whenBare : text).Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;

    private static bool IsNumber(string cell) => RealNumber().IsMatch(cell) || (IsComplex(cell) && cell.Any(char.IsAsciiDigit));

    // "My 64 points" is a title, but "0,abc,1" or "#N/A,#N/A" is a faulty first row and must not be passed over.
    private static bool HoldsData(string[] cells) => cells.Length > 0 && 2 * cells.Count(cell => IsNumber(cell) || SpreadsheetError().IsMatch(cell)) >= cells.Length;

    private static char FindSeparator(string[] lines)
    {
        string[] bare = [.. lines.Select(line => Quoted().Replace(line, "0").Trim(' ', '\t').TrimEnd(';'))];
        bool Most(Func<string, bool> test) => 2 * bare.Count(test) > bare.Length;
        return Most(line => line.Contains(';', StringComparison.Ordinal)) ? ';'
            : Most(line => line.Contains('|', StringComparison.Ordinal)) ? '|'
            : Most(line => SpacedComma().IsMatch(line)) ? ','
            : Most(line => line.Contains('\t', StringComparison.Ordinal)) ? '\t'
            : Most(line => line.Contains(' ', StringComparison.Ordinal) || !line.Contains(',', StringComparison.Ordinal) || CommaComplex().IsMatch(line)) ? ' ' : ',';
    }

    private static string[] Split(string line, char separator)
    {
        var cells = new List<string>();
        bool quoted = false;
        int start = 0;
        line = line.TrimEnd(' ', ';');
        for (int at = 0; at <= line.Length; at++)
        {
            if (at == line.Length || (!quoted && (line[at] == separator || (separator == ' ' && line[at] == '\t'))))
            {
                cells.Add(line[start..at].Trim().TrimStart('=').Trim('"', '\'', ' '));
                start = at + 1;
            }
            else if (line[at] == '"')
            {
                quoted = !quoted;
            }
        }

        return [.. cells.Where(cell => separator != ' ' || cell.Length > 0)];
    }

    [GeneratedRegex(@"^[\s""'(,;|=]*[-+]?[.,]?\d")]
    private static partial Regex NumericStart();

    [GeneratedRegex(@"^#(N/?[AV]|[A-Z/0]+[!?])$")]
    private static partial Regex SpreadsheetError();

    [GeneratedRegex("\"[^\"]*\"")]
    private static partial Regex Quoted();

    [GeneratedRegex(@",\s|\s,\D")]
    private static partial Regex SpacedComma();

    // MATLAB displays 1 + 2i.
    [GeneratedRegex(@"(?<=\d) ([-+]) ([\d.]+(?:e[-+]?\d+)?[ij])", RegexOptions.IgnoreCase)]
    private static partial Regex SpacedComplex();

    [GeneratedRegex(@"^[-+]?\d+,\d+[-+]\d+,\d+[ij]$")]
    private static partial Regex CommaComplex();

    [GeneratedRegex($@"^[-+]?{Unsigned}$", RegexOptions.IgnoreCase)]
    private static partial Regex RealNumber();

    [GeneratedRegex($@"^\(?(?:(?<re>[-+]?{Unsigned})(?:\+(?=-))?(?=[-+]))?(?<im>[-+]?{Unsigned}?)[ij]\)?$", RegexOptions.IgnoreCase)]
    private static partial Regex ComplexNumber();

    public sealed record Row(int Line, string[] Cells)
    {
        public bool IsComment => this[0] is ['#' or '%', ..] && !SpreadsheetError().IsMatch(this[0]);

        public string this[int column] => column < Cells.Length ? Cells[column] : "";
    }
}
