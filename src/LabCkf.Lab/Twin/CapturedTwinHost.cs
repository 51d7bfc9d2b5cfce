using LabCkf.Bench;
using LabCkf.Dsp;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>A twin of captures as a run's only channel. No instrument checks its forecasts.</summary>
internal sealed class CapturedTwinHost : IChannelHost
{
    // The captures hold one sample of the link's noise, which more runs would only replay again.
    private const int TestRuns = 20;

    private readonly CapturedLink _link;

    private CapturedTwinHost(CapturedLink link, IChannel twin) => (_link, Channel) = (link, twin);

    /// <summary>Frames are as long as a simulated test's runs.</summary>
    public static ChannelCapabilities Limits { get; } = new(CanRepeatNoise: true, 1 << 18, 1 << 17);

    public IChannel Channel { get; }

    public bool IsForetold => true;

    /// <summary>The captures' settings go with the result, so that a bench later measures it at the same.</summary>
    public required OperatingPoint Start { get; init; }

    public TestSettings DefaultTest => new() { Runs = TestRuns };

    public static CapturedTwinHost Open(
        Experiment experiment,
        string? runFolder,
        Action<ChannelEvent> report,
        CancellationToken cancellation
    )
    {
        var link = CapturedLink.For(experiment, runFolder, report, cancellation);
        OperatingPoint captured = link.SetUp.Point;
        ChannelCapabilities channel = Limits with
        {
            // Where the coupling is unknown, points with no mean are right for both.
            BlocksMean = link.SetUp.Signal.Coupling != Coupling.Dc,
            Parameters = experiment.Recovery.Parameters.With(new(captured.Settings.Select(Pinned))),
        };

        // Saved captures are all at one drive, so any value will do for theirs.
        double amplitudeVpp = link.SetUp.Bench.GetValueOrDefault(BenchParameters.AmplitudeKey, 1);
        ITwinFitter twins = BenchTwins.For(
            experiment,
            link.SetUp.Signal,
            amplitudeVpp,
            channel,
            BenchTwins.MovesTransmitter(captured)
        );
        if (experiment.DecoderMemory is not null && !twins.Capabilities.HasMemory)
        {
            throw new BadInputException(
                "This twin has no memory for a recurrent receiver to learn. Choose another receiver, or use the bench."
            );
        }

        report(new(EventKind.Note, Describe(link)));
        var twin = new TwinChannel(twins.Capabilities) { Twin = twins.Fit(link.Observations, experiment.Seed) };
        return new CapturedTwinHost(link, twin)
        {
            Start = captured.With(
                TuningWiring.StartOf(key => SettingPath.Find(experiment, key), experiment.Tune, experiment.Held)
            ),
        };
    }

    public TwinBasis BasisOf(IEnumerable<(string Name, Constellation Points)> scored) =>
        new()
        {
            Captures = _link.Files,
            Symbols = _link.Symbols,
            Cautions = [.. new TwinCoverage(_link).Cautions(scored)],
        };

    public ValueTask DisposeAsync() => default;

    private static Parameter Pinned(KeyValuePair<string, double> setting)
    {
        var only = new Limit(setting.Value, "the value in the captures");
        return new Parameter(setting.Key, setting.Value, only, only);
    }

    private static string Describe(CapturedLink link)
    {
        string files = string.Join(", ", link.Files.Select(Path.GetFileName));
        string settings = link.SetUp.Point.IsEmpty ? "" : $", and stays at {link.SetUp.Point.Describe()}";
        string both =
            link.SetUp.Signal.Format.Multiplexing == Multiplexing.None
                ? ""
                : " One twin stands for both polarisations.";
        return Invariant($"The twin is fitted to {link.Symbols} symbols in {files}{settings}. ")
            + $"No instrument is contacted, so every figure is foretold.{both}";
    }
}
