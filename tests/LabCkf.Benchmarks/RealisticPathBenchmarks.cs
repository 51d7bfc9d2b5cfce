using BenchmarkDotNet.Attributes;

namespace LabCkf.Benchmarks;

/// <summary>
/// Both polarisations through the realistic link. Times are for one payload symbol of one polarisation: 500 ns is 2
/// million a second.
/// </summary>
[MemoryDiagnoser]
public class RealisticPathBenchmarks : IDisposable
{
    private const int FramesEach = 64;
    private const int Symbols = 2 * FramesEach * RealisticCapture.FrameSymbols;

    private RealisticCapture _capture;
    private OptiCommPyReceiver _peer;

    [GlobalSetup]
    public void Capture()
    {
        _capture = new RealisticCapture(FramesEach);
        Console.WriteLine(FormattableString.Invariant($"// Our SNR: {_capture.Link.SnrDb:F2} dB"));
    }

    [GlobalSetup(Target = nameof(WholePathAtTenTimesTheCapture))]
    public void CaptureLong() => _capture = new RealisticCapture(10 * FramesEach);

    // The first call compiles its Numba functions, which is no part of the time.
    [GlobalSetup(Target = nameof(OptiCommPyChain))]
    public void StartPeer()
    {
        Capture();
        _peer = new OptiCommPyReceiver(_capture);
        Console.WriteLine($"// OptiCommPy's SNR: {_peer.Receive()} dB");
    }

    [GlobalCleanup(Target = nameof(OptiCommPyChain))]
    public void Dispose()
    {
        _peer?.Dispose();
        GC.SuppressFinalize(this);
    }

    [Benchmark(OperationsPerInvoke = Symbols)]
    public int WholePathOnOneCore() => _capture.WholePath();

    [Benchmark(OperationsPerInvoke = 2 * Symbols)]
    public void WholePathOnTwoCores() => Parallel.Invoke(() => _capture.WholePath(), () => _capture.WholePath());

    [Benchmark(OperationsPerInvoke = 10 * Symbols)]
    public int WholePathAtTenTimesTheCapture() => _capture.WholePath();

    [Benchmark(OperationsPerInvoke = Symbols, Baseline = true)]
    public int ReceiveAndRecover() => _capture.ReceiveAndRecover();

    [Benchmark(OperationsPerInvoke = Symbols)]
    public string OptiCommPyChain() => _peer.Receive();
}
