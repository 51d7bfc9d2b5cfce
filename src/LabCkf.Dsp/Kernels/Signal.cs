using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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

    public Signal Add(Signal other)
    {
        TensorPrimitives.Add(I, other.I, I);
        TensorPrimitives.Add(Q, other.Q, Q);
        return this;
    }

    public Signal Subtract(Signal other)
    {
        TensorPrimitives.Subtract(I, other.I, I);
        TensorPrimitives.Subtract(Q, other.Q, Q);
        return this;
    }

    public Signal Scale(double factor)
    {
        TensorPrimitives.Multiply(I, (float)factor, I);
        TensorPrimitives.Multiply(Q, (float)factor, Q);
        return this;
    }

    /// <summary>z[n] ← z[n]·conj(other[n]). The length is a whole number of vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Signal TimesConjugate(Signal other)
    {
        Span<float> ownI = I,
            ownQ = Q,
            otherI = other.I,
            otherQ = other.Q;
        for (int n = 0; n < ownI.Length; n += Vector<float>.Count)
        {
            Vector<float> aI = new(ownI[n..]),
                aQ = new(ownQ[n..]),
                bI = new(otherI[n..]),
                bQ = new(otherQ[n..]);
            ((aI * bI) + (aQ * bQ)).CopyTo(ownI[n..]);
            ((aQ * bI) - (aI * bQ)).CopyTo(ownQ[n..]);
        }

        return this;
    }

    /// <summary>z[n] ← z[n] + a[n]·conj(b[n]). The length is a whole number of vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTimesConjugate(Signal a, Signal b)
    {
        static Span<Vector<float>> Vectors(Span<float> floats) => MemoryMarshal.Cast<float, Vector<float>>(floats);
        Span<Vector<float>> sumI = Vectors(I),
            sumQ = Vectors(Q),
            aI = Vectors(a.I),
            aQ = Vectors(a.Q),
            bI = Vectors(b.I),
            bQ = Vectors(b.Q);
        for (int n = 0; n < sumI.Length; n++)
        {
            (Vector<float> i, Vector<float> q, Vector<float> otherI, Vector<float> otherQ) = (
                aI[n],
                aQ[n],
                bI[n],
                bQ[n]
            );
            sumI[n] += (i * otherI) + (q * otherQ);
            sumQ[n] += (q * otherI) - (i * otherQ);
        }
    }

    /// <summary>Copies to the start of the destination, and returns all of that.</summary>
    public Signal CopyTo(Signal destination)
    {
        I.CopyTo(destination.I);
        Q.CopyTo(destination.Q);
        return destination;
    }

    /// <summary>|z[n]|², which overwrites I.</summary>
    public Span<float> ToPowers()
    {
        TensorPrimitives.Multiply(I, I, I);
        TensorPrimitives.MultiplyAdd(Q, Q, I, I);
        return I;
    }

    /// <summary>The strongest sample. I is overwritten, as by <see cref="ToPowers"/>.</summary>
    public (int Index, double Power) Peak()
    {
        Span<float> powers = ToPowers();
        float most = TensorPrimitives.Max(powers);
        return (powers.IndexOf(most), most);
    }

    public double MeanPower() => Energy() / Length;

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
