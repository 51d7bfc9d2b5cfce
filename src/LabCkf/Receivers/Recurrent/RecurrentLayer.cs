using System.Runtime.CompilerServices;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>One direction of the recurrent equaliser, one unit a lane. For one thread.</summary>
internal sealed class RecurrentLayer<T>
    where T : unmanaged, ILanes<T>
{
    private readonly RecurrentShape _shape;
    private readonly int _layer,
        _width;

    // The layer's rows, padded with zeros to whole vectors. A padding unit stays at zero.
    private readonly float[] _rows;

    // The state that each step met, and the one after the last. When no gradient is wanted, two states take turns.
    private readonly float[] _states;
    private readonly int _stepMask;

    /// <param name="rememberedSteps">
    /// The length of the stretch if <see cref="Backward"/> is to follow, or else zero.
    /// </param>
    public RecurrentLayer(RecurrentShape shape, ReadOnlySpan<float> weights, int layer, int rememberedSteps)
    {
        (_shape, _layer, _width) = (shape, layer, (((shape.Units - 1) / T.Count) + 1) * T.Count);
        (_states, _stepMask) =
            rememberedSteps > 0 ? (new float[(rememberedSteps + 1) * _width], -1) : (new float[2 * _width], 1);
        _rows = new float[shape.Rows * _width];
        for (int row = 0; row < shape.Rows; row++)
        {
            weights.Slice(shape.Index(layer, row, 0), shape.Units).CopyTo(_rows.AsSpan(row * _width));
        }
    }

    /// <summary>Adds the layer's readout to the output. The state starts at zero.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public void Forward(ReadOnlySpan<float> i, ReadOnlySpan<float> q, Span<float> outputI, Span<float> outputQ)
    {
        int width = _width,
            units = _shape.Units;
        ref float inputs = ref _rows[_shape.InputRow * width],
            biases = ref _rows[_shape.BiasRow * width],
            readouts = ref _rows[_shape.ReadoutRow * width];
        _states.AsSpan(0, width).Clear();
        for (int step = 0; step < i.Length; step++)
        {
            int n = _layer == 0 ? step : i.Length - 1 - step;
            ref float state = ref _states[(step & _stepMask) * width],
                next = ref _states[((step + 1) & _stepMask) * width];
            T readI = default,
                readQ = default;
            for (int lane = 0; lane < width; lane += T.Count)
            {
                readI = T.MultiplyAdd(T.Load(in readouts, lane), T.Load(in state, lane), readI);
                readQ = T.MultiplyAdd(T.Load(in readouts, width + lane), T.Load(in state, lane), readQ);
                T sum = T.MultiplyAdd(
                    T.Load(in inputs, lane),
                    T.Create(i[n]),
                    T.MultiplyAdd(T.Load(in inputs, width + lane), T.Create(q[n]), T.Load(in biases, lane))
                );
                T.Store(Tanh(AddRows(sum, ref _rows[lane], width, ref state, units)), ref next, lane);
            }

            outputI[n] += T.Sum(readI);
            outputQ[n] += T.Sum(readQ);
        }
    }

    /// <summary>
    /// Backpropagation through time, over the stretch that <see cref="Forward"/> has just seen. Adds to the equaliser's
    /// gradient.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public void Backward(
        ReadOnlySpan<float> i,
        ReadOnlySpan<float> q,
        ReadOnlySpan<float> gradientI,
        ReadOnlySpan<float> gradientQ,
        Span<double> gradient
    )
    {
        // Through a stretch that is not scored the gradients fade, and must not reach the slow denormal numbers.
        T negligible = T.Create(1e-20f);
        int width = _width,
            units = _shape.Units;
        float[] transposed = TransposedFeedback(),
            sums = new float[_rows.Length],
            atState = new float[width],
            atSum = new float[width];
        ref float readouts = ref _rows[_shape.ReadoutRow * width],
            readoutSums = ref sums[_shape.ReadoutRow * width],
            inputSums = ref sums[_shape.InputRow * width];
        for (int step = i.Length - 1; step >= 0; step--)
        {
            int n = _layer == 0 ? step : i.Length - 1 - step;
            ref float state = ref _states[step * width],
                next = ref _states[(step + 1) * width];
            for (int lane = 0; lane < width; lane += T.Count)
            {
                T after = T.Load(in next, lane),
                    derivative = T.Load(in atState[0], lane) * (T.Create(1) - (after * after));
                derivative &= T.LessThan(negligible, T.Abs(derivative));
                T.Store(derivative, ref atSum[0], lane);
                for (int unit = 0; unit < units; unit++)
                {
                    Accumulate(ref sums[0], (unit * width) + lane, derivative, Unsafe.Add(ref state, unit));
                }

                Accumulate(ref inputSums, lane, derivative, i[n]);
                Accumulate(ref inputSums, width + lane, derivative, q[n]);
                Accumulate(ref sums[_shape.BiasRow * width], lane, derivative, 1);
                Accumulate(ref readoutSums, lane, T.Load(in state, lane), gradientI[n]);
                Accumulate(ref readoutSums, width + lane, T.Load(in state, lane), gradientQ[n]);
            }

            for (int lane = 0; lane < width; lane += T.Count)
            {
                T read = T.MultiplyAdd(
                    T.Load(in readouts, lane),
                    T.Create(gradientI[n]),
                    T.Load(in readouts, width + lane) * T.Create(gradientQ[n])
                );
                T.Store(AddRows(read, ref transposed[lane], width, ref atSum[0], units), ref atState[0], lane);
            }
        }

        for (int row = 0; row < _shape.Rows; row++)
        {
            for (int unit = 0; unit < units; unit++)
            {
                gradient[_shape.Index(_layer, row, unit)] += sums[(row * width) + unit];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T AddRows(T sum, ref float rows, nint width, ref float factors, nint count)
    {
        for (nint row = 0; row < count; row++)
        {
            sum = T.MultiplyAdd(T.Load(in rows, row * width), T.Create(Unsafe.Add(ref factors, row)), sum);
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate(ref float sums, nint offset, T value, float factor) =>
        T.Store(T.MultiplyAdd(value, T.Create(factor), T.Load(in sums, offset)), ref sums, offset);

    // (e²ˣ − 1)/(e²ˣ + 1), which is 1 to single precision from x = 10.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Tanh(T x)
    {
        T growth = LaneMath.Exp2(T.Min(x, T.Create(10)) * T.Create(2.88539008f));
        return (growth - T.Create(1)) / (growth + T.Create(1));
    }

    private float[] TransposedFeedback()
    {
        float[] transposed = new float[_shape.Units * _width];
        for (int from = 0; from < _shape.Units; from++)
        {
            for (int to = 0; to < _shape.Units; to++)
            {
                transposed[(to * _width) + from] = _rows[(from * _width) + to];
            }
        }

        return transposed;
    }
}
