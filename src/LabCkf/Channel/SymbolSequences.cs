using System.Runtime.CompilerServices;
using LabCkf.Numerics;

namespace LabCkf;

internal static class SymbolSequences
{
    // A power of two, so that finding the slice of a level rounds nothing.
    private const int Slices = 2048;

    /// <summary>Each point as nearly at its probability as the length allows, shuffled. For training.</summary>
    public static ushort[] Balanced(Constellation constellation, int length, ulong seed)
    {
        if (constellation.Probabilities is not { } probabilities)
        {
            return Balanced(constellation.Order, length, seed);
        }

        // Even steps from a random start: each count is off by less than one, and right on average.
        var random = new SeededRandom(seed);
        double start = random.NextDouble();
        ushort[] symbols = Quantiles(probabilities, length, n => (n + start) / length);
        random.Shuffle<ushort>(symbols);
        return symbols;
    }

    /// <summary>Independent draws, as an ideal distribution matcher would give. For tests.</summary>
    public static ushort[] Independent(Constellation constellation, int length, ulong seed)
    {
        var random = new SeededRandom(seed);
        return constellation.Probabilities is { } probabilities
            ? Quantiles(probabilities, length, _ => random.NextDouble())
            : Uniform(constellation.Order, length, seed);
    }

    /// <summary>Each point as nearly equally often as the length allows, shuffled.</summary>
    public static ushort[] Balanced(int order, int length, ulong seed)
    {
        var random = new SeededRandom(seed);
        ushort[] symbols = new ushort[length];
        int first = random.Next(order);
        for (int n = 0; n < length; n++)
        {
            symbols[n] = (ushort)((first + n) % order);
        }

        random.Shuffle<ushort>(symbols);
        return symbols;
    }

    /// <summary>Independent and equally likely.</summary>
    public static ushort[] Uniform(int order, int length, ulong seed)
    {
        var random = new SeededRandom(seed);
        ushort[] symbols = new ushort[length];
        for (int n = 0; n < length; n++)
        {
            symbols[n] = (ushort)random.Next(order);
        }

        return symbols;
    }

    private static ushort[] Quantiles(IReadOnlyList<double> probabilities, int length, Func<int, double> level)
    {
        // A point that is never sent has no share of the range, not even its end.
        int[] points = [.. Enumerable.Range(0, probabilities.Count).Where(point => probabilities[point] > 0)];
        double[] ends = new double[points.Length - 1];
        for (int k = 0; k < ends.Length; k++)
        {
            ends[k] = (k == 0 ? 0 : ends[k - 1]) + probabilities[points[k]];
        }

        // Most slices of the range lie within one point's share, so a search from a slice's start is soon over.
        int[] sliceStarts = new int[Slices + 1];
        for (int slice = 1; slice <= Slices; slice++)
        {
            sliceStarts[slice] = PlaceOf((double)slice / Slices, ends, sliceStarts[slice - 1]);
        }

        ushort[] symbols = new ushort[length];
        for (int n = 0; n < length; n++)
        {
            double value = level(n);
            symbols[n] = (ushort)points[PlaceOf(value, ends, sliceStarts[(int)(value * Slices)])];
        }

        return symbols;
    }

    /// <summary>The first share, from <paramref name="place"/> on, that does not end below the level.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int PlaceOf(double level, double[] ends, int place)
    {
        while (place < ends.Length && ends[place] < level)
        {
            place++;
        }

        return place;
    }
}
