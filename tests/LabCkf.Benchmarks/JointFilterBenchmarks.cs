using System.Diagnostics;
using BenchmarkDotNet.Attributes;
using LabCkf.Channels;
using LabCkf.Numerics;
using LabCkf.Testing;

namespace LabCkf.Benchmarks;

/// <summary>
/// The joint filter at 64 points, in units of one OpenBLAS product of the size of its covariance. Needs NumPy on
/// OpenBLAS.
/// </summary>
public class JointFilterBenchmarks
{
    private const int Size = 2336;
    private const string NumPyServer = """
        import sys, numpy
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

    [GlobalSetup(Target = nameof(OpenBlasProduct))]
    public void StartNumPy()
    {
        var start = new ProcessStartInfo(Peers.Python, ["-c", NumPyServer, $"{Size}"])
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
    public void StartOnAwgn() => Start(new AwgnChannel(new AwgnSettings { SnrDb = 18 }));

    [GlobalSetup(Target = nameof(IterationOnBps))]
    public void StartOnBps() => Start(new BpsChannel(new BpsSettings { SnrDb = 18, WindowSymbols = 64 }));

    [GlobalCleanup(Targets = [nameof(IterationOnAwgn), nameof(IterationOnBps)])]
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
            ?? throw new InvalidOperationException("Python stopped. Is NumPy installed?");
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

    private void Start(IChannel channel) =>
        (_channel, _trainer, _iteration) = (
            channel,
            new JointTrainer(new TrainingSetup(channel.Capabilities, Order: 64, Seed: 1), new JointSettings()),
            0
        );

    private Task<IterationResult> StepAsync() =>
        _trainer.StepAsync(_channel, _iteration++, _trainer.Plan.DefaultIterations, CancellationToken.None);
}
