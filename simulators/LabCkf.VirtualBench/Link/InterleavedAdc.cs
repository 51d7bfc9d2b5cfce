using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf.VirtualBench;

/// <summary>
/// Converters that take turns. Unequal offsets give tones at multiples of the rate of one converter, and unequal gains
/// give images of the signal around those.
/// </summary>
internal static class InterleavedAdc
{
    // The errors belong to the instrument, so they are the same in every capture.
    private const ulong OffsetSeed = 1,
        GainSeed = 2;
    private const int RoundsAtOnce = 64;

    /// <param name="startCycles">Which converter takes the first sample, from 0 to 1.</param>
    public static void Apply(VirtualLinkSettings link, int channel, double startCycles, Span<float> volts)
    {
        if (link.AdcSpurDb == 0 && link.AdcImageDb == 0)
        {
            return;
        }

        double[] offsets = Errors(SeededRandom.Derive(OffsetSeed, channel), link.AdcWays, link.AdcSpurDb),
            gains = Errors(SeededRandom.Derive(GainSeed, channel), link.AdcWays, link.AdcImageDb);
        IEnumerable<int> ways = Enumerable
            .Range((int)(startCycles * link.AdcWays), RoundsAtOnce * link.AdcWays)
            .Select(sample => sample % link.AdcWays);
        float[] added = [.. ways.Select(way => (float)(link.SignalVrms * offsets[way]))],
            factors = [.. ways.Select(way => (float)(1 + gains[way]))];
        for (int start = 0; start < volts.Length; start += added.Length)
        {
            Span<float> part = volts.Slice(start, Math.Min(added.Length, volts.Length - start));
            TensorPrimitives.MultiplyAdd(part, factors.AsSpan(0, part.Length), added.AsSpan(0, part.Length), part);
        }
    }

    /// <summary>With no mean, and a mean square of <paramref name="levelDb"/>. At 0 dB there are none.</summary>
    private static double[] Errors(ulong seed, int ways, double levelDb)
    {
        var random = new SeededRandom(seed);
        double[] errors = [.. Enumerable.Range(0, ways).Select(_ => random.NextDouble())];
        TensorPrimitives.Subtract(errors, errors.Average(), errors);
        double rms = levelDb == 0 ? 0 : Math.Pow(10, levelDb / 20);
        TensorPrimitives.Multiply(errors, rms * Math.Sqrt(ways) / TensorPrimitives.Norm<double>(errors), errors);
        return errors;
    }
}
