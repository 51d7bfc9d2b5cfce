using LabCkf.Dsp;
using LabCkf.Numerics;
using LabCkf.Scpi;

namespace LabCkf.Bench;

/// <summary>An open bench, brought up to its file's settings. The <see cref="Bench.Testbed"/> stays the caller's, to dispose.</summary>
internal sealed class BenchSession : IDisposable
{
    private const int ProbeSymbols = 32_768;

    private readonly BenchLink _link;
    private readonly Action<ChannelEvent> _report;

    private BenchSession(
        Testbed testbed,
        Converters converters,
        OpticalPath optics,
        OpticalChecks checks,
        ulong probeSeed,
        Action<ChannelEvent> report
    )
    {
        (Testbed, Converters, Optics, Checks, _report) = (testbed, converters, optics, checks, report);
        _link = new BenchLink(testbed.Settings, converters, optics, probeSeed, report);
    }

    public Testbed Testbed { get; }

    public Converters Converters { get; }

    public OpticalPath Optics { get; }

    public OpticalChecks Checks { get; }

    /// <summary>What a query may set, apart from the carrier recovery's own settings.</summary>
    public Parameters Parameters => BenchParameters.Of(Testbed).With(Extra.Parameters);

    public ExtraSettings Extra
    {
        get => _link.Follower.Extra;
        set => _link.Follower.Extra = value;
    }

    /// <summary>The transmitter's. Null until a probe has been accepted, unless the bench file states it.</summary>
    public Coupling? Coupling => _link.Coupling;

    /// <summary>A seed that the command before this one did not have.</summary>
    public static ulong ProbeSeedFrom(TimeProvider clock) => (ulong)clock.GetUtcNow().Ticks;

    public static Task<BenchSession> StartAsync(Testbed testbed, Action<ChannelEvent> report, CancellationToken ct) =>
        StartAsync(testbed, report, ProbeSeedFrom(TimeProvider.System), ct);

    /// <summary>Checks every value against its instrument's range, then sets up the AWG and the scope and ramps the light up.</summary>
    /// <param name="probeSeed">Of the first upload, which must differ from any that the instruments still hold.</param>
    public static Task<BenchSession> StartAsync(
        Testbed testbed,
        Action<ChannelEvent> report,
        ulong probeSeed,
        CancellationToken ct
    ) =>
        TranslatedAsync(async () =>
        {
            var optics = new OpticalPath(
                testbed.File,
                testbed.Laser,
                testbed.Attenuator,
                testbed.PowerMeter,
                testbed.Outputs
            );
            optics.CheckRanges();
            Converters? converters = null;
            var retries = new RetryBudget(testbed.Settings.Recovery, report);
            await retries.RunAsync(async () => converters = await Converters.ConfigureAsync(testbed, ct), ct);
            var checks = new OpticalChecks(testbed, report);
            await retries.RunAsync(() => checks.BeforeLightAsync(ct), ct);
            await retries.RunAsync(() => optics.StartAsync(ct), ct);
            return new BenchSession(testbed, converters!, optics, checks, probeSeed, report);
        });

    /// <summary>Frames of random symbols, about <paramref name="symbols"/> in all, that fit one upload.</summary>
    public Frame[] ProbeFrames(Constellation constellation, int symbols = ProbeSymbols)
    {
        symbols = Math.Min(symbols, _link.Plan.MaxBatchSymbols);
        int count = ((symbols - 1) / _link.Plan.MaxFrameSymbols) + 1;
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(n => new Frame(
                    constellation,
                    SymbolSequences.Independent(constellation, symbols / count, SeededRandom.Derive(0, n))
                )),
        ];
    }

    /// <inheritdoc cref="CouplingProbe.ProbeAsync"/>
    public async Task<Measurement> ProbeAsync(IReadOnlyList<Frame> frames, OperatingPoint point, CancellationToken ct)
    {
        Parameters.Require(point.Only(key => !RecoverySettings.Owns(key)).Settings, "A probe");
        Measurement probe = await TranslatedAsync(() =>
            CouplingProbe.ProbeAsync(_link, new Payload(frames, point), ct)
        );
        if (probe.Reception.Accepted)
        {
            Checks.WithSignal(Optics.NormalPowerDbm);
        }

        return probe;
    }

    /// <summary>Proves with QAM that the signal arrives, which also sets the scope's range for good.</summary>
    public async Task<BenchChannel> OpenChannelAsync(
        RecoveryChoice recovery,
        Predistortion? predistortion,
        CancellationToken ct
    )
    {
        Measurement probe = await ProbeAsync(
            ProbeFrames(Qam.Create(64)),
            OperatingPoint.None with
            {
                Predistortion = predistortion,
            },
            ct
        );
        return probe.Reception.Accepted
            ? CreateChannel(recovery)
            : throw new ChannelFailedException(
                $"The test signal did not come through. {probe.Reception.Rejection.Message} 'labckf bench check' says more."
            );
    }

    /// <summary>For a caller that probes by itself.</summary>
    public BenchChannel CreateChannel(RecoveryChoice recovery) => new(_link, recovery, Parameters, _report);

    public void Dispose() => _link.Dispose();

    private static async Task<T> TranslatedAsync<T>(Func<Task<T>> work)
    {
        try
        {
            return await work();
        }
        catch (InstrumentException error)
        {
            throw Testbed.Translate(error);
        }
    }
}
