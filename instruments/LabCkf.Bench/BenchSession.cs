using LabCkf.Dsp;
using LabCkf.Numerics;
using LabCkf.Scpi;

namespace LabCkf.Bench;

/// <summary>An open bench, brought up to its file's settings. The caller disposes of the test-bed.</summary>
internal sealed class BenchSession : IDisposable
{
    private const int ProbeSymbols = 32_768;

    private readonly BenchLink _link;

    private BenchSession(
        Testbed testbed,
        Converters converters,
        OpticalPath optics,
        OpticalChecks checks,
        BenchLink link
    ) => (Testbed, Converters, Optics, Checks, _link) = (testbed, converters, optics, checks, link);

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

    /// <inheritdoc cref="BenchFollower.PreEmphasis"/>
    public PreEmphasis? PreEmphasis
    {
        get => _link.Follower.PreEmphasis;
        set => _link.Follower.PreEmphasis = value;
    }

    /// <inheritdoc cref="BenchLink.Keeper"/>
    public CaptureKeeper? Keeper
    {
        get => _link.Keeper;
        set => _link.Keeper = value;
    }

    /// <inheritdoc cref="BenchLink.Uploads"/>
    public long Uploads => _link.Uploads;

    /// <summary>A seed that the command before this one did not have.</summary>
    public static ulong ProbeSeedFrom(TimeProvider clock) => (ulong)clock.GetUtcNow().Ticks;

    public static Task<BenchSession> StartAsync(Testbed testbed, CancellationToken ct) =>
        StartAsync(testbed, ProbeSeedFrom(testbed.Clock), ct);

    /// <param name="probeSeed">Of the first upload, which must differ from any that the instruments still hold.</param>
    public static Task<BenchSession> StartAsync(Testbed testbed, ulong probeSeed, CancellationToken ct) =>
        StartAsync(
            testbed,
            BenchDsp.Of(testbed.File) with
            {
                Calibration = Calibration.Of(testbed.File),
            },
            probeSeed,
            ct
        );

    /// <summary>Checks every value against its instrument's range, sets all up and ramps the light up.</summary>
    public static Task<BenchSession> StartAsync(Testbed testbed, BenchDsp dsp, ulong probeSeed, CancellationToken ct) =>
        TranslatedAsync(async () =>
        {
            BenchParameters.CheckRanges(testbed);
            Converters? converters = null;
            var optics = new OpticalPath(testbed);
            var checks = new OpticalChecks(testbed);
            var retries = new RetryBudget(testbed);
            await retries.RunAsync(async () => converters = await Converters.ConfigureAsync(testbed, ct), ct);
            PreEmphasis? preEmphasis = dsp.Calibration?.For(
                CalibratedSetUp.Of(testbed, converters!.Plan),
                testbed.Settings.Calibration.Strength
            );
            await retries.RunAsync(() => checks.BeforeLightAsync(ct), ct);
            await retries.RunAsync(() => optics.StartAsync(ct), ct);
            var link = new BenchLink(testbed, dsp, converters!, optics, probeSeed);
            return new BenchSession(testbed, converters!, optics, checks, link) { PreEmphasis = preEmphasis };
        });

    /// <summary>Random frames, about <paramref name="symbols"/> long in each lane, that fit one upload.</summary>
    public Frame[] ProbeFrames(Constellation constellation, int symbols = ProbeSymbols)
    {
        symbols = Math.Min(symbols, _link.Plan.MaxBatchSymbols);
        int count = ((symbols - 1) / _link.Plan.MaxFrameSymbols) + 1;
        return
        [
            .. Enumerable
                .Range(0, _link.Plan.Format.Lanes * count)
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
        Payload payload = PayloadOf(frames, point);
        Measurement probe = await TranslatedAsync(() => CouplingProbe.ProbeAsync(_link, payload, ct));
        if (probe.Reception.Accepted)
        {
            Checks.WithSignal(Optics.NormalPowerDbm);
        }

        return probe;
    }

    /// <summary>Frames from <see cref="ProbeFrames"/> as a waveform, at the bench file's settings.</summary>
    public Upload Shape(IReadOnlyList<Frame> frames) => _link.ShapeProbe(PayloadOf(frames, OperatingPoint.None));

    /// <inheritdoc cref="BenchLink.LookAsync"/>
    public Task<Measurement> LookAsync(Upload upload, bool fitsRange, CancellationToken ct) =>
        TranslatedAsync(() => _link.LookAsync(upload, fitsRange, ct));

    /// <inheritdoc cref="BenchLink.CaptureRawAsync"/>
    public Task<(Capture Capture, LightProblem? Light)> CaptureRawAsync(
        Upload upload,
        bool fitsRange,
        CancellationToken ct
    ) => TranslatedAsync(() => _link.CaptureRawAsync(upload, fitsRange, ct));

    /// <summary>Proves with QAM that the signal arrives, which also sets the scope's range for good.</summary>
    public async Task<BenchChannel> OpenChannelAsync(
        RecoveryChoice recovery,
        Predistortion? predistortion,
        CancellationToken ct
    )
    {
        OperatingPoint point = OperatingPoint.None with { Predistortion = predistortion };
        Measurement probe = await ProbeAsync(ProbeFrames(Qam.Create(64)), point, ct);
        if (probe.Reception.Rejection is { Message: var cause })
        {
            throw new ChannelFailedException(
                $"The test signal did not come through. {cause} 'labckf bench check' says more."
            );
        }

        return CreateChannel(recovery);
    }

    /// <summary>For a caller that probes by itself.</summary>
    public BenchChannel CreateChannel(RecoveryChoice recovery) => new(_link, recovery, Parameters, Testbed.Report);

    public void Dispose() => _link.Dispose();

    private Payload PayloadOf(IReadOnlyList<Frame> frames, OperatingPoint point) =>
        new(frames, point) { FramesOnY = _link.Plan.Format.Lanes == 2 ? frames.Count / 2 : 0 };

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
