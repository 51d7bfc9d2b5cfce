using System.Numerics;

namespace LabCkf.Files;

/// <summary>Finds the points in a file: its table, the array that the user named, or the only array that can be a constellation.</summary>
internal static class PointSearch
{
    /// <summary>The name that export gives the points. It wins among several, so that an export reads back.</summary>
    public const string ExportedName = "constellation";

    public static PointTable Find(ArrayFile file, string? name)
    {
        if (file.Table is { } rows)
        {
            return PointTable.Of(TextTable.Of(rows), name);
        }

        ArrayEntry[] chosen = name is null ? Choose(file) : [.. name.Split(',', 2).Select(file.Find)];
        var points = PointTable.Of(Tabulate(file, chosen));
        List<string> notes =
            name is null && file.Entries.Count > 1
                ? [$"The points are {string.Join(" and ", chosen)} in {file.Name}."]
                : [];
        if (
            file.Entries.FirstOrDefault(entry =>
                entry.Sizes is [long size]
                && size == points.Table.Rows.Count
                && ColumnNames.Probability.Contains(Field(entry))
            ) is
            { } shaping
        )
        {
            notes.Add(
                $"{shaping} in {file.Name} may hold probabilities, which are not used: every point is sent equally often."
            );
        }

        return points with
        {
            Notes = [.. notes, .. points.Notes],
        };
    }

    /// <summary>Whether some array has the shape of a constellation.</summary>
    public static bool HoldsPoints(ArrayFile file, IEnumerable<ArrayEntry> except) =>
        file.Entries.Except(except).Any(IsPoints) || Pairs(file).Any(pair => !pair.Intersect(except).Any());

    public static (int Column, string[] Names) FindColumn(TextTable table, string name) =>
        table
            .Headings.Select(heading =>
                (
                    Column: Array.FindIndex(heading, each => each.Equals(name, StringComparison.OrdinalIgnoreCase)),
                    Names: ColumnNames.Plain(heading)
                )
            )
            .FirstOrDefault(found => found.Column >= 0)
            is { Names: not null } match
            ? match
            : throw new BadInputException(
                $"{table.Name} has no column headed '{Spelling.Printable(name)}'. Give the file's name alone, or one of its headings after the colon."
            );

    /// <summary>The plain name without the structs around it.</summary>
    public static string Field(ArrayEntry entry) => Spelling.Plain(entry.Name[(entry.Name.LastIndexOf('.') + 1)..]);

    public static string TableName(ArrayFile file, params ArrayEntry[] entries) =>
        file.Entries.Count == 1
            ? file.Name
            : $"{file.Name}:{Spelling.Printable(string.Join(',', entries.Select(entry => entry.Name)))}";

    private static bool IsOrder(long size) => size is >= Constellation.MinOrder and <= Constellation.MaxOrder;

    private static bool IsRealVector(ArrayEntry entry) =>
        entry is { Kind: ArrayKind.Real or ArrayKind.Integer, Sizes: [long size] } && IsOrder(size);

    private static bool IsPoints(ArrayEntry entry) =>
        entry.Kind switch
        {
            ArrayKind.Text => false,
            ArrayKind.Complex => entry.Sizes is [long size] && IsOrder(size),
            _ => entry.Sizes is [long rows, long columns]
                && Math.Min(rows, columns) == 2
                && IsOrder(Math.Max(rows, columns)),
        };

    private static bool HasFourDimensions(ArrayEntry entry) =>
        entry is { Kind: not ArrayKind.Text, Sizes: [long rows, long columns] }
        && Math.Min(rows, columns) == (entry.Kind == ArrayKind.Complex ? 2 : 4)
        && Math.Max(rows, columns) >= 8;

    private static ArrayEntry[] Choose(ArrayFile file)
    {
        // The bits of four points are a 4×2 matrix too.
        bool IsBits(ArrayEntry entry) =>
            entry.Length == 8 && entry.Kind != ArrayKind.Complex && file.Read(entry).Real.All(value => value is 0 or 1);
        ArrayEntry[][] candidates =
        [
            .. file.Entries.Where(entry => IsPoints(entry) && !IsBits(entry)).Select(entry => new[] { entry }),
            .. Pairs(file),
        ];
        return candidates switch
        {
            [var only] => only,
            [] when file.Entries is [var only] => [only],
            [] when file.Entries.FirstOrDefault(HasFourDimensions) is { } wide => [wide],
            []
                when file.Entries.FirstOrDefault(entry =>
                    entry.Problem?.Contains(ForeignFormats.Pickle, StringComparison.Ordinal) == true
                )
                    is { } pickle => [pickle],
            [] => throw new BadInputException(
                $"{file.Name} holds no constellation: {Constellation.MinOrder} to {Constellation.MaxOrder} points as a complex vector or in two columns. It holds {ArrayFile.Describe(file.Entries)}."
            ),
            _ => candidates.FirstOrDefault(each => each is [{ Name: ExportedName }])
                ?? throw new BadInputException(
                    $"{file.Name} holds several sets of points: {ArrayFile.Describe(candidates.SelectMany(each => each))}. "
                        + $"Choose one, as in {file.Name}:{Spelling.Printable(string.Join(',', candidates[0].Select(entry => entry.Name)))}"
                ),
        };
    }

    // I and Q as two variables, in the same struct if in any.
    private static IEnumerable<ArrayEntry[]> Pairs(ArrayFile file) =>
        from entry in file.Entries.Where(IsRealVector)
        group entry by (Parent(entry), entry.Length) into alike
        let vectors = alike.ToArray()
        from axes in ColumnNames.FindAxes([.. vectors.Select(Field)])
        select new[] { vectors[axes.I], vectors[axes.Q] };

    private static string Parent(ArrayEntry entry) => entry.Name[..(entry.Name.LastIndexOf('.') + 1)];

    private static TextTable Tabulate(ArrayFile file, ArrayEntry[] entries)
    {
        string name = TableName(file, entries);
        if (entries is [var i, var q])
        {
            return IsRealVector(i) && IsRealVector(q) && i.Length == q.Length
                ? TextTable.Of(
                    NumericArray.ComplexVector(
                        name,
                        [.. file.Read(i).Real.Zip(file.Read(q).Real, (re, im) => new Complex(re, im))]
                    ),
                    name
                )
                : throw new BadInputException(
                    $"{file.Name}: {i} and {q} are not I and Q. Name two real vectors of one length, from {Constellation.MinOrder} to {Constellation.MaxOrder}."
                );
        }

        ArrayEntry entry = entries[0];
        bool fits =
            IsPoints(entry)
            || (
                entry is { Kind: not ArrayKind.Text, Sizes: [long rows, long columns] }
                && IsOrder(Math.Max(rows, columns))
                && Math.Min(rows, columns) is > 1 and <= 12
            );
        if (entry.Problem is null && !fits)
        {
            throw new BadInputException(
                HasFourDimensions(entry)
                    ? $"{file.Name}: {entry} {ConstellationColumns.FourDimensional}."
                    : $"{file.Name}: {entry} is not a constellation. Give {Constellation.MinOrder} to {Constellation.MaxOrder} points as a complex vector or in two columns."
            );
        }

        var table = TextTable.Of(file.Read(entry), name);
        table = table.Columns > table.Rows.Count ? table.Transposed() : table;

        // Two columns are I and Q even where the first happens to count.
        return entry.Kind != ArrayKind.Complex && table.Columns == 2
            ? table with
            {
                Headings =
                [
                    ["i", "q"],
                ],
            }
            : table;
    }
}
