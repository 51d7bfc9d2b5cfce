using LabCkf.Bench;
using LabCkf.Dsp;
using LabCkf.Runs;
using LabCkf.VirtualBench;

namespace LabCkf.Wiring;

/// <summary>Names each instrument, sends QAM, and finds what needs fixing.</summary>
internal sealed class BenchCheck
{
    // The result, QAM and the rival.
    private const int TestedConstellations = 3;

    /// <summary>Enough to tell a linewidth to about a tenth.</summary>
    private const int ProbeSymbols = 131_072;

    private readonly Experiment _experiment;
    private readonly LabContext _context;
    private readonly string _folder;

    /// <param name="named">A bench file or "virtual". Null for the request's bench, or else the default file.</param>
    public BenchCheck(string? named, Request request, LabContext context)
    {
        request
            .Without(RequestKey.Bench, RequestKey.Window, RequestKey.Order, RequestKey.Seed, RequestKey.Out)
            .Without(SweepFile.SnrKey)
            .Refuse("in bench check");
        _experiment = BenchVisit.Load(named, request, context);
        _context = context;
        _folder = request.Text(RequestKey.Out) ?? "bench-check";
    }

    /// <summary>Told the instruments first, since their names help most when what follows fails.</summary>
    public Action<IEnumerable<(string Name, string Value)>>? OnIdentified { get; init; }

    /// <summary>Told the findings before the page is written, so that a folder's fault does not cost them.</summary>
    public Action<CheckReport>? OnMeasured { get; init; }

    /// <summary>Writes what would be sent, and contacts no instrument.</summary>
    public async Task RehearseAsync(TextWriter output, CancellationToken cancellation)
    {
        BenchRequest request = _experiment.ToBenchRequest();
        using VirtualTestBed? simulator = VirtualBenchFile.StartIfAsked(request);
        BenchFile bench = simulator is null ? BenchFile.Load(request.Bench) : VirtualBenchFile.Of(simulator);
        await DryRun.PrintAsync(bench, _experiment.Order, output, cancellation);
    }

    public Task<CheckReport> RunAsync(CancellationToken cancellation) =>
        BenchVisit.RunAsync(
            _experiment,
            _context,
            (testbed, seed) => CheckAsync(testbed, seed, cancellation),
            cancellation
        );

    private async Task<CheckReport> CheckAsync(Testbed testbed, ulong probeSeed, CancellationToken ct)
    {
        OnIdentified?.Invoke(CheckReport.Instruments(testbed));
        using BenchSession session = await BenchSession.StartAsync(testbed, probeSeed, ct);
        Frame[] frames = session.ProbeFrames(Qam.Create(_experiment.Order), ProbeSymbols);
        Measurement probe = await session.ProbeAsync(frames, OperatingPoint.None, ct);
        var report = new CheckReport(session, _experiment, probe, _folder);
        if (probe.Reception.Frames is { } arrived)
        {
            ICarrierRecovery recovery = new BlindPhaseSearch(_experiment.Recovery.Settings);
            ReceivedFrame[] received =
            [
                .. arrived.Zip(frames, (got, sent) => recovery.RecoverAsArrived(sent, got.Copy(), isTest: true)),
            ];
            report.QamScore = Evaluator.ScoreRun(frames, received, decoder: null);
            report.Forecast = await ForecastAsync(session.CreateChannel(_experiment.Recovery), ct);
        }

        await testbed.CloseAsync();
        OnMeasured?.Invoke(report);
        report.SavePage(_context.Clock);
        return report;
    }

    /// <summary>Times the second iteration, since the first also pays for compiling and for the set-up.</summary>
    private async Task<RunForecast> ForecastAsync(BenchChannel channel, CancellationToken ct)
    {
        ITrainer trainer = _experiment.CreateTrainer(channel.Capabilities);
        TrainerPlan plan = trainer.Plan;
        await channel.RunAsync(trainer.Iterate(0, plan.DefaultIterations, ct), ct);
        long began = _context.Clock.GetTimestamp();
        await channel.RunAsync(trainer.Iterate(1, plan.DefaultIterations, ct), ct);
        int decoderUploads = (int)
            Math.Ceiling((double)DecoderFitting.Symbols(_experiment.Order) / channel.Capabilities.MaxBatchSymbols);
        return new RunForecast(
            plan.DefaultIterations * plan.QueriesPerIteration,
            decoderUploads
                + RivalSearch.MostUploads
                + (TestedConstellations * AlternatingTest.Uploads(channel.Capabilities, BenchHost.TestOnABench)),
            _context.Clock.GetElapsedTime(began).TotalSeconds / plan.QueriesPerIteration
        );
    }
}
