using LabCkf.Bench;
using LabCkf.Dsp;
using LabCkf.Runs;
using LabCkf.VirtualBench;

namespace LabCkf.Wiring;

/// <summary>Names each instrument, sends QAM, and finds what needs fixing.</summary>
internal sealed class BenchCheck
{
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
            .Without(SweepFile.SnrKey, RequestKey.Polarisations)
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
        BenchFile bench = simulator is null ? BenchFile.LoadForDryRun(request.Bench) : VirtualBenchFile.Of(simulator);
        await DryRun.PrintAsync(
            bench.WithPolarisations(request.Polarisations),
            _experiment.Order,
            output,
            cancellation
        );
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
            ReceivedFrame[] copies = [.. arrived.Select(frame => frame.Copy())];
            ReceivedFrame[] received = recovery.RecoverUpload(probe.Upload, frames, copies, isTest: true);
            report.QamScore = Evaluator.ScoreRun(frames, received, decoder: null);
            BenchChannel channel = session.CreateChannel(_experiment.Recovery);
            report.Forecast = await RunForecast.MeasureAsync(channel, _experiment.Order, _context.Clock, ct);
        }

        await testbed.CloseAsync();
        OnMeasured?.Invoke(report);
        report.SavePage(_context.Clock);
        return report;
    }
}
