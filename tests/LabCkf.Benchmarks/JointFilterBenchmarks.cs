using System.Diagnostics;
using BenchmarkDotNet.Attributes;
using LabCkf.Channels;
using LabCkf.Numerics;
using LabCkf.Testing;

namespace LabCkf.Benchmarks;

/// <summary>
/// The joint filter at 64 points, in units of one OpenBLAS product of the size of its covariance. Needs NumPy on
/// OpenBLAS: if the usual Python has none, name another in LABCKF_OPENBLAS_PYTHON.
/// </summary>
public class JointFilterBenchmarks
{
    private const int Size = 2336;
    private const string NumPyServer = """
        import sys, numpy
        if sys.platform == "linux" and "openblas" not in open("/proc/self/maps").read():
            sys.exit("This NumPy is not on OpenBLAS, and a slower product would flatter the ratios.")
        a, b, c = numpy.random.rand(3, int(sys.argv[1]), int(sys.argv[1])).astype(numpy.float32)
        while sys.stdin.readline():
            numpy.matmul(a, b, out=c)
            print(flush=True)
        """;

    private Process _numPy;
    private Matrix32 _a,
        _b,
        _c;
    private IChannel _channel;
    private JointTrainer _trainer;
    private int _iteration;

    private static AwgnChannel Awgn => new(new AwgnSettings { SnrDb = 18 });

    private static BpsChannel Bps => new(new BpsSettings { SnrDb = 18, WindowSymbols = 64 });

    [GlobalSetup(Target = nameof(OpenBlasProduct))]
    public void StartNumPy()
    {
        string python = Environment.GetEnvironmentVariable("LABCKF_OPENBLAS_PYTHON") ?? Peers.Python;
        var start = new ProcessStartInfo(python, ["-c", NumPyServer, $"{Size}"])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };

        // A pinned kernel can halve OpenBLAS's speed. Let it choose its best, and print which that is.
        start.Environment.Remove("OPENBLAS_CORETYPE");
        start.Environment.Remove("OPENBLAS_L2_SIZE");
        start.Environment["OPENBLAS_VERBOSE"] = "2";
        _numPy = Process.Start(start);
    }

    [GlobalCleanup(Target = nameof(OpenBlasProduct))]
    public void StopNumPy()
    {
        _numPy.StandardInput.Close();
        _numPy.WaitForExit();
        _numPy.Dispose();
    }

    [GlobalSetup(Target = nameof(Product))]
    public void FillMatrices()
    {
        (_a, _b, _c) = (new Matrix32(Size, Size), new Matrix32(Size, Size), new Matrix32(Size, Size));
        for (int row = 0; row < Size; row++)
        {
            GaussianNoise.Fill((ulong)row, 1, _a.Row(row), _b.Row(row));
        }
    }

    [GlobalSetup(Target = nameof(IterationOnAwgn))]
    public void StartOnAwgn() => Start(Awgn, published: false);

    [GlobalSetup(Target = nameof(IterationOnBps))]
    public void StartOnBps() => Start(Bps, published: false);

    [GlobalSetup(Target = nameof(PublishedOnAwgn))]
    public void StartPublishedOnAwgn() => Start(Awgn, published: true);

    [GlobalSetup(Target = nameof(PublishedOnBps))]
    public void StartPublishedOnBps() => Start(Bps, published: true);

    [GlobalCleanup(
        Targets = [nameof(IterationOnAwgn), nameof(IterationOnBps), nameof(PublishedOnAwgn), nameof(PublishedOnBps)]
    )]
    public void ReportMemory()
    {
        using var self = Process.GetCurrentProcess();
        Console.WriteLine(
            $"Peak memory of the whole process after {_iteration} iterations: {self.PeakWorkingSet64 / 1_000_000} MB"
        );
    }

    [Benchmark(Baseline = true)]
    public string OpenBlasProduct()
    {
        _numPy.StandardInput.WriteLine();
        return _numPy.StandardOutput.ReadLine()
            ?? throw new InvalidOperationException("Python stopped. Is NumPy installed, and on OpenBLAS?");
    }

    [Benchmark]
    public void Product()
    {
        _c.Clear();
        MatrixProduct.Add(_c, 1, _a, _b);
    }

    [Benchmark]
    public Task IterationOnAwgn() => StepAsync();

    [Benchmark]
    public Task IterationOnBps() => StepAsync();

    [Benchmark]
    public Task PublishedOnAwgn() => StepAsync();

    [Benchmark]
    public Task PublishedOnBps() => StepAsync();

    private void Start(IChannel channel, bool published)
    {
        var setup = new TrainingSetup(channel.Capabilities, Order: 64, Seed: 1);
        _trainer = new JointTrainer(setup, new JointSettings { Published = published });
        (_channel, _iteration) = (channel, 0);
    }

    private Task<IterationResult> StepAsync() =>
        _trainer.StepAsync(_channel, _iteration++, _trainer.Plan.DefaultIterations, CancellationToken.None);
}
