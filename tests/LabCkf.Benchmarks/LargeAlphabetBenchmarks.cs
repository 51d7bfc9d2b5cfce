using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using LabCkf.Numerics;

namespace LabCkf.Benchmarks;

/// <summary>The kernels that visit only near points against those that visit all: one frame at 17 dB.</summary>
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
[CategoriesColumn]
public class LargeAlphabetBenchmarks
{
    private const int TestPhases = 36;
    private const int Window = 40;
    private const double Variance = 0.02;

    private Constellation _points = null!;
    private ushort[] _sent = [];
    private ReceivedFrame _received = null!;
    private float[] _output = [];
    private double[] _gradient = [];

    [Params(64, 256, 1024)]
    public int Order { get; set; }

    /// <summary>How far the points lie from QAM's: as when training starts, and with no symmetry left.</summary>
    [Params(0.1, 0.4)]
    public double JitterSpacings { get; set; }

    [Params(2048, 8192, 100_000)]
    public int Symbols { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        // Exact QAM would tie at every quarter turn, which is searched in one sector instead.
        var random = new SeededRandom(1);
        double jitter = JitterSpacings * Math.Sqrt(6.0 / Order);
        double[] grid = Qam.Create(Order).Coordinates.ToArray();
        _points = new Constellation([.. grid.Select(part => part + (jitter * random.NextGaussian()))]);
        _sent = SymbolSequences.Uniform(Order, Symbols, 1);
        (float[] i, float[] q) = new Frame(_points, _sent).Modulate();
        GaussianNoise.Add(1, (float)Math.Sqrt(Variance / 2), i, q);
        (_received, _output, _gradient) = (new ReceivedFrame(i, q), new float[Symbols], new double[2 * Order]);
    }

    /// <summary>The search of the first release.</summary>
    [BenchmarkCategory("Search"), Benchmark(Baseline = true)]
    public void SearchAll() =>
        PhaseSearch.Search<LanesNative>(_points.Points, _received.Samples, TestPhases, Window, _output);

    [BenchmarkCategory("Search"), Benchmark]
    public void SearchBounded() =>
        BoundedPhaseSearch<LanesNative>.Search(_points.Points, _received.Samples, TestPhases, Window, _output);

    [BenchmarkCategory("Gradient"), Benchmark(Baseline = true)]
    public double GradientAll() =>
        LikelihoodGradient.Add<LanesNative>(_points.Points, _sent, _received.Samples, Variance, _output, _gradient);

    [BenchmarkCategory("Gradient"), Benchmark]
    public double GradientNear() =>
        NearLikelihood.AddGradient<LanesNative>(
            _points.Points,
            [],
            _sent,
            _received.Samples,
            Variance,
            _output,
            _gradient
        );
}
