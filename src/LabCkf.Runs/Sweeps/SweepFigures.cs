using System.Text.Json.Nodes;

namespace LabCkf.Runs;

/// <summary>
/// The curves of any sweep: for each kind of test, each rate and the gain, one key across and a curve for each setting
/// of the others.
/// </summary>
internal static class SweepFigures
{
    public const int MostFigures = 24;

    // A logarithmic axis suits values that span this ratio or more.
    private const double LogRatio = 50;

    public static IReadOnlyList<(string Key, string Title)> Rates { get; } =
    [.. MetricLabel.Standard.Where(metric => metric.IsRate).Select(metric => (metric.Key, metric.Heading))];

    public static IEnumerable<(string Caption, Figure Figure)> Of(SweepResults results)
    {
        var colours = new SweepColours();
        return results
            .All.Except(results.Rescored)
            .GroupBy(result => result.Row.Cross)
            .SelectMany(tests => Of([.. tests], results.Settings.X, colours))
            .Take(MostFigures);
    }

    /// <summary>A result's series, constellation and values, less its seeds and one key.</summary>
    public static string[] Words(SweepResult result, string? across = null) =>
        Words(result, across, NamesOf(result, result.Constellation), (key, value) => $"{key} = {value}");

    /// <summary>A constellation as a reader knows it. A file keeps its name.</summary>
    public static string NameOf(string constellation) =>
        constellation switch
        {
            SweepResult.Trained => "Trained",
            "rival" => "Rival",
            "qam" or "ps-qam" or "ipm" => constellation.ToUpperInvariant(),
            _ => constellation,
        };

    private static string[] LegendWords(SweepResult result, string across)
    {
        string constellation = NameOf(result.Constellation);
        string[] names = result is { IsBaseline: true, Row.Series: { Length: > 0 } series }
            ? [constellation, $"beside {series}"]
            : NamesOf(result, constellation);
        return Words(result, across, names, (key, value) => SettingLabel.Of(key).With(value));
    }

    private static string[] NamesOf(SweepResult result, string constellation) =>
        [result.Row.Series, result.IsBaseline || result.Row.Series.Length == 0 ? constellation : ""];

    private static string[] Words(
        SweepResult result,
        string? across,
        string[] names,
        Func<string, string, string> describe
    ) =>
        [
            .. names.Append(result.IsForetold ? TwinBasis.Key : "").Where(word => word.Length > 0),
            .. from value in result.ValuesWithoutSeeds()
            where value.Key != across && (value.Key != SweepFile.ConstellationKey || result.Row.Series.Length > 0)
            select describe(value.Key, value.Value is JsonValue ? $"{value.Value}" : value.Value!.ToJsonString()),
        ];

    private static IEnumerable<(string, Figure)> Of(SweepResult[] tests, string? wanted, SweepColours colours)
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

        bool isAllForetold = tests.Where(result => result.Score is not null).All(result => result.IsForetold);
        double[] xs = ValuesOf(across);
        foreach (Quantity quantity in Quantities(tests))
        {
            string title = isAllForetold ? $"{quantity.Heading} foretold" : quantity.Heading;
            foreach (Curves[] some in Gather(tests, across, quantity, xs).Chunk(Figure.Palette.Count))
            {
                var figure = new Figure(SettingLabel.Of(across).Heading, $"{title}, bit/symbol")
                {
                    LogX = xs.Min() > 0 && xs.Max() / xs.Min() >= LogRatio,
                };
                if (quantity.IsGain)
                {
                    figure.Level("", 0, Figure.Grey);
                }

                string[] own = colours.Of([.. some.Select(curves => (curves.Identity, curves.First.Constellation))]);
                foreach ((Curves curves, string colour) in some.Zip(own))
                {
                    Draw(figure, curves, colour);
                }

                string caption = quantity.IsGain ? $"{title}, in the rate trained for" : title;
                yield return (tests[0].Row.Cross.Length > 0 ? $"{tests[0].Row.Cross}: {caption}" : caption, figure);
            }
        }
    }

    private static IEnumerable<Quantity> Quantities(SweepResult[] tests)
    {
        foreach ((string rate, string heading) in Rates)
        {
            yield return new Quantity(heading, (result, slips) => result.Score?.Find(rate + slips.Suffix));
        }

        yield return Quantity.Gain("Gain over the rival", SweepGains.OverRival);
        yield return Quantity.Gain("Gain over QAM", new SweepGains(tests).OverQam);
    }

    // The solid line is what a real receiver gets. Beside it the slipping rate, which would stretch the axis, is left
    // to the table.
    private static void Draw(Figure figure, Curves curves, string colour)
    {
        SweepCurve aided = curves.BySlips[SlipHandling.PilotAided],
            slipFree = curves.BySlips[SlipHandling.SlipFree];
        string Label(string name) => string.Join(", ", curves.Words.Append(name).Where(word => word.Length > 0));
        string slips =
            aided.Points.Count > 0 ? SlipHandling.PilotAided.Name
            : slipFree.Points.Count > 0 ? SlipHandling.None.Name
            : "";
        IEnumerable<(double X, SeedMean)> realisable = aided
            .Points.UnionBy(curves.BySlips[SlipHandling.None].Points, point => point.X)
            .OrderBy(point => point.X);
        new SweepCurve([.. realisable]).DrawOn(figure, Label(slips), colour);
        slipFree.DrawOn(figure, Label(SlipHandling.SlipFree.Name), colour, dashed: true);
    }

    private static IEnumerable<Curves> Gather(SweepResult[] tests, string across, Quantity quantity, double[] xs)
    {
        // A setting on which the key has no effect is a level line.
        SweepCurve Curve(IEnumerable<SweepResult> results, Func<SweepResult, Estimate?> figure) =>
            results.First().Number(across) is null && SeedMean.Of(results.Select(figure)) is { } level
                ? new SweepCurve([(xs.Min(), level), (xs.Max(), level)])
                : SweepCurve.Of(results, across, figure);

        Curves[] all =
        [
            .. tests
                .OrderBy(result => result.IsBaseline)
                .GroupBy(result => string.Join('\n', Words(result, across)))
                .Select(results => new Curves(
                    results.Key,
                    results.First(),
                    LegendWords(results.First(), across),
                    SlipHandling.All.ToDictionary(
                        slips => slips,
                        slips => Curve(results, result => quantity.Read(result, slips))
                    )
                ))
                .Where(curves => curves.BySlips[SlipHandling.None].Points.Count > 0),
        ];

        // Each method's run measures the same baseline, which needs drawing only once.
        Curves[] distinct =
        [
            .. all.GroupBy(curves =>
                    curves.First.IsBaseline
                        ? (curves.First.Constellation, curves.BySlips[SlipHandling.None].Means.Sum())
                        : (object)curves
                )
                .Select(same =>
                    same.First() with
                    {
                        Words = [.. same.First().Words.Where(word => same.All(other => other.Words.Contains(word)))],
                    }
                ),
        ];

        // A word that all curves share is left out of their names.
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

    /// <summary>What a figure has up its side.</summary>
    private sealed record Quantity(string Heading, Func<SweepResult, SlipHandling, Estimate?> Read, bool IsGain = false)
    {
        public static Quantity Gain(string heading, Func<SweepResult, Estimate?> gain) =>
            new(heading, (result, slips) => slips == SlipHandling.None ? gain(result) : null, IsGain: true);
    }

    /// <param name="Identity">The same in each figure that has these curves.</param>
    private sealed record Curves(
        string Identity,
        SweepResult First,
        string[] Words,
        Dictionary<SlipHandling, SweepCurve> BySlips
    );
}
