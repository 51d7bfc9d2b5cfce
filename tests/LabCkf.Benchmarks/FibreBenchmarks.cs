using BenchmarkDotNet.Attributes;
using LabCkf.Channels;
using LabCkf.Numerics;
using LabCkf.Testing;

namespace LabCkf.Benchmarks;

/// <summary>
/// One field through the default link's 10 spans of 10 steps with amplifier noise, on one thread. Needs a copy of
/// OptiCommPy.
/// </summary>
public class FibreBenchmarks : IDisposable
{
    private readonly FibreSettings _settings = new();
    private OptiCommPy _peer;
    private SplitStepLink _link;
    private FibreField _field;
    private float[] _i,
        _q;

    /// <summary>A block as the channel cuts it, and a field too long for the processor's nearer caches.</summary>
    [Params(8192, 262_144)]
    public int Samples { get; set; }

    [GlobalSetup(Target = nameof(LabCkf))]
    public void Launch()
    {
        (_link, _field, _i, _q) = (
            new SplitStepLink(_settings, Samples),
            new FibreField(1, Samples),
            new float[Samples],
            new float[Samples]
        );
        GaussianNoise.Fill(seed: 1, sigma: 1, _field.I(0), _field.Q(0));
        _link.Filter(_field, dispersionPsPerNm: 0);
        _field.I(0).CopyTo(_i);
        _field.Q(0).CopyTo(_q);
    }

    // The first call compiles its Numba functions, which is no part of the time.
    [GlobalSetup(Target = nameof(OptiCommPySsfm))]
    public void StartPeer()
    {
        Launch();
        _peer = new OptiCommPy();
        _peer.Propagate(_settings, _i, _q);
    }

    [GlobalCleanup(Target = nameof(OptiCommPySsfm))]
    public void Dispose()
    {
        _peer?.Dispose();
        GC.SuppressFinalize(this);
    }

    [Benchmark]
    public string OptiCommPySsfm() => _peer.Repeat();

    [Benchmark(Baseline = true)]
    public void LabCkf()
    {
        _i.CopyTo(_field.I(0));
        _q.CopyTo(_field.Q(0));
        _link.Propagate(_field, noiseSeed: 1);
    }
}
