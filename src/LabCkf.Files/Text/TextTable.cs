using System.Globalization;
using System.Numerics;

namespace LabCkf.Files;

/// <summary>
/// A small table held whole, with its cells as text. A small array becomes one too, so that every format is read by the
/// same rules.
/// </summary>
/// <param name="Name">What messages call it.</param>
/// <param name="RowWord">What messages call one of its rows.</param>
/// <param name="Headings">The lines above the numbers, nearest first, cut into the same columns.</param>
internal sealed record TextTable(
    string Name,
    string RowWord,
    IReadOnlyList<TextRow> Rows,
    IReadOnlyList<string[]> Headings
)
{
    private const int MaxRowsOrColumns = 8192;

    public int Columns => Rows[0].Cells.Length;

    public static TextTable Of(TextRows source)
    {
        TextRow[] data = [.. source.Data.Take(MaxRowsOrColumns + 1)];

        // Spreadsheets pad with empty columns on either side.
        int[] used =
        [
            .. data.SelectMany(row => Enumerable.Range(0, row.Cells.Length).Where(column => row[column].Length > 0))
                .Distinct()
                .Order(),
        ];
        if (Math.Max(data.Length, used.Length) > MaxRowsOrColumns || data.Length * used.Length > 16 * MaxRowsOrColumns)
        {
            throw new BadInputException(
                $"{source.FileName} has {source.Data.Count()} row(s) of {used.Length} column(s), and a constellation "
                    + $"has {Constellation.MinOrder} to {Constellation.MaxOrder} points. "
                    + "Check that it is the right file."
            );
        }

        string[] Cells(TextRow row) => [.. used.Select(column => row[column])];

        // A sentence runs on past the last column. Its first words head nothing, unless they name the points.
        bool IsHeading(TextRow row) =>
            !row.MayBeProse
            || row.Cells.Skip(used[^1] + 1).All(cell => cell.Length == 0)
            || ColumnNames.NamePoints(ColumnNames.Plain(Cells(row)));
        return new TextTable(
            source.FileName,
            "line",
            [.. data.Select(row => row with { Cells = Cells(row) })],
            [.. source.Above.Take(32).Where(IsHeading).Select(Cells)]
        );
    }

    /// <param name="array">A vector, which becomes a column, or a matrix.</param>
    public static TextTable Of(NumericArray array, string name)
    {
        int columns = array.Shape.Where(size => size != 1).ToArray() is [_, int width] ? width : 1;
        string Cell(int n) =>
            array.Kind switch
            {
                ArrayKind.Complex => string.Create(
                    CultureInfo.InvariantCulture,
                    $"{array.Real[n]}+{array.Imaginary![n]}i"
                ),
                ArrayKind.Text => array.Real[n] is > ' ' and <= '~' ? ((char)array.Real[n]).ToString() : "",
                _ => array.Real[n].ToString(CultureInfo.InvariantCulture),
            };
        IEnumerable<string[]> rows = Enumerable.Range(0, array.Length).Select(Cell).Chunk(columns);
        return new TextTable(
            name,
            "row",
            [
                .. rows.Select(
                    (cells, n) => new TextRow(n + 1, array.Kind == ArrayKind.Text ? [string.Concat(cells)] : cells)
                ),
            ],
            []
        );
    }

    /// <summary>With rows as columns. Words at the start of the rows become the headings.</summary>
    public TextTable Transposed()
    {
        TextRow[] turned =
        [
            .. Enumerable
                .Range(0, Columns)
                .Select(column => new TextRow(column + 1, [.. Rows.Select(row => row[column])])),
        ];
        bool headed =
            turned.Length > 1
            && turned[0]
                .Cells.All(cell => cell is [var first, ..] && char.IsLetter(first) && !TextNumber.IsNumber(cell));
        return new TextTable(Name, "column", headed ? turned[1..] : turned, headed ? [turned[0].Cells] : []);
    }

    /// <summary>
    /// pandas heads the columns that have no names 0, 1, 2 and so on, which looks like a row of data.
    /// </summary>
    public TextTable? WithoutNumberedHeadings() =>
        RowWord == "line"
        && Rows.Count > 1
        && Rows[0]
            .Cells.SkipWhile(cell => cell.Length == 0)
            .Select((cell, n) => cell == n.ToString(CultureInfo.InvariantCulture))
            .All(same => same)
            ? this with
            {
                Rows = [.. Rows.Skip(1)],
            }
            : null;

    public Complex Number(TextRow row, int column) =>
        TextNumber.Parse(row[column]) is var value && Complex.IsFinite(value)
            ? value
            : throw Error(row, TextNumber.Fault(row[column], column));

    public bool IsComplex(int column) => Rows.Any(row => TextNumber.IsComplex(row[column]));

    /// <summary>NaN for each cell that is not a real number.</summary>
    public double[] Reals(int column) =>
        [.. Rows.Select(row => TextNumber.Parse(row[column]) is { Imaginary: 0 } value ? value.Real : double.NaN)];

    public TextTable Without(int column)
    {
        string[] Rest(string[] cells) => [.. cells[..column], .. cells[(column + 1)..]];
        return this with
        {
            Rows = [.. Rows.Select(row => row with { Cells = Rest(row.Cells) })],
            Headings = [.. Headings.Select(Rest)],
        };
    }

    /// <summary>Whether the column counts the rows, from 0 or from 1.</summary>
    public bool Counts(int column) =>
        Enumerable
            .Range(0, 2)
            .Any(from => Rows.Select((row, n) => TextNumber.Parse(row[column]) == n + from).All(same => same));

    public BadInputException Error(TextRow row, string message) => new($"{Name}, {RowWord} {row.Line}: {message}");
}
