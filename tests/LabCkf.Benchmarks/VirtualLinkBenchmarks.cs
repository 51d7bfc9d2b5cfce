using BenchmarkDotNet.Attributes;
using LabCkf.Numerics;
using LabCkf.VirtualBench;

namespace LabCkf.Benchmarks;

/// <summary>The time for one 32 GBd symbol to pass from a 64 GSa/s AWG to the words of an 80 GSa/s scope.</summary>
[MemoryDiagnoser]
public class VirtualLinkBenchmarks
{
    private const int Symbols = 131_072;
    private static readonly VirtualLinkSettings Plain = new();
    private static readonly VirtualLinkSettings Impaired = new()
    {
        DacBandwidthHz = 25e9,
        VPiV = 1,
        DispersionPsPerNm = 1700,
        PolarisationDeg = 30,
        ImbalanceDb = 0.5,
        QuadratureErrorDeg = 3,
    };

    private readonly float[] _i = new float[2 * Symbols],
        _q = new float[2 * Symbols];

    public VirtualLinkBenchmarks() => GaussianNoise.Fill(1, 0.25f, _i, _q);

    [Benchmark(Baseline = true, OperationsPerInvoke = Symbols)]
    public int Defaults() => Capture(Plain, [1, 2]);

    [Benchmark(OperationsPerInvoke = Symbols)]
    public int EverythingOnFourChannels() => Capture(Impaired, [1, 2, 3, 4]);

    [Benchmark(OperationsPerInvoke = Symbols)]
    public int RealisticWithTwoPolarisations() =>
        Capture(LinkPresets.Realistic with { Polarisations = 2 }, [1, 2, 3, 4]);

    private int Capture(VirtualLinkSettings link, int[] channels)
    {
        int words = 0;
        new LinkCapture(link, new ScopeRequest(80e9, Symbols * 5 / 2, channels), 1).Run(
            [.. new[] { _i, _q, _q, _i }.Select(samples => new AwgOutput(samples, 64e9, 0.5, 0))],
            powerDbm: 0,
            (_, volts) => words += new ScopeTrace(volts, 1 / 80e9, 0, 1e-5, 8, 30720).Length
        );
        return words;
    }
}
