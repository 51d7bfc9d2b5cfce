using BenchmarkDotNet.Attributes;
using LabCkf.Channels;
using LabCkf.Numerics;

namespace LabCkf.Benchmarks;

/// <summary>
/// A whole iteration on the default link against its phase search alone, on every core, as the symbols grow.
/// </summary>
[MemoryDiagnoser]
public class TrainingBenchmarks
{
    private const int Frames = 64;
    private readonly BpsChannel _link = new(new BpsSettings());
    private CkfTrainer _trainer;
    private ReceivedFrame _received;
    private float[][] _phases;
    private int _iteration;

    [Params(2048, 8192, 32768)]
    public int FrameSymbols { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        _trainer = new CkfTrainer(
            new TrainingSetup(_link.Capabilities, 64, 1),
            new CkfSettings { FrameSymbols = FrameSymbols }
        );
        (float[] i, float[] q) = new Frame(
            _trainer.Constellation,
            SymbolSequences.Uniform(64, FrameSymbols, 1)
        ).Modulate();
        GaussianNoise.Add(1, 0.1f, i, q);
        _received = new ReceivedFrame(i, q);
        _phases = [.. Enumerable.Range(0, Frames).Select(_ => new float[FrameSymbols])];
    }

    [Benchmark(Baseline = true)]
    public void PhaseSearchAlone()
    {
        Constellation points = _trainer.Constellation;
        Parallel.ForEach(_phases, phases => PhaseSearch.Search(points.Points, _received.Samples, 36, 40, phases));
    }

    [Benchmark]
    public Task Iteration() => _trainer.StepAsync(_link, _iteration++, _trainer.Plan.DefaultIterations, default);
}
