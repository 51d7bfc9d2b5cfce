using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>What the receiver makes of one probe's frame, outside its false locks.</summary>
internal sealed class ProbeScore
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ProbeScore(ProbeFrame frame, Constellation centre, double noiseVariance, IDifferentiableLoss loss)
    {
        int length = frame.Symbols,
            locked = frame.LockedSymbols;
        float[] scratch = ArrayPool<float>.Shared.Rent(4 * length);
        Span<float> i = scratch.AsSpan(0, length),
            q = scratch.AsSpan(length, length),
            lossBits = scratch.AsSpan(2 * length, locked);
        Span<ushort> allSymbols = MemoryMarshal.Cast<float, ushort>(scratch.AsSpan(3 * length))[..length],
            symbols = allSymbols[..locked];
        frame.MoveOnto(centre, allSymbols, i, q);
        var samples = new PointSet(i[..locked], q[..locked]);
        GradientSum = new double[2 * centre.Order];
        VarianceGradientSum = loss.AddGradient(centre, symbols, samples, noiseVariance, lossBits, GradientSum);
        FalseLockLossBits = loss.FalseLockBits(allSymbols[locked..], new PointSet(i[locked..], q[locked..]));

        (PointLossBits, PointEnergy, PointSymbols) = (
            new double[centre.Order],
            new double[centre.Order],
            new int[centre.Order]
        );
        SumByPoint(centre.Points, symbols, samples, lossBits);
        ArrayPool<float>.Shared.Return(scratch);
    }

    /// <summary>The gradient of the summed loss, with the channel's errors held.</summary>
    public double[] GradientSum { get; }

    /// <summary>The loss summed over the symbols sent at each point.</summary>
    public double[] PointLossBits { get; }

    /// <summary>The same for |y − x|².</summary>
    public double[] PointEnergy { get; }

    public int[] PointSymbols { get; }

    /// <summary>The gradient of the summed loss against the receiver's σ²; zero for the network.</summary>
    public double VarianceGradientSum { get; }

    /// <summary>The network's loss summed over the false locks; null for the Gaussian receiver.</summary>
    public double? FalseLockLossBits { get; }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void SumByPoint(PointSet points, ReadOnlySpan<ushort> sent, PointSet samples, ReadOnlySpan<float> lossBits)
    {
        (double[] pointLossBits, double[] pointEnergy, int[] pointSymbols) = (PointLossBits, PointEnergy, PointSymbols);
        for (int n = 0; n < sent.Length; n++)
        {
            int point = sent[n];
            double energy = points.SquaredDistance(point, samples.I[n], samples.Q[n]);
            pointLossBits[point] += lossBits[n];
            pointEnergy[point] += energy;
            pointSymbols[point]++;
        }
    }
}
