using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Dsp;
using LabCkf.Files;
using LabCkf.Runs;
using LabCkf.VirtualBench;

namespace LabCkf.Cli;

/// <summary>A bench as a run's channel, with the virtual instruments behind it if those were asked for.</summary>
internal sealed class BenchHost(
    BenchSession session,
    BenchChannel channel,
    VirtualTestBed? simulator,
    QueuedReport events
) : IChannelHost
{
    /// <summary>Ten runs place a gain to about ±0.02 bit, for 20 uploads.</summary>
    public static TestSettings TestOnABench { get; } = new() { Runs = 10 };

    public BenchSession Session => session;

    public VirtualTestBed? Simulator => simulator;

    public IChannel Channel => channel;

    public Dials Dials => session.Dials;

    public bool IsHardware => true;

    public TestSettings DefaultTest => TestOnABench;

    public JsonObject? Health => BenchPreview.Health(channel, session.Optics);

    public JsonObject Equipment =>
        new()
        {
            ["instruments"] = Identities(session.Testbed),
            ["bench"] = Describe(session.Testbed.Settings),
            ["read_back"] = new JsonObject
            {
                ["awg_sample_rate_hz"] = session.Converters.Awg.SampleRateHz,
                ["awg_amplitude_vpp"] = session.Converters.Awg.AmplitudeVpp,
                ["scope_sample_rate_hz"] = session.Converters.Scope.SampleRateHz,
                ["scope_range_v"] = session.Converters.Scope.FullScaleVolts,
                ["received_power_dbm"] = Finite(session.Optics.NormalPowerDbm),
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
            Testbed testbed = await OpenTestbedAsync(request, simulator, events.Report, ct);
            try
            {
                BenchSession session = await BenchSession.StartAsync(
                    testbed,
                    events.Report,
                    request.Tune,
                    request.ProbeSeed(clock),
                    ct
                );
                session.Dials.Current = TuningWiring.StartOf(testbed.Settings, request.Tune, request.Held);
                BenchChannel channel = await session.OpenChannelAsync(
                    new PhaseRecovery(request.TestPhases, request.WindowSymbols, request.PilotSpacing),
                    ct
                );
                BenchBounds.CheckReceivedPower(testbed.File, request.Tune, session.Optics.NormalPowerDbm);
                return new BenchHost(session, channel, simulator, events);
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
        Action<ChannelEvent> report,
        CancellationToken ct
    ) =>
        Testbed.OpenAsync(
            BenchBounds.Prepare(
                simulator is null ? BenchFile.Load(request.Bench) : VirtualBenchFile.Of(simulator),
                request.Tune,
                request.Held.Settings
            ),
            report,
            simulator is null ? InstrumentLocks.DefaultFolder : null,
            request.RunFolder,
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

    public Task<PairedScores> CompareAsync(
        Constellation result,
        Constellation qam,
        TestSettings test,
        ulong seed,
        IDecoder? decoder,
        CancellationToken cancellation
    ) => AlternatingTest.CompareAsync(channel, result, qam, test, seed, decoder, cancellation);

    public Task<LinkPreview?> PreviewAsync(PreviewRequest request, CancellationToken cancellation) =>
        Task.FromResult(BenchPreview.Of(channel, request.Result));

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

    // Runs are published, and the laser's code must not go with them.
    private static JsonObject Describe(BenchSettings bench) =>
        SettingsJson.ToJson(bench with { Laser = bench.Laser is null ? null : bench.Laser with { UnlockCode = null } });
}
