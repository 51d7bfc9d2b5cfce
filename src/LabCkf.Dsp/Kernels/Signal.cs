using System.Numerics;
using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf.Dsp;

/// <summary>Complex samples, with the real and imaginary parts in separate arrays.</summary>
internal readonly struct Signal(Memory<float> i, Memory<float> q)
{
    private const int RunLength = 1024;
    private static readonly float[] Counting = [.. Enumerable.Range(0, RunLength).Select(n => (float)n)];

    public Span<float> I => i.Span;

    public Span<float> Q => q.Span;

    public int Length => i.Length;

    public Complex this[int index] => new(I[index], Q[index]);

    public Signal Slice(int start, int length) => new(i.Slice(start, length), q.Slice(start, length));

    public Signal Slice(SymbolRange range) => Slice(range.Start, range.Length);

    public Signal Fill(Complex value)
    {
        I.Fill((float)value.Real);
        Q.Fill((float)value.Imaginary);
        return this;
    }

    public Signal Add(Complex value)
    {
        TensorPrimitives.Add(I, (float)value.Real, I);
        TensorPrimitives.Add(Q, (float)value.Imaginary, Q);
        return this;
    }

    public Complex Mean() => new Complex(TensorPrimitives.Sum(I), TensorPrimitives.Sum(Q)) / Length;

    /// <summary>Σ|z|².</summary>
    public double Energy() => (double)TensorPrimitives.SumOfSquares(I) + TensorPrimitives.SumOfSquares(Q);

    /// <summary>Σ|z − other|².</summary>
    public double SquaredDistance(Signal other) =>
        Math.Pow(TensorPrimitives.Distance(I, other.I), 2) + Math.Pow(TensorPrimitives.Distance(Q, other.Q), 2);

    /// <summary>
    /// z[n] ← z[n]·exp(j·2π·n·turnsPerSample), in runs, since single precision cannot hold a long capture's angle.
    /// </summary>
    public Signal Shift(double turnsPerSample)
    {
        Span<float> turns = stackalloc float[RunLength];
        for (int start = 0; start < Length; start += RunLength)
        {
            Signal run = Slice(start, Math.Min(RunLength, Length - start));
            TensorPrimitives.Multiply(Counting, (float)turnsPerSample, turns);
            TensorPrimitives.Add(turns, (float)(start * turnsPerSample % 1), turns);
            Rotation.Apply(turns[..run.Length], 1, run.I, run.Q);
        }

        return this;
    }
}
