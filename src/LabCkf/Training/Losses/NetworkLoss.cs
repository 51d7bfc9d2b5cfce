using System.Buffers;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>The entropy less the network receiver's MI. The network is frozen within an iteration.</summary>
internal sealed class NetworkLoss : IDifferentiableLoss, IFittedLoss
{
    // A decoder fitted to the first, falsely locked frames would hold the constellation back, so the Gaussian receiver
    // leads.
    private const double NetworkFromProgress = 0.25;
    private const int StepsPerIteration = 64;

    private readonly SymbolLoss _gaussian = new();
    private NetworkDecoder? _decoder;

    public double Of(Constellation constellation, ReadOnlySpan<ushort> symbols, ReceivedFrame received) =>
        _decoder is null
            ? _gaussian.Of(constellation, symbols, received)
            : Math.Max(0, _decoder.CrossEntropyBits(symbols, received));

    public double AddGradient(
        Constellation constellation,
        ReadOnlySpan<ushort> symbols,
        PointSet samples,
        double noiseVariance,
        Span<float> lossBits,
        Span<double> gradient
    )
    {
        if (_decoder is null)
        {
            return _gaussian.AddGradient(constellation, symbols, samples, noiseVariance, lossBits, gradient);
        }

        float[] scratch = ArrayPool<float>.Shared.Rent(2 * symbols.Length);
        Span<float> gradientI = scratch.AsSpan(0, symbols.Length),
            gradientQ = scratch.AsSpan(symbols.Length, symbols.Length);
        NetworkKernel.Run(
            _decoder.Shape,
            _decoder.Weights,
            symbols,
            samples.I,
            samples.Q,
            new NetworkOutputs
            {
                LossBits = lossBits,
                GradientI = gradientI,
                GradientQ = gradientQ,
            }
        );
        for (int n = 0; n < symbols.Length; n++)
        {
            gradient[2 * symbols[n]] += gradientI[n];
            gradient[(2 * symbols[n]) + 1] += gradientQ[n];
        }

        ArrayPool<float>.Shared.Return(scratch);
        return 0;
    }

    // The network learns its own prior, so once it is fitted a change of that prior gains nothing.
    public void AddPriorGradient(
        Constellation constellation,
        ReadOnlySpan<ushort> symbols,
        PointSet samples,
        double noiseVariance,
        Span<double> gradient
    )
    {
        if (_decoder is null)
        {
            _gaussian.AddPriorGradient(constellation, symbols, samples, noiseVariance, gradient);
        }
    }

    public double? FalseLockBits(ReadOnlySpan<ushort> symbols, PointSet samples) =>
        _decoder is null ? null : NetworkKernel.Run(_decoder.Shape, _decoder.Weights, symbols, samples.I, samples.Q);

    public void Fit(IReadOnlyList<Frame> sent, IReadOnlyList<ReceivedFrame> received, double progress, ulong seed)
    {
        if (progress >= NetworkFromProgress)
        {
            _decoder ??= NetworkDecoder.FromClusters(sent, received);
            _decoder.Fit(sent, received, StepsPerIteration, seed, 0.01, CancellationToken.None);
        }
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(_decoder is not null);
        _decoder?.Save(writer);
    }

    public void Load(BinaryReader reader) => _decoder = reader.ReadBoolean() ? NetworkDecoder.Load(reader) : null;
}
