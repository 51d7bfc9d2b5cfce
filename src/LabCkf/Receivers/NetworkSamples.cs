using System.Numerics;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>Sent symbols with their received samples, as the network is fitted to them.</summary>
internal sealed record NetworkSamples(ushort[] Symbols, float[] I, float[] Q)
{
    public int Length => Symbols.Length;

    /// <summary>The frames end to end.</summary>
    public static NetworkSamples Join(IReadOnlyList<Frame> frames, IReadOnlyList<ReceivedFrame> received)
    {
        int total = received.Sum(frame => frame.Length);
        var samples = new NetworkSamples(new ushort[total], new float[total], new float[total]);
        for (int frame = 0, at = 0; frame < frames.Count; at += received[frame++].Length)
        {
            frames[frame].Symbols.CopyTo(samples.Symbols.AsMemory(at));
            received[frame].I.CopyTo(samples.I, at);
            received[frame].Q.CopyTo(samples.Q, at);
        }

        return samples;
    }

    /// <summary>
    /// Up to <paramref name="wanted"/> samples, none twice, mixed so that a false lock's burst does not fill a batch.
    /// </summary>
    public static NetworkSamples Draw(
        IReadOnlyList<Frame> frames,
        IReadOnlyList<ReceivedFrame> received,
        long wanted,
        ulong seed
    )
    {
        long total = frames.Sum(frame => (long)frame.Symbols.Length);
        if (
            total == 0
            || !frames.Select(frame => frame.Symbols.Length).SequenceEqual(received.Select(frame => frame.Length))
        )
        {
            throw new ArgumentException("Fitting needs at least one symbol, and one received sample for each.");
        }

        // A stride with no factor in common with the total visits each sample once; the golden ratio spreads the visits
        // best.
        long stride = (long)(total * 0.6180339887);
        while (BigInteger.GreatestCommonDivisor(stride, total) != 1)
        {
            stride++;
        }

        int count = (int)Math.Min(wanted, total);
        var samples = new NetworkSamples(new ushort[count], new float[count], new float[count]);
        long position = (long)(new SeededRandom(seed).NextDouble() * total);
        NetworkSamples all = Join(frames, received);
        for (int n = 0; n < count; n++)
        {
            (samples.Symbols[n], samples.I[n], samples.Q[n]) = (
                all.Symbols[position],
                all.I[position],
                all.Q[position]
            );
            position += stride;
            position -= position < total ? 0 : total;
        }

        return samples;
    }

    /// <summary>
    /// Where each point arrives on average, as i₀, q₀, i₁, q₁ …, and the mean squared distance from there.
    /// </summary>
    public (double[] Centres, double Variance) Clusters(int order)
    {
        double[] centres = new double[2 * order];
        int[] counts = new int[order];
        for (int n = 0; n < Length; n++)
        {
            centres[2 * Symbols[n]] += I[n];
            centres[(2 * Symbols[n]) + 1] += Q[n];
            counts[Symbols[n]]++;
        }

        for (int coordinate = 0; coordinate < centres.Length; coordinate++)
        {
            centres[coordinate] /= Math.Max(1, counts[coordinate / 2]);
        }

        double squares = 0;
        for (int n = 0; n < Length; n++)
        {
            double errorI = I[n] - centres[2 * Symbols[n]],
                errorQ = Q[n] - centres[(2 * Symbols[n]) + 1];
            squares += (errorI * errorI) + (errorQ * errorQ);
        }

        return (centres, squares / Length);
    }
}
