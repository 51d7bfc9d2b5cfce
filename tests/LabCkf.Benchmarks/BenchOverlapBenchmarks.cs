using BenchmarkDotNet.Attributes;
using LabCkf.Bench;
using LabCkf.Dsp;
using LabCkf.VirtualBench;

namespace LabCkf.Benchmarks;

/// <summary>
/// Eight full uploads to a virtual M8195A, whose scope takes 50 ms to acquire: each awaited alone, and all in one
/// query.
/// </summary>
public class BenchOverlapBenchmarks
{
    private const int Uploads = 8;

    private VirtualTestBed _simulator;
    private Testbed _testbed;
    private BenchSession _session;
    private BenchChannel _channel;
    private Frame[] _frames;

    [GlobalSetup]
    public async Task OpenAsync()
    {
        var settings = new VirtualBenchSettings
        {
            Attenuator = VirtualBenchSettings.None,
            PowerMeter = VirtualBenchSettings.None,
            Laser = VirtualBenchSettings.None,
        };
        _simulator = VirtualTestBed.Start(
            settings,
            new VirtualQuirks { AcquisitionTime = TimeSpan.FromMilliseconds(50) }
        );
        string toml = $"""
            signal.symbol_rate_baud = 32e9
            limits.max_amplitude_vpp = 0.5
            scope.address = "{_simulator.Scope.Resource}"
            [awg]
            address = "{_simulator.Awg.Resource}"
            channels = [1, 4]
            amplitude_vpp = 0.5
            """;
        _testbed = await Testbed.OpenAsync(BenchFile.Parse(toml, "bench.toml"), _ => { }, lockFolder: null, default);
        _session = await BenchSession.StartAsync(_testbed, default);
        _channel = await _session.OpenChannelAsync(
            new(BlindPhaseSearch.Kind, new() { WindowSymbols = 40 }),
            null,
            default
        );
        _frames =
        [
            .. Enumerable
                .Range(0, 72)
                .Select(n => new Frame(Ipm.Create(64), SymbolSequences.Uniform(64, 2048, (ulong)n))),
        ];
    }

    [GlobalCleanup]
    public async Task CloseAsync()
    {
        _session.Dispose();
        await _testbed.DisposeAsync();
        _simulator.Dispose();
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = Uploads)]
    public async Task OneAtATime()
    {
        for (int upload = 0; upload < Uploads; upload++)
        {
            await _channel.SendAsync(new ChannelQuery(_frames, 1), default);
        }
    }

    [Benchmark(OperationsPerInvoke = Uploads)]
    public Task Overlapped() =>
        _channel.SendEachAsync([.. Enumerable.Repeat(new ChannelQuery(_frames, 1), Uploads)], default);
}
