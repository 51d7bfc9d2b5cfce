using System.Numerics;

namespace LabCkf.Files;

/// <summary>A table of points, and what its columns hold.</summary>
/// <param name="Notes">What the user should be told of how it was read.</param>
internal sealed record PointTable(TextTable Table, ConstellationColumns Columns, IReadOnlyList<string> Notes)
{
    /// <summary>A numbered table with no label column, such as constellation.csv, says that its points have no labels.</summary>
    public bool HasIndex => ColumnNames.Find(Columns.Names, ColumnNames.Index) is not null;

    public static PointTable Of(TextTable table)
    {
        List<string> notes = [];
        if (table.Rows.Count < Constellation.MinOrder && table.Columns >= Constellation.MinOrder && table.Headings.All(heading => heading.Count(name => name.Length > 0) < table.Columns))
        {
            table = table.Transposed();
        }
        else if (table.Headings.Count == 0 && table.WithoutNumberedHeadings() is { } body && (table.Rows[0][0].Length == 0 || BitOperations.IsPow2(body.Rows.Count)))
        {
            notes.Add($"Line {table.Rows[0].Line} of {table.Name} was taken for the column numbers that pandas writes. If it is a point, put the header i,q above it.");
            table = body;
        }

        RefuseTotals(table);
        var columns = ConstellationColumns.Find(table);
        if (ColumnNames.Find(columns.Names, ColumnNames.Probability) is not null)
        {
            notes.Add($"{table.Name} has a column of probabilities, which is not used: every point is sent equally often.");
        }

        return new PointTable(table, columns, notes);
    }

    public Constellation ReadPoints()
    {
        double[] coordinates = [.. Table.Rows
            .Select(row => Columns.Q is { } q ? new Complex(Real(row, Columns.I), Real(row, q)) : Table.Number(row, Columns.I))
            .SelectMany(point => new[] { point.Real, point.Imaginary })];

        // Squares of these would overflow or vanish. A power of two changes no digit.
        double largest = coordinates.Max(Math.Abs);
        int shift = largest is > 1e100 or (> 0 and < 1e-100) ? -Math.ILogB(largest) : 0;
        try
        {
            return new Constellation([.. coordinates.Select(coordinate => Math.ScaleB(coordinate, shift))]);
        }
        catch (BadInputException error)
        {
            throw new BadInputException($"{Table.Name}: {error.Message}", error);
        }
    }

    public FoundLabels? ReadLabels() => Columns.Labels.Length == 0 ? null : LabelColumns.Read(Table, Columns.Labels);

    // A spreadsheet's last row may sum the rest, and would pass for one more point.
    private static void RefuseTotals(TextTable table)
    {
        TextRow last = table.Rows[^1];
        bool breaksCount = table.Rows.Count > Constellation.MinOrder && table.Columns > 2 && !TextNumber.IsNumber(last[0]) && (table with { Rows = [.. table.Rows.SkipLast(1)] }).Counts(0);
        if (breaksCount || ColumnNames.Find(ColumnNames.Plain(last.Cells.Select(cell => cell.TrimEnd(':'))), ColumnNames.Totals) is not null)
        {
            throw table.Error(last, "this looks like a total, not a point. Remove it, or number it like the rest.");
        }
    }

    private double Real(TextRow row, int column) => TextNumber.IsComplex(row[column])
        ? throw Table.Error(row, $"'{Spelling.Printable(row[column])}' is complex. Give either one column of complex points or real columns i and q.")
        : Table.Number(row, column).Real;
}
