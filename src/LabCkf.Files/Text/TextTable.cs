using System.Numerics;

namespace LabCkf.Files;

/// <summary>A small table held whole, with its cells still as text, so that a label keeps its digits.</summary>
internal sealed class TextTable
{
    private const int MaxRowsOrColumns = 1024;

    private readonly TextRows _source;

    public TextTable(TextRows source)
    {
        _source = source;
        TextRow[] data = [.. source.Data.Take(MaxRowsOrColumns + 1)];

        // Spreadsheets pad with empty columns on either side.
        int[] used = [.. data.SelectMany(row => Enumerable.Range(0, row.Cells.Length).Where(column => row[column].Length > 0)).Distinct().Order()];
        if (Math.Max(data.Length, used.Length) > MaxRowsOrColumns)
        {
            throw new BadInputException(
                $"{FileName} has more than {MaxRowsOrColumns} rows or columns, but a constellation has {Constellation.MinOrder} to {Constellation.MaxOrder} points. Check that it is the right file.");
        }

        Rows = [.. data.Select(row => row with { Cells = [.. used.Select(column => row[column])] })];
        Headings = [.. source.Above.Select(row => used.Select(column => row[column]).ToArray())];
    }

    public string FileName => _source.FileName;

    /// <summary>The lines above the numbers, nearest first, cut into the same columns.</summary>
    public IReadOnlyList<string[]> Headings { get; }

    public IReadOnlyList<TextRow> Rows { get; }

    public int Columns => Rows[0].Cells.Length;

    public Complex Number(TextRow row, int column) =>
        TextNumber.Parse(row[column]) is var value && Complex.IsFinite(value) ? value : throw Error(row, TextNumber.Fault(row[column], column));

    public BadInputException Error(TextRow row, string message) => _source.Error(row.Line, message);
}
