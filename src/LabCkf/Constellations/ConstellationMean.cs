using System.Numerics;

namespace LabCkf;

/// <summary>The mean of the points: a carrier, which an AC-coupled transmitter does not send.</summary>
internal static class ConstellationMean
{
    /// <summary>−40 dB. A weaker carrier is of no use to a phase search.</summary>
    private const double LeastNotable = 0.01;

    /// <summary>Each point counts as often as it is sent.</summary>
    public static Complex Mean(this Constellation constellation) =>
        Of(constellation.Coordinates, constellation.Probabilities);

    public static bool HasMean(this Constellation constellation) => constellation.Mean().Magnitude >= LeastNotable;

    /// <summary>The mean's power over the constellation's.</summary>
    public static double MeanDb(this Constellation constellation) => 20 * Math.Log10(constellation.Mean().Magnitude);

    /// <summary>The points less their mean, at unit power again.</summary>
    public static Constellation Centred(this Constellation constellation)
    {
        double[] coordinates = constellation.Coordinates.ToArray();
        Remove(coordinates, constellation.Probabilities);
        return new Constellation(coordinates, constellation.Labels, constellation.Probabilities);
    }

    /// <param name="coordinates">i₀, q₀, i₁, q₁ …</param>
    public static Complex Of(ReadOnlySpan<double> coordinates, IReadOnlyList<double>? probabilities = null)
    {
        Complex sum = 0;
        for (int k = 0; k < coordinates.Length; k += 2)
        {
            sum += (probabilities?[k / 2] ?? 1) * new Complex(coordinates[k], coordinates[k + 1]);
        }

        return probabilities is null ? sum / (coordinates.Length / 2) : sum;
    }

    /// <param name="coordinates">Points, or a gradient or a step on them: i₀, q₀, i₁, q₁ …</param>
    public static void Remove(Span<double> coordinates, IReadOnlyList<double>? probabilities = null)
    {
        Complex mean = Of(coordinates, probabilities);
        for (int k = 0; k < coordinates.Length; k += 2)
        {
            coordinates[k] -= mean.Real;
            coordinates[k + 1] -= mean.Imaginary;
        }
    }
}
