using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using LabCkf.Numerics;

namespace LabCkf.Benchmarks;

/// <summary>
/// Each vector kernel against its plain reference: the time for one symbol on one core, with 64 points.
/// </summary>
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
[CategoriesColumn]
public class KernelBenchmarks
{
    private const int Symbols = 2048,
        TestPhases = 36,
        Window = 40;
    private readonly Constellation _points = Qam.Create(64);
    private readonly ushort[] _sent = SymbolSequences.Uniform(64, Symbols, 1);
    private readonly float[] _a = new float[Symbols],
        _b = new float[Symbols];
    private readonly ReceivedFrame _received;

    public KernelBenchmarks()
    {
        (float[] i, float[] q) = new Frame(_points, _sent).Modulate();
        GaussianNoise.Add(1, 0.1f, i, q);
        _received = new ReceivedFrame(i, q);
    }

    [BenchmarkCategory("Noise"), Benchmark(Baseline = true, OperationsPerInvoke = Symbols)]
    public void NoiseReference() => GaussianNoise.AddReference(1, 0.1f, _a, _b);

    [BenchmarkCategory("Noise"), Benchmark(OperationsPerInvoke = Symbols)]
    public void Noise() => GaussianNoise.Add(1, 0.1f, _a, _b);

    [BenchmarkCategory("Likelihood"), Benchmark(Baseline = true, OperationsPerInvoke = Symbols)]
    public double LikelihoodReference() =>
        Likelihood.SymbolLossBitsReference(_points.Points, _sent, _received.Samples, 0.02);

    [BenchmarkCategory("Likelihood"), Benchmark(OperationsPerInvoke = Symbols)]
    public double LikelihoodVector() => Likelihood.SymbolLossBits(_points.Points, _sent, _received.Samples, 0.02);

    /// <summary>
    /// One window over the whole frame takes each distance once, which is the least that a plain search must do.
    /// </summary>
    [BenchmarkCategory("Search"), Benchmark(Baseline = true, OperationsPerInvoke = Symbols)]
    public double SearchReference() =>
        Enumerable
            .Range(0, TestPhases)
            .Min(phase =>
                PhaseSearch.WindowCostReference(
                    _points.Points,
                    _received.Samples,
                    Symbols,
                    Symbols / 2,
                    (double)phase / TestPhases
                )
            );

    [BenchmarkCategory("Search"), Benchmark(OperationsPerInvoke = Symbols)]
    public void Search()
    {
        if (Lanes512.IsSupported)
        {
            PhaseSearch.Search<Lanes512>(_points.Points, _received.Samples, TestPhases, Window, _a);
        }
        else
        {
            SearchWithoutAvx512();
        }
    }

    [BenchmarkCategory("Search"), Benchmark(OperationsPerInvoke = Symbols)]
    public void SearchWithoutAvx512() =>
        PhaseSearch.Search<LanesNative>(_points.Points, _received.Samples, TestPhases, Window, _a);
}
