namespace LabCkf.Files;

/// <summary>A cell array or a struct array. It is opened only on demand, since workspaces hold large ones.</summary>
/// <param name="ListElements">The arrays in it, named as MATLAB does: c{2} or s(2).field.</param>
internal sealed record ArrayContainer(bool HoldsCells, long Count, Func<IReadOnlyList<ArrayEntry>> ListElements)
{
    /// <summary>An element this short is read as it is listed, and may be a row of a table.</summary>
    public const int MaxRowLength = 64;

    public override string ToString() => $"{Count} {(HoldsCells ? "cells" : "structs")}";

    /// <summary>Elements that are each a number, a word or a short row, stacked as one array: c or s.field.</summary>
    public IEnumerable<ArrayEntry> Stack(string name, IEnumerable<ArrayEntry> elements) =>
        from element in elements
        where element is { Problem: null, Length: > 0 and <= MaxRowLength, Sizes: [] or [_] }
        group element by element.Name[(element.Name.IndexOf(HoldsCells ? '}' : ')', name.Length) + 1)..] into field
        let rows = field.ToArray()
        where rows.Length == Count && Count >= Constellation.MinOrder && AreAlike(rows)
        select ArrayEntry.Of(Stacked(name + field.Key, [.. rows.Select(row => row.Load())]));

    private static bool AreAlike(ArrayEntry[] rows) =>
        rows.All(row => row.Kind == ArrayKind.Text)
        || rows.All(row =>
            row.Kind != ArrayKind.Text
            && row.Length == rows[0].Length
            && (row.Kind != ArrayKind.Complex || row.Length == 1)
        );

    private static NumericArray Stacked(string name, NumericArray[] rows)
    {
        if (rows.Any(row => row.Kind == ArrayKind.Complex))
        {
            return NumericArray.ComplexVector(name, [.. rows.Select(row => row[0])]);
        }

        int width = rows.Max(row => row.Length);
        return new NumericArray(
            name,
            rows[0].Kind == ArrayKind.Text ? ArrayKind.Text : ArrayKind.Real,
            [rows.Length, width],
            [.. rows.SelectMany(row => row.Real.Concat(Enumerable.Repeat((double)' ', width - row.Length)))]
        );
    }
}
