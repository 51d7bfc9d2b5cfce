using System.Numerics.Tensors;

namespace LabCkf.Dsp;

/// <summary>How well a pattern fits one channel at each half symbol around a position.</summary>
/// <param name="Contrasts">The correlation's power over what unrelated symbols give.</param>
/// <param name="ChancePower">What they give.</param>
internal sealed record Profile(double[] Contrasts, double ChancePower)
{
    /// <summary>From the middle, in half symbols.</summary>
    public int Peak => 1 + TensorPrimitives.IndexOfMax<double>(Contrasts.AsSpan(1..^1)) - Reach;

    public bool StandsOut => this[Peak] > PreambleSearch.Significant;

    /// <summary>The peak's place between the half symbols.</summary>
    public double FinePeak =>
        Peak + Taps.PeakOffset(Math.Sqrt(this[Peak - 1]), Math.Sqrt(this[Peak]), Math.Sqrt(this[Peak + 1]));

    private int Reach => Contrasts.Length / 2;

    public double this[int offset] => Contrasts[offset + Reach];

    public static Profile Of(HalfSymbolSignal channel, Signal pattern, int position, int reach)
    {
        Signal sample = channel.From(0, Math.Min(channel.Symbols, 4 * pattern.Length));
        double chance = (sample.MeanPower() * pattern.Energy()) + 1e-20;
        return new Profile(
            [.. channel.Correlate(pattern, position, reach).Select(sum => sum.Power() / chance)],
            chance
        );
    }

    public double PowerAt(int offset) => this[offset] * ChancePower;

    public Profile Plus(Profile other) =>
        this with
        {
            Contrasts = [.. Contrasts.Zip(other.Contrasts, (a, b) => a + b)],
        };
}
