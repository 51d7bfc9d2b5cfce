using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>The sweep files of the published study, which are built into the command.</summary>
internal static class StudyFiles
{
    private const int QuickRuns = 10;
    private const int QuickStride = 4;
    private const int QuickFilterIterations = 80;
    private const int QuickBackpropIterations = 1000;

    /// <summary>Without ".toml", in the paper's order.</summary>
    public static IReadOnlyList<string> Names { get; } = ["1-awgn", "2-nlpn", "3-bps", "4-mismatch", "5-receivers"];

    public static SweepFile Load(string name)
    {
        using var reader = new StreamReader(
            typeof(StudyFiles).Assembly.GetManifestResourceStream($"study/{name}.toml")!
        );
        return SweepFile.Parse(reader.ReadToEnd().ReplaceLineEndings("\n"), $"{name}.toml");
    }

    /// <summary>The paper does not say whether its window slides, so each figure with a search names ours.</summary>
    public static SweepFile WithSearch(this SweepFile sweep, bool slides) =>
        sweep.Top.Settings.Find(RequestKey.Recovery) is null ? sweep
        : slides ? sweep.Marked("sliding window").Override(RequestKey.Recovery, new SettingNode("bps", "--recovery"))
        : sweep.Marked("search over blocks, which is our reading of the paper");

    /// <summary>One seed, short trainings and tests, and every fourth value of each long list with its last.</summary>
    public static SweepFile Quick(this SweepFile sweep)
    {
        static SettingNode Value(long number) => new(number, "--quick");
        static SweepAxis Thin(SweepAxis axis) =>
            axis with
            {
                Values = [.. axis.Values.Where((_, n) => n % QuickStride == 0 || n == axis.Values.Count - 1)],
            };
        SweepFile thinned = sweep with
        {
            Top = sweep.Top.Map(layer => layer with { Axes = [.. layer.Axes.Select(Thin)] }),
        };
        return thinned
            .Marked("quick, not to be quoted")
            .Override("seed", Value(1))
            .Override("test.runs", Value(QuickRuns))
            .MapSeries(series =>
                series.Fix(
                    "stop.iterations",
                    Value(UsesFilter(series) ? QuickFilterIterations : QuickBackpropIterations)
                )
            );
    }

    /// <summary>
    /// The joint filter in the place of ckf. It always trains its own network, so one run serves the series of both
    /// receivers.
    /// </summary>
    public static SweepFile WithJointFilter(this SweepFile sweep) =>
        sweep
            .Marked("ckf-joint")
            .MapSeries(series =>
                !UsesFilter(series)
                    ? series
                    : series
                        .Fix("method", new SettingNode("ckf-joint", "--method"))
                        .Fix("final_test", new SettingNode("no-baselines", "--method"))
            );

    // In every caption, so that such a figure cannot pass for the full study's.
    private static SweepFile Marked(this SweepFile sweep, string form) =>
        sweep with
        {
            Settings = sweep.Settings with { Title = $"{sweep.Settings.Title}, {form}" },
        };

    private static bool UsesFilter(SweepLayer series) =>
        !series.Keys.Any(given => given.Key is "method" or SweepFile.ConstellationKey);

    private static SweepFile MapSeries(this SweepFile sweep, Func<SweepLayer, SweepLayer> change) =>
        sweep with
        {
            Top =
                sweep.Top.Series.Count == 0
                    ? change(sweep.Top)
                    : sweep.Top with
                    {
                        Series = [.. sweep.Top.Series.Select(change)],
                    },
        };
}
