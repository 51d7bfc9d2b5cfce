namespace LabCkf.Files;

/// <summary>The points' probabilities, and where they came from.</summary>
/// <param name="Values">They add up to 1. Null if it is not clear which they are, or how to read them.</param>
internal sealed record FoundProbabilities(double[]? Values, string Source);

/// <summary>Finds the probabilities beside a constellation's points, by their values or their name.</summary>
internal static class ProbabilitySearch
{
    /// <summary>64 probabilities printed to three decimals can miss 1 by this much.</summary>
    private const double SumTolerance = 0.032;

    public static bool LookLikeProbabilities(double[] values) => AddUpTo(1, values);

    /// <summary>Null if there are none, or all are equal.</summary>
    public static FoundProbabilities? Find(PointTable points, ArrayFile file)
    {
        int order = points.Table.Rows.Count;
        Candidate[] candidates =
        [
            .. points.SpareColumns.Select(column => new Candidate(
                points.Describe(column),
                points.PlainName(column),
                points.Table.Reals(column)
            )),
            .. points.Beside.Select(entry => InArray(file, entry, order)).OfType<Candidate>(),
        ];
        Candidate[] named = [.. candidates.Where(each => each.IsNamed)];
        Candidate[] usable = [.. candidates.Where(each => each.IsUsable)];
        Candidate[] best =
            named.Any(each => each.IsUsable) ? [.. usable.Intersect(named)]
            : usable.Length > 0 ? usable
            : named;
        if (best.All(each => each.IsUsable && each.Values.Distinct().Count() == 1))
        {
            return null;
        }

        bool isClear = best[0].IsUsable && best.All(each => each.Values.SequenceEqual(best[0].Values));
        double sum = best[0].Values.Sum();
        return isClear
            ? new FoundProbabilities([.. best[0].Values.Select(value => value / sum)], best[0].Source)
            : new FoundProbabilities(null, string.Join(" or ", best.Take(3).Select(each => each.Source)));
    }

    /// <summary>Amplitudes beside their probabilities would pass for I and Q.</summary>
    public static void RefuseAsCoordinates(TextTable table, params int[] columns)
    {
        string[] names = ColumnNames.Plain(table.Headings is [var nearest, ..] ? nearest : []);
        foreach (int column in columns)
        {
            if (
                LookLikeProbabilities(table.Reals(column))
                || (names.Length > 0 && ColumnNames.IsProbability(names[column]))
            )
            {
                throw new BadInputException(
                    $"{table.Name}: column {column + 1} holds probabilities, which leaves one real number a point, as "
                        + "in PAM. Give points in two dimensions, as complex numbers or under the header i,q."
                );
            }
        }
    }

    private static Candidate? InArray(ArrayFile file, ArrayEntry entry, int order)
    {
        string name = PointSearch.Field(entry);
        string source = $"{entry} in {file.Name}";
        if (entry is { Kind: ArrayKind.Real or ArrayKind.Integer, Sizes: [long size] } && size == order)
        {
            return new Candidate(source, name, file.Read(entry).Real);
        }

        // Those of one dimension or of the rings, say.
        return ColumnNames.IsProbability(name) && (entry.Length > 1 || entry.Problem is not null)
            ? new Candidate(source, name, [])
            : null;
    }

    private static bool AddUpTo(double total, double[] values) =>
        values.All(value => value >= 0)
        && values.Count(value => value > 0) > 1
        && Math.Abs((values.Sum() / total) - 1) <= SumTolerance;

    private sealed record Candidate(string Source, string Name, double[] Values)
    {
        public bool IsNamed => ColumnNames.IsProbability(Name) || ColumnNames.MayBeProbability(Name);

        /// <summary>Under a name that leaves no doubt, counts and weights at any scale will do.</summary>
        public bool IsUsable =>
            AddUpTo(1, Values)
            || (IsNamed && AddUpTo(100, Values))
            || (ColumnNames.IsProbability(Name) && AddUpTo(Values.Sum(), Values));
    }
}
