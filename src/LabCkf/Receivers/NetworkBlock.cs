using System.Runtime.CompilerServices;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// The network's activations for a block of symbols, one symbol a lane, and the gradient summed over blocks.
/// </summary>
internal readonly ref struct NetworkBlock<T>
    where T : unmanaged, ILanes<T>
{
    public const int Symbols = 64;
    private const float Log2E = 1.44269504f;

    // Smaller probabilities change no sum, and their products would be slow denormal numbers.
    private const float SmallestLog2 = -60;

    private readonly NetworkShape _shape;
    private readonly ReadOnlySpan<float> _weights;
    private readonly Span<float> _i,
        _q,
        _sentLogits,
        _normalisers;
    private readonly Span<float> _hidden,
        _hiddenDeltas,
        _hiddenBySymbol,
        _outputs;
    private readonly Span<float> _paddedHiddenLayer,
        _outputWeightSums,
        _laneSums;

    public NetworkBlock(NetworkShape shape, ReadOnlySpan<float> weights, Span<float> memory)
    {
        _shape = shape;
        _weights = weights;
        int padded = Padded(shape);
        memory[..MemoryFloats(shape)].Clear();
        _i = Take(ref memory, Symbols);
        _q = Take(ref memory, Symbols);
        _sentLogits = Take(ref memory, Symbols);
        _normalisers = Take(ref memory, Symbols);
        LossBits = Take(ref memory, Symbols);
        _hidden = Take(ref memory, shape.Hidden * Symbols);
        _hiddenDeltas = Take(ref memory, shape.Hidden * Symbols);
        _hiddenBySymbol = Take(ref memory, padded * Symbols);
        _outputs = Take(ref memory, shape.Order * Symbols);
        _paddedHiddenLayer = Take(ref memory, 3 * padded);
        _outputWeightSums = Take(ref memory, shape.Order * padded);
        _laneSums = Take(ref memory, (shape.OutputWeights + shape.Order) * T.Count);
        for (int unit = 0; unit < shape.Hidden; unit++)
        {
            _paddedHiddenLayer[unit] = weights[2 * unit];
            _paddedHiddenLayer[padded + unit] = weights[(2 * unit) + 1];
            _paddedHiddenLayer[(2 * padded) + unit] = weights[shape.HiddenBiases + unit];
        }
    }

    public Span<float> LossBits { get; }

    private ReadOnlySpan<float> OutputWeights => _weights[_shape.OutputWeights.._shape.OutputBiases];

    public static int MemoryFloats(NetworkShape shape) =>
        (Symbols * (5 + (2 * shape.Hidden) + Padded(shape) + shape.Order))
        + ((3 + shape.Order) * Padded(shape))
        + ((shape.OutputWeights + shape.Order) * T.Count);

    /// <summary>
    /// Returns the summed cross-entropy, and leaves the unnormalised probabilities for <see cref="Backward"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public float Forward(ReadOnlySpan<ushort> symbols, ReadOnlySpan<float> i, ReadOnlySpan<float> q)
    {
        i.CopyTo(_i);
        q.CopyTo(_q);
        for (int unit = 0; unit < _shape.Hidden; unit++)
        {
            T weightI = T.Create(_weights[2 * unit]),
                weightQ = T.Create(_weights[(2 * unit) + 1]),
                bias = T.Create(_weights[_shape.HiddenBiases + unit]);
            for (int n = 0; n < Symbols; n += T.Count)
            {
                T.Store(
                    Activate(weightI, T.Load(in _i[0], n), weightQ, T.Load(in _q[0], n), bias),
                    ref _hidden[unit * Symbols],
                    n
                );
            }
        }

        for (int point = 0; point < _shape.Order; point++)
        {
            T bias = T.Create(_weights[_shape.OutputBiases + point]);
            for (int n = 0; n < Symbols; n += T.Count)
            {
                T.Store(bias, ref _outputs[point * Symbols], n);
            }
        }

        NetworkKernel.AddProduct<T>(OutputWeights, _shape.Hidden, 1, _hidden, _outputs, Symbols);
        for (int n = 0; n < symbols.Length; n++)
        {
            _sentLogits[n] = _outputs[(symbols[n] * Symbols) + n];
        }

        for (int n = 0; n < Symbols; n += 2 * T.Count)
        {
            Softmax(n);
        }

        LossBits[symbols.Length..].Clear();
        T total = T.Create(0);
        for (int n = 0; n < Symbols; n += T.Count)
        {
            total += T.Load(in LossBits[0], n);
        }

        return T.Sum(total);
    }

    /// <summary>Leaves the gradient, in nats, at the logits and at the hidden units' inputs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Backward(ReadOnlySpan<ushort> symbols)
    {
        _normalisers[symbols.Length..].Clear();
        ref float outputs = ref _outputs[0];
        for (int n = 0; n < Symbols; n += T.Count)
        {
            T normaliser = T.Load(in _normalisers[0], n);
            for (nint at = n; at < _outputs.Length; at += Symbols)
            {
                T.Store(T.Load(in outputs, at) * normaliser, ref outputs, at);
            }
        }

        for (int n = 0; n < symbols.Length; n++)
        {
            _outputs[(symbols[n] * Symbols) + n] -= 1;
        }

        _hiddenDeltas.Clear();
        NetworkKernel.AddProduct<T>(OutputWeights, 1, _shape.Hidden, _outputs, _hiddenDeltas, Symbols);
        for (int at = 0; at < _hidden.Length; at += T.Count)
        {
            T slope = T.Select(
                T.LessThan(T.Create(0), T.Load(in _hidden[0], at)),
                T.Create(1),
                T.Create(NetworkShape.LeakSlope)
            );
            T.Store(T.Load(in _hiddenDeltas[0], at) * slope, ref _hiddenDeltas[0], at);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void AccumulateWeightGradient()
    {
        // The product wants one unit a lane, and working the activations out again is quicker than transposing them.
        int padded = Padded(_shape);
        for (int unit = 0; unit < padded; unit += T.Count)
        {
            T weightI = T.Load(in _paddedHiddenLayer[0], unit),
                weightQ = T.Load(in _paddedHiddenLayer[padded], unit),
                bias = T.Load(in _paddedHiddenLayer[2 * padded], unit);
            for (int n = 0; n < Symbols; n++)
            {
                T.Store(
                    Activate(weightI, T.Create(_i[n]), weightQ, T.Create(_q[n]), bias),
                    ref _hiddenBySymbol[unit],
                    n * padded
                );
            }
        }

        NetworkKernel.AddProduct<T>(_outputs, Symbols, 1, _hiddenBySymbol, _outputWeightSums, padded);
        for (int unit = 0; unit < _shape.Hidden; unit++)
        {
            T sumI = T.Create(0),
                sumQ = sumI,
                sum = sumI;
            for (int n = 0; n < Symbols; n += T.Count)
            {
                T delta = T.Load(in _hiddenDeltas[unit * Symbols], n);
                sumI = T.MultiplyAdd(delta, T.Load(in _i[0], n), sumI);
                sumQ = T.MultiplyAdd(delta, T.Load(in _q[0], n), sumQ);
                sum += delta;
            }

            AddLanes(2 * unit, sumI);
            AddLanes((2 * unit) + 1, sumQ);
            AddLanes(_shape.HiddenBiases + unit, sum);
        }

        for (int point = 0; point < _shape.Order; point++)
        {
            T sum = T.Create(0);
            for (int n = 0; n < Symbols; n += T.Count)
            {
                sum += T.Load(in _outputs[point * Symbols], n);
            }

            AddLanes(_shape.OutputWeights + point, sum);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void InputGradient(Span<float> gradientI, Span<float> gradientQ)
    {
        Span<float> sums = stackalloc float[2 * Symbols];
        NetworkKernel.AddProduct<T>(_weights[.._shape.HiddenBiases], 1, 2, _hiddenDeltas, sums, Symbols);
        for (int n = 0; n < gradientI.Length; n++)
        {
            gradientI[n] = Log2E * sums[n];
            gradientQ[n] = Log2E * sums[Symbols + n];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void ReadWeightGradient(Span<float> gradient)
    {
        int padded = Padded(_shape);
        for (int weight = 0; weight < _shape.OutputWeights; weight++)
        {
            gradient[weight] = Log2E * T.Sum(T.Load(in _laneSums[weight * T.Count], 0));
        }

        for (int point = 0; point < _shape.Order; point++)
        {
            gradient[_shape.OutputBiases + point] =
                Log2E * T.Sum(T.Load(in _laneSums[(_shape.OutputWeights + point) * T.Count], 0));
            for (int unit = 0; unit < _shape.Hidden; unit++)
            {
                gradient[_shape.OutputWeights + (point * _shape.Hidden) + unit] =
                    Log2E * _outputWeightSums[(point * padded) + unit];
            }
        }
    }

    private static int Padded(NetworkShape shape) => (((shape.Hidden - 1) / (2 * T.Count)) + 1) * 2 * T.Count;

    private static Span<float> Take(scoped ref Span<float> memory, int length)
    {
        Span<float> taken = memory[..length];
        memory = memory[length..];
        return taken;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Activate(T weightI, T i, T weightQ, T q, T bias)
    {
        T sum = T.MultiplyAdd(weightI, i, T.MultiplyAdd(weightQ, q, bias));
        return T.Max(sum, sum * T.Create(NetworkShape.LeakSlope));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddLanes(int index, T value) =>
        T.Store(T.Load(in _laneSums[index * T.Count], 0) + value, ref _laneSums[index * T.Count], 0);

    // Two vectors of symbols at once, so that neither waits for its own running maximum or sum.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Softmax(int first)
    {
        ref float low = ref _outputs[first],
            high = ref _outputs[first + T.Count];
        nint length = _outputs.Length;
        T largestLow = T.Load(in low, 0),
            largestHigh = T.Load(in high, 0);
        for (nint at = Symbols; at < length; at += Symbols)
        {
            largestLow = T.Max(largestLow, T.Load(in low, at));
            largestHigh = T.Max(largestHigh, T.Load(in high, at));
        }

        T log2E = T.Create(Log2E),
            smallest = T.Create(SmallestLog2),
            sumLow = T.Create(0),
            sumHigh = sumLow;
        for (nint at = 0; at < length; at += Symbols)
        {
            T oddsLow = LaneMath.Exp2(T.Max((T.Load(in low, at) - largestLow) * log2E, smallest));
            T oddsHigh = LaneMath.Exp2(T.Max((T.Load(in high, at) - largestHigh) * log2E, smallest));
            T.Store(oddsLow, ref low, at);
            T.Store(oddsHigh, ref high, at);
            sumLow += oddsLow;
            sumHigh += oddsHigh;
        }

        Finish(first, largestLow, sumLow);
        Finish(first + T.Count, largestHigh, sumHigh);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Finish(int first, T largest, T sum)
    {
        T.Store(T.Create(1) / sum, ref _normalisers[first], 0);
        T.Store(
            T.MultiplyAdd(largest - T.Load(in _sentLogits[first], 0), T.Create(Log2E), LaneMath.Log2(sum)),
            ref LossBits[first],
            0
        );
    }
}
