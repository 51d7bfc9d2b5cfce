using System.Numerics;

namespace LabCkf.Files;

/// <summary>
/// Finds the points in a file: its table, the array that the user named, or the only array that can be a constellation.
/// </summary>
internal static class PointSearch
{
    /// <summary>The name that export gives the points. It wins among several, so that an export reads back.</summary>
    public const string ExportedName = "constellation";

    /// <summary>
    /// A longer array beside a constellation is likely to be samples, unless its length is a power of two.
    /// </summary>
    private const int MaxUsualOrder = 256;

    /// <summary>An index, I, Q, a probability and ten bits.</summary>
    private const int MaxColumns = 14;

    public static PointTable Find(ArrayFile file, string? name)
    {
        if (file.Table is { } rows)
        {
            return PointTable.Of(TextTable.Of(rows), name);
        }

        ArrayEntry[] chosen = name is null ? Choose(file) : [.. name.Split(',', 2).Select(file.Find)];
        var points = PointTable.Of(Tabulate(file, chosen));
        List<string> notes =
            name is null && !IsAlone(file, chosen[0])
                ? [$"The points are {string.Join(" and ", chosen)} in {file.Name}."]
                : [];
        return points with { Notes = [.. notes, .. points.Notes], Beside = Beside(file, chosen) };
    }

    /// <summary>Whether some array has the shape of a constellation.</summary>
    public static bool HoldsPoints(ArrayFile file, IEnumerable<ArrayEntry> except) =>
        file.Entries.Except(except).Any(IsPoints) || Pairs(file.Entries.Except(except)).Any();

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
                $"{table.Name} has no column headed '{Spelling.Printable(name)}'. "
                    + "Give the file's name alone, or one of its headings after the colon."
            );

    /// <summary>The plain name without the structs around it.</summary>
    public static string Field(ArrayEntry entry) => Spelling.Plain(entry.Name[(entry.Name.LastIndexOf('.') + 1)..]);

    public static string TableName(ArrayFile file, params ArrayEntry[] entries) =>
        IsAlone(file, entries[0])
            ? file.Name
            : $"{file.Name}:{Spelling.Printable(string.Join(',', entries.Select(entry => entry.Name)))}";

    /// <summary>FILE:NAME, in quotes where a shell needs them.</summary>
    public static string AsTyped(ArrayFile file, params ArrayEntry[] entries) =>
        TableName(file, entries) is var name && name.AsSpan().ContainsAny('(', '{') ? $"\"{name}\"" : name;

    private static bool IsAlone(ArrayFile file, ArrayEntry entry) =>
        file.Entries is [var only] && only.Name == entry.Name;

    /// <summary>The labels and probabilities in another struct of points belong to those points.</summary>
    private static ArrayEntry[] Beside(ArrayFile file, ArrayEntry[] chosen)
    {
        HashSet<string> others = [.. file.Entries.Where(IsPoints).Select(entry => entry.Parent)];
        others.ExceptWith(["", chosen[0].Parent]);
        return [.. file.Around(chosen[0]).Except(chosen).Where(entry => !others.Contains(entry.Parent))];
    }

    private static bool IsOrder(long size) => size is >= Constellation.MinOrder and <= Constellation.MaxOrder;

    private static bool IsRealVector(ArrayEntry entry) =>
        entry is { Kind: ArrayKind.Real or ArrayKind.Integer, Sizes: [long size] } && IsOrder(size);

    private static bool IsPoints(ArrayEntry entry) => IsOrder(PointCount(entry));

    /// <summary>0 unless it is a complex vector or two real columns.</summary>
    private static long PointCount(ArrayEntry entry) =>
        entry switch
        {
            { Kind: ArrayKind.Complex, Sizes: [long size] } => size,
            { Kind: ArrayKind.Real or ArrayKind.Integer, Sizes: [_, _] sizes } when sizes.Min() == 2 => sizes.Max(),
            _ => 0,
        };

    private static BadInputException TooMany(ArrayFile file, ArrayEntry entry, long count) =>
        new(
            $"{file.Name}: {entry} has {count} points, and the limit is {Constellation.MaxOrder}. "
                + "If they are recorded symbols, give the file after --received."
        );

    private static bool HasFourDimensions(ArrayEntry entry) =>
        entry is { Kind: not ArrayKind.Text, Sizes: [long rows, long columns] }
        && Math.Min(rows, columns) == (entry.Kind == ArrayKind.Complex ? 2 : 4)
        && Math.Max(rows, columns) >= 8;

    private static ArrayEntry[][] Candidates(ArrayFile file, IReadOnlyList<ArrayEntry> entries)
    {
        // The bits of four points are a 4×2 matrix too.
        bool IsBits(ArrayEntry entry) =>
            entry.Length == 8 && entry.Kind != ArrayKind.Complex && file.Read(entry).Real.All(value => value is 0 or 1);
        static bool IsUsual(ArrayEntry[] points) =>
            points[0].Sizes.Max() is var count && (count <= MaxUsualOrder || BitOperations.IsPow2(count));
        ArrayEntry[][] all =
        [
            .. entries.Where(entry => IsPoints(entry) && !IsBits(entry)).Select(entry => new[] { entry }),
            .. Pairs(entries),
        ];
        return all.Any(IsUsual) ? [.. all.Where(IsUsual)] : all;
    }

    private static ArrayEntry[] Choose(ArrayFile file)
    {
        ArrayEntry[][] candidates = Candidates(file, file.Entries) is [_, ..] plain
            ? plain
            : Candidates(file, [.. file.Entries.SelectMany(file.Inside)]);
        return candidates switch
        {
            [var only] => only,
            [] when file.Entries is [{ Container: null } only] => [only],
            [] when file.Entries.FirstOrDefault(entry => PointCount(entry) > Constellation.MaxOrder) is { } large =>
                throw TooMany(file, large, PointCount(large)),
            [] when file.Entries.FirstOrDefault(HasFourDimensions) is { } wide => [wide],
            []
                when file.Entries.FirstOrDefault(entry =>
                    entry.Problem?.Contains(ForeignFormats.Pickle, StringComparison.Ordinal) == true
                )
                    is { } pickle => [pickle],
            [] => throw new BadInputException(
                $"{file.Name} holds no constellation: {Constellation.MinOrder} to {Constellation.MaxOrder} "
                    + $"points as a complex vector or in two columns. It holds {ArrayFile.Describe(file.Entries)}."
                    + string.Concat(
                        file.Entries.Where(entry => entry is { Problem: not null, Container: null })
                            .Take(1)
                            .Select(entry => $" {Spelling.Printable(entry.Name)} {entry.Problem}")
                    )
            ),
            _ => candidates.FirstOrDefault(each => each is [{ Name: ExportedName }])
                ?? throw new BadInputException(
                    $"{file.Name} holds several sets of points: "
                        + $"{ArrayFile.Describe(candidates.SelectMany(each => each))}. "
                        + $"Choose one, as in {AsTyped(file, candidates[0])}"
                ),
        };
    }

    // I and Q as two variables, in the same struct if in any.
    private static IEnumerable<ArrayEntry[]> Pairs(IEnumerable<ArrayEntry> entries) =>
        from entry in entries.Where(IsRealVector)
        group entry by (entry.Parent, entry.Length) into alike
        let vectors = alike.ToArray()
        from axes in ColumnNames.FindAxes([.. vectors.Select(Field)])
        select new[] { vectors[axes.I], vectors[axes.Q] };

    private static TextTable Tabulate(ArrayFile file, ArrayEntry[] entries)
    {
        string name = TableName(file, entries);
        if (entries is [var i, var q])
        {
            if (entries.Select(Field).Any(field => ColumnNames.IsAngle(field) || ColumnNames.IsProbability(field)))
            {
                throw new BadInputException(
                    $"{file.Name}: by their names, {i} and {q} are not I and Q. Save the points as complex numbers."
                );
            }

            return IsRealVector(i) && IsRealVector(q) && i.Length == q.Length
                ? TextTable.Of(
                    NumericArray.ComplexVector(
                        name,
                        [.. file.Read(i).Real.Zip(file.Read(q).Real, (re, im) => new Complex(re, im))]
                    ),
                    name
                )
                : throw new BadInputException(
                    $"{file.Name}: {i} and {q} are not I and Q. Name two real vectors of one length, from "
                        + $"{Constellation.MinOrder} to {Constellation.MaxOrder}."
                );
        }

        ArrayEntry entry = entries[0];
        bool fits =
            IsPoints(entry)
            || (
                entry is { Kind: not ArrayKind.Text, Sizes: [long rows, long columns] }
                && IsOrder(Math.Max(rows, columns))
                && Math.Min(rows, columns) is > 1 and <= MaxColumns
            );
        if (PointCount(entry) > Constellation.MaxOrder)
        {
            throw TooMany(file, entry, PointCount(entry));
        }

        if (entry.Problem is null && !fits)
        {
            throw new BadInputException(
                HasFourDimensions(entry)
                    ? $"{file.Name}: {entry} {ConstellationColumns.FourDimensional}."
                    : $"{file.Name}: {entry} is not a constellation. Give {Constellation.MinOrder} to "
                        + $"{Constellation.MaxOrder} points as a complex vector or in two columns."
            );
        }

        var table = TextTable.Of(file.Read(entry), name);
        table = table.Columns > table.Rows.Count ? table.Transposed() : table;

        if (entry.Kind == ArrayKind.Complex || table.Columns != 2)
        {
            return table;
        }

        // Two columns are I and Q even where the first happens to count.
        ProbabilitySearch.RefuseAsCoordinates(table, 1, 0);
        string[] heading = ["i", "q"];
        return table with { Headings = [heading] };
    }
}
