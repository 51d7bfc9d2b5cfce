namespace LabCkf;

/// <summary>
/// What the transmitter does to the pulse-shaped I and to Q: a curve, a filter, and a gain that gives the drive its RMS
/// back.
/// </summary>
/// <param name="Curve">c₁, c₃, c₅ … of y = c₁x + c₃x³ + c₅x⁵ …, x being in units of the drive's RMS.</param>
/// <param name="Fir">An odd number of taps, one symbol apart and centred.</param>
internal sealed record Predistortion(IReadOnlyList<double> Curve, IReadOnlyList<double> Fir)
{
    public const int MostCurveTerms = 3;
    public const int MostFirTaps = 15;

    /// <summary>x + Σ wₖ·He₂ₖ₊₁(x)/√(2k + 1)!, and a symmetric filter whose middle tap is 1.</summary>
    /// <remarks>
    /// On a Gaussian signal Hermite polynomials are uncorrelated and equally strong, so their weights can be tuned
    /// apart. Powers of x cannot.
    /// </remarks>
    /// <param name="sideTaps">From the middle outwards.</param>
    public static Predistortion From(ReadOnlySpan<double> hermiteWeights, ReadOnlySpan<double> sideTaps)
    {
        double[][] hermite =
        [
            [-3, 1],
            [15, -10, 1],
            [-105, 105, -21, 1],
        ];
        double[] factorials = [6, 120, 5040],
            curve = new double[hermiteWeights.Length + 1],
            side = [.. sideTaps];
        curve[0] = 1;
        for (int term = 0; term < hermiteWeights.Length; term++)
        {
            for (int power = 0; power < hermite[term].Length; power++)
            {
                curve[power] += hermiteWeights[term] * hermite[term][power] / Math.Sqrt(factorials[term]);
            }
        }

        // Rounded here, so that what a run records is exactly what it sent.
        static double[] Short(IEnumerable<double> values, int decimals) =>
            [.. values.Select(value => Math.Round(value, decimals) + 0.0)];
        return new Predistortion(Short(curve, 7), Short([.. Enumerable.Reverse(side), 1, .. side], 4));
    }
}
