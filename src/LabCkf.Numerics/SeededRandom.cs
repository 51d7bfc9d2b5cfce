using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>SplitMix64. Unlike <see cref="Random"/>, its sequence cannot change with the runtime.</summary>
internal sealed class SeededRandom(ulong seed)
{
    private const ulong GoldenGamma = 0x9E3779B97F4A7C15;
    private ulong _state = seed;

    /// <summary>A seed of its own for each path, such as (iteration, frame), whatever the order of use.</summary>
    public static ulong Derive(ulong seed, params ReadOnlySpan<long> path)
    {
        foreach (long step in path)
        {
            seed = Mix(Mix(seed + GoldenGamma) ^ (ulong)step);
        }

        return seed;
    }

    public ulong NextUInt64() => Mix(_state += GoldenGamma);

    /// <summary>Uniform on [0, 1).</summary>
    public double NextDouble() => (NextUInt64() >> 11) * (1.0 / (1UL << 53));

    /// <summary>Uniform on 0 to <paramref name="count"/> − 1.</summary>
    public int Next(int count) => (int)Math.BigMul(NextUInt64(), (ulong)count, out _);

    public double NextGaussian() => Math.Sqrt(-2 * Math.Log(1 - NextDouble())) * double.CosPi(2 * NextDouble());

    public void Shuffle<T>(Span<T> items)
    {
        for (int last = items.Length - 1; last > 0; last--)
        {
            int other = Next(last + 1);
            (items[last], items[other]) = (items[other], items[last]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
