namespace LabCkf.Files;

/// <summary>Which columns of a table hold what.</summary>
/// <param name="Q">Null when column <paramref name="I"/> holds complex numbers.</param>
/// <param name="Labels">None, one column of labels, or a column for each bit.</param>
/// <param name="Names">The plain headings that the columns were found by. Empty if they were found by their values.</param>
internal sealed record ConstellationColumns(int I, int? Q, int[] Labels, string[] Names)
{
    public const string FourDimensional = "looks like a 4-D constellation, and only 2-D ones can be used. Give the points of one polarisation";

    public static ConstellationColumns Find(TextTable table) =>
        table.Headings.Select(heading => FromNames(ColumnNames.Plain(heading), table)).FirstOrDefault(columns => columns is not null)
        ?? RequireCartesian(FromValues(table), table)
        ?? throw new BadInputException(HasFourDimensions(table)
            ? $"{table.Name} {FourDimensional}, or name the columns under the header i,q if it is not."
            : $"{table.Name}: cannot tell which of its {table.Columns} column(s) hold I and Q. Give one point a line under the header i,q or index,i,q,bits, with decimal points.");

    /// <summary>The column of complex points that the user named.</summary>
    public static ConstellationColumns Named(TextTable table, int column, string[] names) => table.IsComplex(column)
        ? new ConstellationColumns(column, null, ColumnNames.FindLabels(names), names)
        : throw new BadInputException($"{table.Name}: column {column + 1} is not complex. Name a column of complex points, or name none and head the columns i and q.");

    /// <summary>Without names, only layouts that cannot be mistaken: [index] point [labels], or labels point.</summary>
    public static ConstellationColumns? FromValues(TextTable table)
    {
        int first = FirstAfterIndex(table);
        int[] From(int column) => [.. Enumerable.Range(column, table.Columns - column)];
        ConstellationColumns? At(int i, int end, int[] labels) => end - i == (table.IsComplex(i) ? 1 : 2) && !(end - i == 2 && table.IsComplex(i + 1))
            && (labels.Length == 0 || LabelColumns.LookLikeLabels(table, labels)) ? new ConstellationColumns(i, end - i == 2 ? i + 1 : null, labels, []) : null;

        int after = Math.Min(first + (table.IsComplex(first) ? 1 : 2), table.Columns);
        return At(first, after, From(after)) ?? (first + 1 < table.Columns ? At(first + 1, table.Columns, [first]) : null);
    }

    private static int FirstAfterIndex(TextTable table) => table.Columns > 1 && table.Counts(0) ? 1 : 0;

    private static bool HasFourDimensions(TextTable table)
    {
        int first = FirstAfterIndex(table);
        int end = first + (table.IsComplex(first) ? 2 : 4);
        return (end <= table.Columns && (end == table.Columns || LabelColumns.LookLikeLabels(table, [.. Enumerable.Range(end, table.Columns - end)])))
            || (table.Rows.Count == 4 && table.Columns >= 8);
    }

    private static ConstellationColumns? FromNames(string[] names, TextTable table)
    {
        (int? i, int? q) = (ColumnNames.Find(names, ColumnNames.I), ColumnNames.Find(names, ColumnNames.Q));
        if (i is null || q is null)
        {
            // Under any other name, a column of complex numbers speaks for itself.
            return ColumnNames.FindLabels(names) is [_, ..] labels && Enumerable.Range(0, table.Columns).Where(table.IsComplex).ToArray() is [int only]
                ? new ConstellationColumns(only, null, labels, names)
                : null;
        }

        int pairs = names.Count(name => name == names[i.Value] || name == names[q.Value]);
        if (pairs == 4 || ColumnNames.HaveFourDimensions(names) || (table.IsComplex(i.Value) && table.IsComplex(q.Value)))
        {
            throw new BadInputException($"{table.Name} {FourDimensional}, as one column i and one column q.");
        }

        if (pairs > 2)
        {
            throw new BadInputException($"{table.Name}: the header names a column twice. Keep one i and one q.");
        }

        return names[^1].Length == 0 && table.Rows.FirstOrDefault(row => row[names.Length - 1].Length > 0) is { } wide
            ? throw table.Error(wide, "there are more columns than the header names. If the numbers have decimal commas, separate the columns with semicolons.")
            : new ConstellationColumns(i.Value, q, ColumnNames.FindLabels(names), names);
    }

    // Columns found by their values must not be headed as something else.
    private static ConstellationColumns? RequireCartesian(ConstellationColumns? columns, TextTable table)
    {
        if (columns is not { Q: { } q } || table.Headings is not [var heading, ..])
        {
            return columns;
        }

        string[] names = ColumnNames.Plain([heading[columns.I], heading[q]]);
        string? fault = ColumnNames.Phase.Any(polar => names[1].StartsWith(polar, StringComparison.Ordinal)) ? "look polar"
            : names.All(name => name.Length > 0) && (ColumnNames.FindLabels(names).Length > 0 || ColumnNames.Find(names, ColumnNames.Index) is not null) ? "are not I and Q"
            : null;
        return fault is null ? columns : throw new BadInputException(
            $"{table.Name}: the columns '{Spelling.Printable(heading[columns.I])}' and '{Spelling.Printable(heading[q])}' {fault}. Give each point as i,q.");
    }
}
