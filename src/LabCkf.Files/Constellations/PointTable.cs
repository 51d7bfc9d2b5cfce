using System.Numerics;

namespace LabCkf.Files;

/// <summary>A table of points, and what its columns hold.</summary>
/// <param name="Notes">What the user should be told of how it was read.</param>
internal sealed record PointTable(TextTable Table, ConstellationColumns Columns, IReadOnlyList<string> Notes)
{
    /// <summary>
    /// A numbered table with no label column, such as constellation.csv, says that its points have no labels.
    /// </summary>
    public bool HasIndex => ColumnNames.Find(Columns.Names, ColumnNames.Index) is not null;

    /// <summary>The file's other arrays, among which the labels and probabilities may be.</summary>
    public IReadOnlyList<ArrayEntry> Beside { get; init; } = [];

    /// <summary>Those that hold neither points, labels nor a count of the rows.</summary>
    public IEnumerable<int> SpareColumns =>
        Enumerable
            .Range(0, Table.Columns)
            .Except([Columns.I, Columns.Q ?? Columns.I, .. Columns.Labels])
            .Where(column => !Table.Counts(column));

    /// <summary>The heading that the columns were found by, or else the nearest. Its cells may be empty.</summary>
    private string[] Heading =>
        Table.Headings.FirstOrDefault(each => Columns.Names is [] || ColumnNames.Plain(each)[^1] == Columns.Names[^1])
        ?? [.. Enumerable.Repeat("", Table.Columns)];

    /// <param name="name">The heading of the points' column, or those of I and Q as "a,b". Null to search.</param>
    public static PointTable Of(TextTable table, string? name = null)
    {
        List<string> notes = [];
        if (
            table.Rows.Count < Constellation.MinOrder
            && table.Columns >= Constellation.MinOrder
            && table.Headings.All(heading => heading.Count(cell => cell.Length > 0) < table.Columns)
        )
        {
            table = table.Transposed();
        }
        else if (
            table.Headings.Count == 0
            && table.WithoutNumberedHeadings() is { } body
            && (table.Rows[0][0].Length == 0 || BitOperations.IsPow2(body.Rows.Count))
        )
        {
            notes.Add(
                $"Line {table.Rows[0].Line} of {table.Name} was taken for the column numbers that pandas writes. "
                    + "If it is a point, put the header i,q above it."
            );
            table = body;
        }

        RefuseTotals(table);
        ConstellationColumns columns = name is null
            ? ConstellationColumns.Find(table)
            : ConstellationColumns.Named(table, name);
        if (columns.Note is not null)
        {
            notes.Add(columns.Note);
        }

        return new PointTable(table, columns, notes);
    }

    public string PlainName(int column) => ColumnNames.Plain(Heading)[column];

    public string Describe(int column) =>
        Heading[column].Length > 0
            ? $"Column '{Spelling.Printable(Heading[column])}' of {Table.Name}"
            : $"Column {column + 1} of {Table.Name}";

    /// <summary>Says how to use a column that could be labels, but is not headed so. Null if there is none.</summary>
    public string? OfferLabels() =>
        SpareColumns
            .Where(column => Heading[column].Length > 0 && !ColumnNames.Index.Contains(PlainName(column)))
            .Where(column => BitOperations.IsPow2(Table.Rows.Count) && LabelColumns.LookLikeLabels(Table, [column]))
            .Select(column =>
                LabelSearch.Offer(Describe(column), $"{Table.Name}:{Spelling.Printable(Heading[column])}")
            )
            .FirstOrDefault();

    /// <summary>Names a column that could weight the points, such as counts. Null if there is none.</summary>
    public string? UnusedWeights() =>
        SpareColumns
            .Where(column => Columns.Note is null && !LabelColumns.LookLikeLabels(Table, [column]))
            .Where(column => !ColumnNames.Index.Contains(PlainName(column)))
            .Where(column => Table.Reals(column) is var values && values.Min() >= 0 && values.Max() > values.Min())
            .Select(column => $"{Describe(column)} is not used: every point is sent equally often.")
            .FirstOrDefault();

    public Constellation ReadPoints(double[]? probabilities = null)
    {
        RefuseThousands();
        double[] coordinates = [.. Table.Rows.Select(Point).SelectMany(point => new[] { point.Real, point.Imaginary })];

        // Squares of these would overflow or vanish. A power of two changes no digit.
        double largest = coordinates.Max(Math.Abs);
        int shift = largest is > 1e100 or (> 0 and < 1e-100) ? -Math.ILogB(largest) : 0;
        try
        {
            return new Constellation(
                [.. coordinates.Select(coordinate => Math.ScaleB(coordinate, shift))],
                labels: null,
                probabilities
            );
        }
        catch (BadInputException error)
        {
            throw new BadInputException($"{Table.Name}: {error.Message}", error);
        }
    }

    public FoundLabels? ReadLabels() => Columns.Labels.Length == 0 ? null : LabelColumns.Read(Table, Columns.Labels);

    /// <summary>Signs of a lost, stray or repeated row. Such points are allowed, so the user is only told.</summary>
    public IEnumerable<string> Doubts(Constellation points)
    {
        if (PartialConstellation.Doubt(points, Table.Name) is { } partial)
        {
            yield return partial;
        }

        if (Table.RowWord == "line" && !BitOperations.IsPow2(points.Order) && !(HasIndex && Table.Counts(0)))
        {
            yield return $"{Table.Name} gives {points.Order} points, "
                + $"on lines {Table.Rows[0].Line} to {Table.Rows[^1].Line}. "
                + "If you meant a power of two, look for a missing or stray line.";
        }

        if (
            Table
                .Rows.Index()
                .GroupBy(row => points[row.Index], row => row.Item.Line)
                .FirstOrDefault(lines => lines.Count() > 1)
                ?.ToArray()
            is [int first, int second, ..]
        )
        {
            yield return $"{Table.Name} has the same point on {Table.RowWord}s {first} and {second}. "
                + "They count as two points, which no receiver can tell apart.";
        }
    }

    // A spreadsheet's last row may sum the rest, and would pass for one more point.
    private static void RefuseTotals(TextTable table)
    {
        TextRow last = table.Rows[^1];
        bool breaksCount =
            table.Rows.Count > Constellation.MinOrder
            && table.Columns > 2
            && !TextNumber.IsNumber(last[0])
            && (table with { Rows = [.. table.Rows.SkipLast(1)] }).Counts(0);
        if (
            breaksCount
            || ColumnNames.Find(ColumnNames.Plain(last.Cells.Select(cell => cell.TrimEnd(':'))), ColumnNames.Totals)
                is not null
        )
        {
            throw table.Error(last, "this looks like a total, not a point. Remove it, or number it like the rest.");
        }
    }

    // DAC codes shown as 1,303 beside 346. Decimals would have a leading 0 or another length somewhere, and be of a
    // size with the whole numbers.
    private void RefuseThousands()
    {
        if (Table.RowWord == "row" || Columns.RadiansPerUnit is not null || Columns.Q is not { } q)
        {
            return;
        }

        var cells = Table
            .Rows.SelectMany(row => new[] { (Row: row, Text: row[Columns.I]), (Row: row, Text: row[q]) })
            .ToLookup(cell => cell.Text.AsSpan().ContainsAny('.', ','));
        double Largest(bool marked) =>
            cells[marked].Select(cell => TextNumber.Parse(cell.Text).Magnitude).DefaultIfEmpty().Max();
        if (
            cells[true].ToArray() is [var first, ..] all
            && all.All(cell => TextNumber.MayBeThousands(cell.Text))
            && Largest(marked: false) > Math.Max(10, 2 * Largest(marked: true))
        )
        {
            throw Table.Error(
                first.Row,
                $"'{first.Text}' may have a thousands separator, since other values are far larger. "
                    + "Save the numbers without separators, or with four decimals."
            );
        }
    }

    private Complex Point(TextRow row) =>
        Columns switch
        {
            { Q: { } angle, RadiansPerUnit: { } radians } => Complex.FromPolarCoordinates(
                Real(row, Columns.I),
                Real(row, angle) * radians
            ),
            { Q: { } q } => new Complex(Real(row, Columns.I), Real(row, q)),
            _ => Table.Number(row, Columns.I),
        };

    private double Real(TextRow row, int column) =>
        TextNumber.IsComplex(row[column])
            ? throw Table.Error(
                row,
                $"'{Spelling.Printable(row[column])}' is complex. "
                    + "Give either one column of complex points or real columns i and q."
            )
            : Table.Number(row, column).Real;
}
