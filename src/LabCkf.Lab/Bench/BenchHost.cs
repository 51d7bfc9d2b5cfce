using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Dsp;
using LabCkf.Files;
using LabCkf.Runs;
using LabCkf.VirtualBench;

namespace LabCkf.Wiring;

/// <summary>A bench as a run's channel, with the virtual instruments behind it if those were asked for.</summary>
internal sealed class BenchHost(
    BenchSession session,
    BenchChannel channel,
    VirtualTestBed? simulator,
    QueuedReport events
) : IChannelHost
{
    /// <summary>Ten runs place a gain to about ±0.02 bit, for ten uploads a constellation.</summary>
    public static TestSettings TestOnABench { get; } = new() { Runs = 10 };

    public BenchSession Session => session;

    public IChannel Channel => channel;

    public required OperatingPoint Start { get; init; }

    public Calibration? Calibration { get; init; }

    public bool IsHardware => true;

    public TestSettings DefaultTest => TestOnABench;

    public LinkHealth? Health => BenchPreview.Health(channel, session.Optics);

    public JsonObject Equipment =>
        new()
        {
            ["instruments"] = Identities(session.Testbed),
            ["bench"] = Describe(session.Testbed.Settings),
            [RunCalibration.Key] = Calibration?.Measured,
            ["read_back"] = new JsonObject
            {
                ["awg_sample_rate_hz"] = session.Converters.Awg.SampleRateHz,
                ["awg_amplitude_vpp"] = session.Converters.Awg.AmplitudeVpp,
                ["scope_sample_rate_hz"] = session.Converters.Scope.SampleRateHz,
                ["scope_range_v"] = session.Testbed.Settings.Scope.IsFunction
                    ? null
                    : session.Converters.Scope.FullScaleVolts,
                ["received_power_dbm"] = Finite(session.Optics.NormalPowerDbm),
                ["readings"] = BenchPreview.ReadingsJson(session.Optics),
                [StoredCoupling.Key] = SettingKey.NameOf(session.Coupling!.Value),
            },
        };

    public static async Task<BenchHost> OpenAsync(
        BenchRequest request,
        TimeProvider clock,
        Action<ChannelEvent> report,
        CancellationToken ct
    )
    {
        VirtualTestBed? simulator = VirtualBenchFile.StartIfAsked(request);
        var events = new QueuedReport(report);
        try
        {
            Testbed testbed = await OpenTestbedAsync(request, simulator, clock, events.Report, ct);
            try
            {
                RequireLimits(request, BenchParameters.Of(testbed));
                Calibration? calibration = simulator is null
                    ? RunCalibration.For(testbed.File, request.RunFolder, events.Report)
                    : null;
                if (
                    calibration is null
                    && StartOf(request, testbed.Settings).Find(CalibrationSection.StrengthKey) is not null
                )
                {
                    throw CalibrationSection.StrengthIsIdle();
                }

                BenchDsp dsp = BenchDsp.Of(testbed.File) with { Calibration = calibration };
                BenchSession session = await BenchSession.StartAsync(testbed, dsp, request.ProbeSeed(clock), ct);
                session.Extra = simulator is null ? ExtraSettings.None : VirtualBenchFile.LinkOf(simulator);
                OperatingPoint start = StartOf(request, testbed.Settings);
                BenchChannel channel = await session.OpenChannelAsync(request.Recovery, start.Predistortion, ct);
                BenchParameters.CheckReceivedPower(testbed.File, request.Tune, session.Optics.NormalPowerDbm);
                RunCalibration.Keep(calibration, request.RunFolder);
                return new BenchHost(session, channel, simulator, events) { Start = start, Calibration = calibration };
            }
            catch (Exception error)
            {
                await testbed.CloseAfterAsync(error);
                throw;
            }
        }
        catch
        {
            simulator?.Dispose();
            await events.DrainAsync();
            throw;
        }
    }

    /// <summary>A simulator that lives and dies with this command needs no locks.</summary>
    public static Task<Testbed> OpenTestbedAsync(
        BenchRequest request,
        VirtualTestBed? simulator,
        TimeProvider clock,
        Action<ChannelEvent> report,
        CancellationToken ct
    ) =>
        Testbed.OpenAsync(
            AtStart(request, simulator is null ? BenchFile.Load(request.Bench) : VirtualBenchFile.Of(simulator)),
            report,
            simulator is null ? InstrumentLocks.DefaultFolder : null,
            request.RunFolder,
            clock,
            ct
        );

    public static JsonObject Identities(Testbed testbed) =>
        new(
            testbed.Identities.Select(each =>
                KeyValuePair.Create(each.Section.Table, (JsonNode?)each.Identity.ToString())
            )
        );

    /// <summary>JSON has no word for darkness in dBm.</summary>
    public static double? Finite(double? value) => value is { } number && double.IsFinite(number) ? number : null;

    public Task<Score[]> AlternateAsync(
        IReadOnlyList<(Transmission Sent, IDecoder? Decoder)> sides,
        TestSettings test,
        ulong seed,
        CancellationToken cancellation
    ) => AlternatingTest.ScoreAsync(channel, sides, test, seed, cancellation);

    public ITwinFitter TwinsFor(Experiment experiment) =>
        BenchTwins.For(experiment, session.Testbed.Settings, channel.Capabilities);

    public Task<LinkPreview?> PreviewAsync(PreviewRequest request, CancellationToken cancellation) =>
        Task.FromResult(BenchPreview.Of(channel, request.Result.Constellation));

    public Task<string?> WatchAsync(CancellationToken cancellation) => PauseWatch.LookAsync(session, cancellation);

    public async ValueTask DisposeAsync()
    {
        using (simulator)
        using (session)
        await using (session.Testbed)
        {
            await session.Testbed.CloseAsync();
            if (channel.Usage.Queries > 0)
            {
                channel.ReportTotals();
            }

            await events.DrainAsync();
        }
    }

    private static void RequireLimits(BenchRequest request, Parameters instruments)
    {
        Parameters all = instruments.With(request.Recovery.Parameters);
        all.Require(request.Tune.SelectMany(setting => setting.Bounds), "Tuning");
        all.Require(request.Held.Settings, "[set], or the run's tuning,");
    }

    /// <summary>The file that brings the bench up where the work starts. Its limits are checked first.</summary>
    private static BenchFile AtStart(BenchRequest request, BenchFile file)
    {
        file = file.WithPolarisations(request.Polarisations);
        RequireLimits(request, BenchParameters.Of(file));
        OperatingPoint start = StartOf(request, file.Settings).Only(key => !RecoverySettings.Owns(key));
        BenchSettings settings = BenchParameters.At(file.Settings, start);
        ScopeSection scope = settings.Scope with { StoredRateHz = request.StoredScopeRateHz };
        return file with { Settings = settings with { Scope = scope }, Functions = request.Functions };
    }

    private static OperatingPoint StartOf(BenchRequest request, BenchSettings bench) =>
        TuningWiring.StartOf(
            key =>
                request.Held.Find(key) ?? BenchParameters.Of(bench).With(request.Recovery.Parameters).Find(key)?.Value,
            request.Tune,
            request.Held
        );

    // Runs are published, and the laser's code must not go with them.
    private static JsonObject Describe(BenchSettings bench) =>
        SettingsJson.ToJson(bench with { Laser = bench.Laser is null ? null : bench.Laser with { UnlockCode = null } });
}
