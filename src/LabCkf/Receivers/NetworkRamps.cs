using System.Runtime.CompilerServices;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>The network as <see cref="RampLogits"/>, which are far quicker for many samples. For one thread.</summary>
/// <remarks>A leaky ReLU is a line, which goes into the planes, and a ramp.</remarks>
internal sealed class NetworkRamps(NetworkShape shape)
{
    private const float RampShare = 1 - NetworkShape.LeakSlope;

    // Fewer samples make so few patches that most units bend in each.
    private const int LeastSymbolsForPatches = 4096;

    private readonly RampLogits _logits = new(shape.Order, new Ramp[shape.Hidden]);
    private float[]? _moments;

    /// <summary>The cross-entropy summed over the symbols.</summary>
    public static double LossBits(
        NetworkShape shape,
        ReadOnlySpan<float> weights,
        ReadOnlySpan<ushort> sent,
        PointSet samples
    ) =>
        sent.Length < LeastSymbolsForPatches
            ? NetworkKernel.Run(shape, weights, sent, samples.I, samples.Q)
            : new NetworkRamps(shape).With(weights).LossBits(sent, samples);

    /// <summary>As <see cref="NetworkOutputs.WeightGradient"/>.</summary>
    public void FindGradient(
        ReadOnlySpan<float> weights,
        ReadOnlySpan<ushort> sent,
        PointSet samples,
        Span<float> gradient
    )
    {
        if (shape.Hidden > RampLogits.MostRampsForMoments)
        {
            NetworkKernel.Run(shape, weights, sent, samples.I, samples.Q, new() { WeightGradient = gradient });
            return;
        }

        _moments ??= new float[_logits.MomentsLength];
        With(weights).FindMoments(sent, samples, _moments);
        for (int unit = 0; unit < shape.Hidden; unit++)
        {
            FindGradientOf<LanesNative>(unit, _moments, gradient);
        }

        for (int point = 0; point < shape.Order; point++)
        {
            gradient[shape.OutputBiases + point] = RampLogits.BitsPerNat * _moments[point];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public RampLogits With(ReadOnlySpan<float> weights)
    {
        const float Leak = NetworkShape.LeakSlope / RampShare;
        ArgumentOutOfRangeException.ThrowIfNotEqual(weights.Length, shape.WeightCount);
        Span<float> planes = _logits.Planes;
        planes.Clear();
        for (int unit = 0, hidden = shape.Hidden; unit < hidden; unit++)
        {
            var ramp = new Ramp(weights[2 * unit], weights[(2 * unit) + 1], weights[shape.HiddenBiases + unit]);
            _logits.Ramps[unit] = ramp;
            Span<float> row = _logits.WeightsOf(unit)[..shape.Order];
            for (int point = 0, at = shape.OutputWeights + unit; point < row.Length; point++, at += hidden)
            {
                row[point] = RampShare * RampLogits.BitsPerNat * weights[at];
            }

            var line = new Ramp(Leak * ramp.SlopeI, Leak * ramp.SlopeQ, Leak * ramp.Offset);
            RampLogits.AddLine<LanesNative>(planes, _logits.WeightsOf(unit), line);
        }

        for (int point = 0; point < shape.Order; point++)
        {
            planes[point] += RampLogits.BitsPerNat * weights[shape.OutputBiases + point];
        }

        return _logits;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void FindGradientOf<T>(int unit, ReadOnlySpan<float> moments, Span<float> gradient)
        where T : unmanaged, ILanes<T>
    {
        (int length, Ramp ramp) = (_logits.RowLength, _logits.Ramps[unit]);
        ReadOnlySpan<float> own = moments[((1 + unit) * RampLogits.PlaneRows * length)..];
        ReadOnlySpan<float> weights = _logits.WeightsOf(unit);
        Span<float> perWeight = stackalloc float[length];
        T leak = T.Create(NetworkShape.LeakSlope / RampShare);
        (T perOffset, T perSlopeI, T perSlopeQ) = (default, default, default);
        for (int point = 0; point < shape.Order; point += T.Count)
        {
            (int atI, int atQ) = (length + point, (2 * length) + point);
            T sum = T.MultiplyAdd(leak, T.Load(in moments[point], 0), T.Load(in own[point], 0));
            T sumI = T.MultiplyAdd(leak, T.Load(in moments[atI], 0), T.Load(in own[atI], 0));
            T sumQ = T.MultiplyAdd(leak, T.Load(in moments[atQ], 0), T.Load(in own[atQ], 0));
            T weight = T.Load(in weights[point], 0);
            perOffset = T.MultiplyAdd(weight, sum, perOffset);
            perSlopeI = T.MultiplyAdd(weight, sumI, perSlopeI);
            perSlopeQ = T.MultiplyAdd(weight, sumQ, perSlopeQ);
            T activated =
                (sum * T.Create(ramp.Offset)) + (sumI * T.Create(ramp.SlopeI)) + (sumQ * T.Create(ramp.SlopeQ));
            T.Store(activated * T.Create(RampShare * RampLogits.BitsPerNat), ref perWeight[point], 0);
        }

        (gradient[2 * unit], gradient[(2 * unit) + 1]) = (T.Sum(perSlopeI), T.Sum(perSlopeQ));
        gradient[shape.HiddenBiases + unit] = T.Sum(perOffset);
        (int hidden, int at) = (shape.Hidden, shape.OutputWeights + unit);
        foreach (float value in perWeight[..shape.Order])
        {
            gradient[at] = value;
            at += hidden;
        }
    }
}
