using LabCkf.Numerics;

namespace LabCkf.Tests;

/// <summary>A random constellation and noisy samples of it.</summary>
internal sealed record NoisyPoints(Constellation Constellation, ushort[] Sent, ReceivedFrame Received)
{
    public static NoisyPoints Draw(int order, int length, double sigma, ulong seed)
    {
        var random = new SeededRandom(seed);
        var constellation = new Constellation([.. Enumerable.Range(0, 2 * order).Select(_ => random.NextGaussian())]);
        ushort[] sent = SymbolSequences.Uniform(order, length, seed);
        (float[] i, float[] q) = new Frame(constellation, sent).Modulate();
        GaussianNoise.AddReference(seed, (float)sigma, i, q);
        return new NoisyPoints(constellation, sent, new ReceivedFrame(i, q));
    }
}
