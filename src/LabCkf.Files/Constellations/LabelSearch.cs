using System.Numerics;

namespace LabCkf.Files;

/// <summary>Finds labels in a file. The nth label belongs to the nth point.</summary>
internal static class LabelSearch
{
    /// <summary>The name that export gives the labels. It is empty where there are none.</summary>
    public const string ExportedName = "labels";

    /// <summary>In a file that the user gave for its labels.</summary>
    public static FoundLabels Require(ArrayFile file, string? name, int order) =>
        file.Table is { } rows ? InTable(TextTable.Of(rows), name, order)
        : name is not null ? InArray(file, file.Find(name), order)
        : file.Entries is [var only] ? InArray(file, only, order)
        : AmongArrays(file, order, countingIsMeant: true)
            ?? throw new BadInputException(
                $"{file.Name} holds no labels for {order} points: {order} integers, or {order} rows of {BitOperations.Log2((uint)order)} bits. It holds {ArrayFile.Describe(file.Entries)}."
            );

    /// <summary>Null if no array looks like labels. Arrays that agree, such as bits and the same as integers, count as one.</summary>
    /// <param name="countingIsMeant">Whether 0, 1, 2 … under any name may be labels, and not just an index.</param>
    public static FoundLabels? AmongArrays(ArrayFile file, int order, bool countingIsMeant = false)
    {
        List<(ArrayEntry Entry, FoundLabels Labels)> found = [],
            counting = [];
        BadInputException? fault = null;
        foreach (ArrayEntry entry in file.Entries.Where(entry => BitOperations.IsPow2(order) && Fits(entry, order)))
        {
            TextTable table = Tabulate(file, entry, order);
            int[] columns = [.. Enumerable.Range(0, table.Columns)];
            bool named = IsNamedAsLabels(entry);
            try
            {
                (!named && columns.Length == 1 && table.Counts(0) ? counting : found).Add(
                    (entry, LabelColumns.Read(table, columns))
                );
            }
            catch (BadInputException error)
            {
                fault ??= named || (columns.Length > 1 && LabelColumns.LookLikeLabels(table, columns)) ? error : null;
            }
        }

        found = found.Count == 0 && fault is null && countingIsMeant ? counting : found;

        // Faulty labels must not give way to some other permutation in the workspace.
        if (fault is not null && !found.Any(each => IsNamedAsLabels(each.Entry)))
        {
            throw new BadInputException(
                $"{fault.Message} If these are not the labels, give --labels FILE:NAME or --labels none.",
                fault
            );
        }

        return found switch
        {
            [] => null,
            [var first, ..] when found.All(each => each.Labels.Values.SequenceEqual(first.Labels.Values)) =>
                first.Labels,
            _ => throw new BadInputException(
                $"{file.Name} holds several labellings that differ: {ArrayFile.Describe(found.Select(each => each.Entry))}. "
                    + $"Choose one, as in --labels {file.Name}:{Spelling.Printable(found[0].Entry.Name)}, or give --labels none."
            ),
        };
    }

    /// <summary>Two files are joined row by row, which is wrong if one has been sorted by something other than its index.</summary>
    public static void RequireIndexOrder(TextTable table)
    {
        if (
            table
                .Headings.Select(heading => ColumnNames.Find(ColumnNames.Plain(heading), ColumnNames.Index))
                .FirstOrDefault(at => at is not null)
                is { } index
            && !table.Counts(index)
        )
        {
            throw new BadInputException(
                $"{table.Name}: the rows are not in the order of their index, and points and labels are paired row by row. Sort them by index."
            );
        }
    }

    private static bool IsNamedAsLabels(ArrayEntry entry) =>
        PointSearch.Field(entry) is var field
        && (field == "l" || field.Contains("label", StringComparison.Ordinal) || ColumnNames.Labels.Contains(field));

    private static bool Fits(ArrayEntry entry, int order) =>
        entry.Kind != ArrayKind.Complex
        && entry.Sizes switch
        {
            [long size] => size == order && entry.Kind != ArrayKind.Text,
            [long rows, long width] when entry.Kind == ArrayKind.Text => rows == order && width is > 0 and <= 64,
            [long rows, long columns] => Math.Max(rows, columns) == order
                && Math.Min(rows, columns) == BitOperations.Log2((uint)order),
            _ => false,
        };

    private static TextTable Tabulate(ArrayFile file, ArrayEntry entry, int order) =>
        TextTable.Of(file.Read(entry), PointSearch.TableName(file, entry)) is var table && table.Rows.Count == order
            ? table
            : table.Transposed();

    private static FoundLabels InArray(ArrayFile file, ArrayEntry entry, int order)
    {
        TextTable table =
            entry.Problem is not null || Fits(entry, order)
                ? Tabulate(file, entry, order)
                : throw new BadInputException(
                    $"{file.Name}: {entry} cannot label {order} points. Give {order} integers, or {order} rows of {BitOperations.Log2((uint)order)} bits."
                );
        return LabelColumns.Read(table, [.. Enumerable.Range(0, table.Columns)]);
    }

    private static FoundLabels InTable(TextTable table, string? name, int order)
    {
        table =
            table.Rows.Count == order ? table
            : table.Rows.Count == order + 1 && table.WithoutNumberedHeadings() is { } body ? body
            : table.Columns >= order && table.Transposed() is var turned && turned.Rows.Count == order ? turned
            : throw new BadInputException(
                $"{table.Name} has {table.Rows.Count} row(s) of {table.Columns} column(s), but there are {order} points. Give one label a point, in the same order."
            );
        RequireIndexOrder(table);
        return LabelColumns.Read(
            table,
            name is null ? LabelColumns.Find(table) : [PointSearch.FindColumn(table, name).Column]
        );
    }
}
