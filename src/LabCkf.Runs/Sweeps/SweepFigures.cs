namespace LabCkf.Runs;

/// <summary>
/// The curves of any sweep: for each kind of test and each rate, one key across and a curve for each setting of the
/// others.
/// </summary>
internal static class SweepFigures
{
    public const int MostFigures = 24;

    // A logarithmic axis suits values that span this ratio or more.
    private const double LogRatio = 50;

    public static IReadOnlyList<(string Key, string Title)> Rates { get; } =
    [.. MetricLabel.Standard.Where(metric => metric.IsRate).Select(metric => (metric.Key, metric.Heading))];

    /// <summary>
    /// The scores that stand beside the plain one for a symmetric constellation through phase recovery.
    /// </summary>
    public static IReadOnlyList<(string Suffix, string Name)> Variants { get; } =
    [.. SlipHandling.All.Select(slips => (slips.Suffix, slips == SlipHandling.None ? "" : slips.Name))];

    public static IEnumerable<(string Caption, Figure Figure)> Of(SweepResults results) =>
        results
            .All.Except(results.Rescored)
            .GroupBy(result => result.Row.Cross)
            .SelectMany(tests => Of([.. tests], results.Settings.X))
            .Take(MostFigures);

    /// <summary>A result's series, constellation and values, less its seeds and one key.</summary>
    public static string[] Words(SweepResult result, string? across = null) =>
        [
            .. new[]
            {
                result.Row.Series,
                result.IsBaseline || result.Row.Series.Length == 0 ? result.Constellation : "",
                result.IsForetold ? TwinBasis.Key : "",
            }.Where(word => word.Length > 0),
            .. result
                .ValuesWithoutSeeds()
                .Where(value =>
                    value.Key != across && (value.Key != SweepFile.ConstellationKey || result.Row.Series.Length > 0)
                )
                .Select(value =>
                    $"{value.Key} = "
                    + $"{(value.Value is System.Text.Json.Nodes.JsonValue ? value.Value : value.Value!.ToJsonString())}"
                ),
        ];

    private static IEnumerable<(string, Figure)> Of(SweepResult[] tests, string? wanted)
    {
        double[] ValuesOf(string key) => [.. tests.Select(result => result.Number(key)).OfType<double>().Distinct()];
        string? across = tests
            .SelectMany(result => result.Row.Values, (_, value) => value.Key)
            .Distinct()
            .Where(key => key == wanted || !key.EndsWith("seed", StringComparison.Ordinal))
            .Where(key => ValuesOf(key).Length > 1)
            .OrderBy(key => key != wanted)
            .ThenByDescending(key => ValuesOf(key).Length)
            .FirstOrDefault();
        if (across is null)
        {
            yield break;
        }

        // A word that all curves share is left out of their names.
        bool isAllForetold = tests.Where(result => result.Score is not null).All(result => result.IsForetold);
        double[] xs = ValuesOf(across);
        foreach ((string rate, string heading) in Rates)
        {
            string title = isAllForetold ? $"{heading} foretold" : heading;
            foreach (Curves[] some in Gather(tests, across, rate, xs).Chunk(Figure.Palette.Count))
            {
                var figure = new Figure(across, $"{title}, bit/symbol")
                {
                    LogX = xs.Min() > 0 && xs.Max() / xs.Min() >= LogRatio,
                };
                foreach ((Curves curves, string colour) in some.Zip(Figure.Palette))
                {
                    foreach ((SweepCurve curve, (string suffix, string name)) in curves.ByVariant.Zip(Variants))
                    {
                        string label = string.Join(", ", curves.Words.Append(name).Where(word => word.Length > 0));
                        if (suffix != SlipHandling.PilotAided.Suffix)
                        {
                            curve.DrawOn(figure, label, colour, dashed: suffix.Length > 0);
                        }
                        else if (curve.Points.Count > 0)
                        {
                            figure.Points(label, curve.Xs, curve.Means, colour: colour, shape: FigureShape.TriangleUp);
                        }
                    }
                }

                yield return (tests[0].Row.Cross.Length > 0 ? $"{tests[0].Row.Cross}: {title}" : title, figure);
            }
        }
    }

    private static IEnumerable<Curves> Gather(SweepResult[] tests, string across, string rate, double[] xs)
    {
        // A setting on which the key has no effect is a level line.
        SweepCurve Curve(IEnumerable<SweepResult> results, string key) =>
            results.First().Number(across) is null && SeedMean.Of(results, key) is { } level
                ? new SweepCurve([(xs.Min(), level), (xs.Max(), level)])
                : SweepCurve.Of(results, across, key);

        Curves[] all =
        [
            .. tests
                .OrderBy(result => result.IsBaseline)
                .GroupBy(result => string.Join('\n', Words(result, across)))
                .Select(results => new Curves(
                    Words(results.First(), across),
                    [.. Variants.Select(variant => Curve(results, rate + variant.Suffix))],
                    results.First().IsBaseline
                ))
                .Where(curves => curves.ByVariant[0].Points.Count > 0),
        ];

        // Each method's run measures the same baseline, which needs drawing only once.
        Curves[] distinct =
        [
            .. all.GroupBy(curves =>
                    curves.IsBaseline
                        ? FormattableString.Invariant($"{curves.ByVariant[0].Means.Sum():R}")
                        : (object)curves
                )
                .Select(same =>
                    same.First() with
                    {
                        Words = [.. same.First().Words.Where(word => same.All(other => other.Words.Contains(word)))],
                    }
                ),
        ];
        return distinct.Select(curves =>
            curves with
            {
                Words =
                [
                    .. curves.Words.Where(word =>
                        distinct.Length == 1 || !distinct.All(other => other.Words.Contains(word))
                    ),
                ],
            }
        );
    }

    private sealed record Curves(string[] Words, SweepCurve[] ByVariant, bool IsBaseline);
}
