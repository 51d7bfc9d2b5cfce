using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>Complex values with their real and imaginary parts in separate spans.</summary>
internal readonly ref struct PointSet
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PointSet(ReadOnlySpan<float> i, ReadOnlySpan<float> q)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(q.Length, i.Length);
        I = i;
        Q = q;
    }

    public ReadOnlySpan<float> I { get; }

    public ReadOnlySpan<float> Q { get; }

    /// <summary>Of an alphabet: −ln p for each point. Empty if the points are equally likely.</summary>
    public ReadOnlySpan<float> SurprisalNats { get; init; }

    public int Length => I.Length;

    public PointSet Slice(int start, int length) => new(I.Slice(start, length), Q.Slice(start, length));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double SquaredDistance(int point, double i, double q) =>
        ((i - I[point]) * (i - I[point])) + ((q - Q[point]) * (q - Q[point]));
}
