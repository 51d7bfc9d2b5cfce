using BenchmarkDotNet.Attributes;
using LabCkf.Channels;

namespace LabCkf.Benchmarks;

/// <summary>The network receiver at 64 points on one core, in time for each symbol.</summary>
public class NetworkBenchmarks
{
    private const int Symbols = 1024;
    private readonly NetworkDecoder _decoder = NetworkDecoder.FromGaussian(Qam.Create(64), noiseVariance: 0.016);
    private readonly ushort[] _symbols = SymbolSequences.Balanced(64, Symbols, seed: 1);
    private readonly ReceivedFrame _received;
    private readonly double[] _weights;
    private readonly float[] _gradient;

    public NetworkBenchmarks()
    {
        _received = new AwgnChannel(new AwgnSettings { SnrDb = 18 })
            .SendAsync(new ChannelQuery([new Frame(Qam.Create(64), _symbols)], 2), default)
            .Result[0];
        _weights = Array.ConvertAll(_decoder.Weights.ToArray(), weight => (double)weight);
        _gradient = new float[_weights.Length];
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = Symbols)]
    public double ForwardReference() =>
        Enumerable
            .Range(0, Symbols)
            .Sum(n =>
                NetworkKernel.LossBitsReference(_decoder.Shape, _weights, _symbols[n], _received.I[n], _received.Q[n])
            );

    [Benchmark(OperationsPerInvoke = Symbols)]
    public double Forward() => _decoder.CrossEntropyBits(_symbols, _received);

    [Benchmark(OperationsPerInvoke = Symbols)]
    public double ForwardAndBackward() =>
        NetworkKernel.Run(
            _decoder.Shape,
            _decoder.Weights,
            _symbols,
            _received.I,
            _received.Q,
            new NetworkOutputs { WeightGradient = _gradient }
        );
}
