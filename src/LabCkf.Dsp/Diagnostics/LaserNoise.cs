namespace LabCkf.Dsp;

/// <summary>
/// Parts the carrier's phase into a random walk, which is linewidth, and a slow wander of its frequency.
/// </summary>
/// <param name="StepVariance">What the walk gains each symbol, in rad².</param>
/// <param name="WanderTurnsPerSymbol">From the lowest frequency to the highest; zero if the walk explains it.</param>
internal readonly record struct LaserNoise(double StepVariance, double WanderTurnsPerSymbol)
{
    private const int NearBlocks = 2;
    private const int FarBlocks = 18;

    /// <summary>The frequency is measured over this many blocks at a time.</summary>
    private const int FrequencyBlocks = 128;

    /// <summary>Chance spreads the frequencies over less than this many of their standard deviations.</summary>
    private const double WanderSigmas = 10;

    private static readonly double[] SecondDifference = [1, -2, 1];
    private static readonly double[] ThirdDifference = [1, -3, 3, -1];

    /// <param name="phases">As <see cref="CarrierPhase.BlockPhases"/>.</param>
    public static LaserNoise Of(double[] phases)
    {
        // A second difference is blind to the frequency, and a third to its slope too, but a third is noisier.
        double second = Growth(phases, SecondDifference, FarBlocks) / 2;
        double third = Growth(phases, ThirdDifference, FarBlocks / 2) / 6;
        double stepVariance = Math.Max(0, third > 0 && second > 1.5 * third ? third : second);

        const int Symbols = FrequencyBlocks * CarrierPhase.BlockSymbols;
        double[] steps = [.. phases.Skip(FrequencyBlocks).Zip(phases, (later, earlier) => later - earlier)];
        double spread = steps.Length == 0 ? 0 : steps.Max() - steps.Min();
        double chance = (stepVariance * Symbols) + (MeanSquare(phases, SecondDifference, 1) / 3);
        return new LaserNoise(
            stepVariance,
            spread > WanderSigmas * Math.Sqrt(chance) ? spread / Math.Tau / Symbols : 0
        );
    }

    /// <summary>
    /// How fast a difference's variance grows with its lag, for each symbol. Noise adds the same at any lag.
    /// </summary>
    private static double Growth(double[] phases, double[] difference, int farBlocks) =>
        (MeanSquare(phases, difference, farBlocks) - MeanSquare(phases, difference, NearBlocks))
        / ((farBlocks - NearBlocks) * CarrierPhase.BlockSymbols);

    private static double MeanSquare(double[] phases, double[] difference, int lag)
    {
        int count = phases.Length - (lag * (difference.Length - 1));
        double squares = 0;
        for (int first = 0; first < count; first++)
        {
            double sum = 0;
            for (int k = 0; k < difference.Length; k++)
            {
                sum += difference[k] * phases[first + (k * lag)];
            }

            squares += sum * sum;
        }

        return squares / count;
    }
}
