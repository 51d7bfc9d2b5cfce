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
        : file.Entries is [var only] ? InArray(file, file.Unwrapped(only), order)
        : Asked(file, order)
            ?? throw new BadInputException(
                $"{file.Name} holds no labels for {order} points: {order} integers, or {order} rows of "
                    + $"{BitOperations.Log2((uint)order)} bits. It holds {ArrayFile.Describe(file.Entries)}."
            );

    /// <summary>Among the arrays beside the points: only those that are named or written as labels.</summary>
    /// <returns>The labels, or else a note on what could be labels and was not used.</returns>
    public static (FoundLabels? Labels, string? Doubt) Unasked(
        ArrayFile file,
        IReadOnlyList<ArrayEntry> entries,
        int order
    )
    {
        ILookup<Evidence, Candidate> found = Candidates(file, entries, order);
        if (Agreed(file, [.. found[Evidence.Labels]]) is { } labels)
        {
            return (labels, null);
        }

        if (found[Evidence.Permutation].FirstOrDefault() is { } possible)
        {
            return (null, Offer($"{possible.Entry} in {file.Name}", possible.Labels.Source));
        }

        ArrayEntry? misfit = entries.FirstOrDefault(entry =>
            IsNamedAsLabels(entry) && (entry.Problem is not null || entry is { Length: > 1, Sizes: [_] or [_, _] })
        );
        return misfit is null ? (null, null)
            : misfit is { Problem: { } problem, Container: null }
                ? (null, $"No labels are taken from {file.Name}: {Spelling.Printable(misfit.Name)} {problem}")
            : (null, $"{misfit} in {file.Name} cannot label {order} points, and is not used.");
    }

    public static string Offer(string description, string source) =>
        $"{description} could be labels or an index, and is not used. If it is labels, give --labels {source}.";

    /// <summary>In a file that is meant to hold labels, any permutation will do, and failing that 0, 1, 2 …</summary>
    private static FoundLabels? Asked(ArrayFile file, int order)
    {
        ILookup<Evidence, Candidate> found = Candidates(file, file.Entries, order);
        return Agreed(file, [.. found[Evidence.Permutation], .. found[Evidence.Labels]])
            ?? Agreed(file, [.. found[Evidence.Count]]);
    }

    private static ILookup<Evidence, Candidate> Candidates(ArrayFile file, IReadOnlyList<ArrayEntry> entries, int order)
    {
        var found = new List<Candidate>();
        BadInputException? fault = null;
        IEnumerable<ArrayEntry> fitting = entries
            .Select(entry => IsNamedAsLabels(entry) && entry.Container?.Count == order ? file.Unwrapped(entry) : entry)
            .Where(entry => BitOperations.IsPow2(order) && Fits(entry, order));
        foreach (ArrayEntry entry in fitting)
        {
            TextTable table = Tabulate(file, entry, order);
            int[] columns = [.. Enumerable.Range(0, table.Columns)];
            bool named = IsNamedAsLabels(entry);
            try
            {
                Evidence evidence =
                    named || LabelColumns.AreEvident(table, columns) ? Evidence.Labels
                    : table.Counts(0) ? Evidence.Count
                    : Evidence.Permutation;
                found.Add(new Candidate(entry, LabelColumns.Read(table, columns), evidence));
            }
            catch (BadInputException error)
            {
                fault ??= named || (columns.Length > 1 && LabelColumns.LookLikeLabels(table, columns)) ? error : null;
            }
        }

        // Faulty labels must not give way to some other permutation in the workspace.
        return fault is null || found.Exists(each => IsNamedAsLabels(each.Entry))
            ? found.ToLookup(each => each.Evidence)
            : throw new BadInputException(
                $"{fault.Message} If these are not the labels, give --labels FILE:NAME or --labels none.",
                fault
            );
    }

    /// <summary>Arrays that agree, such as bits and the same as integers, count as one.</summary>
    private static FoundLabels? Agreed(ArrayFile file, Candidate[] found) =>
        found.All(each => each.Labels.Values.SequenceEqual(found[0].Labels.Values))
            ? found.FirstOrDefault()?.Labels
            : throw new BadInputException(
                $"{file.Name} holds several labellings that differ: "
                    + $"{ArrayFile.Describe(found.Select(each => each.Entry))}. "
                    + $"Choose one, as in --labels {PointSearch.AsTyped(file, found[0].Entry)}, or give --labels none."
            );

    /// <summary>
    /// Two files are joined row by row, which is wrong if one has been sorted by something other than its index.
    /// </summary>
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
                $"{table.Name}: the rows are not in the order of their index, and points and labels are paired "
                    + "row by row. Sort them by index."
            );
        }
    }

    private static bool IsNamedAsLabels(ArrayEntry entry) => ColumnNames.IsLabels(PointSearch.Field(entry));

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
                    $"{file.Name}: {entry} cannot label {order} points. "
                        + $"Give {order} integers, or {order} rows of {BitOperations.Log2((uint)order)} bits."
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
                $"{table.Name} has {table.Rows.Count} row(s) of {table.Columns} column(s), but there are {order} "
                    + "points. Give one label a point, in the same order."
            );
        RequireIndexOrder(table);
        return LabelColumns.Read(
            table,
            name is null ? LabelColumns.Find(table) : [PointSearch.FindColumn(table, name).Column]
        );
    }

    private enum Evidence
    {
        /// <summary>0, 1, 2 … under a name that says nothing.</summary>
        Count,

        /// <summary>Integers in another order, as a sort also gives.</summary>
        Permutation,

        /// <summary>Named as labels, or written as bits.</summary>
        Labels,
    }

    private sealed record Candidate(ArrayEntry Entry, FoundLabels Labels, Evidence Evidence);
}
