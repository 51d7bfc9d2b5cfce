namespace LabCkf;

/// <summary>
/// The textbook probabilistic shaping: p ∝ exp(−ν·|x|²), x being the points at unit power when equally likely.
/// </summary>
internal static class MaxwellBoltzmann
{
    /// <summary>Far beyond any useful ν: only the innermost ring of 1024-QAM is left.</summary>
    public const double MostExponent = 4000;

    // Were only a point at the origin left, there would be no power to scale.
    private const double DeepestNats = 25;

    public static Constellation Shape(Constellation points, double exponent)
    {
        Constellation uniform = points.WithProbabilities(null);
        double[] powers = [.. uniform.ToPoints().Select(x => (x.Real * x.Real) + (x.Imaginary * x.Imaginary))];
        double least = powers.Min();
        return uniform.WithProbabilities([
            .. powers.Select(power => Math.Exp(-Math.Min(DeepestNats, exponent * (power - least)))),
        ]);
    }

    /// <summary>The ν that gives this entropy, or comes nearest to it.</summary>
    public static double ExponentFor(Constellation points, double entropyBits)
    {
        double Excess(double exponent) => Shape(points, exponent).EntropyBits - entropyBits;
        return Excess(0) <= 0 ? 0
            : Excess(MostExponent) >= 0 ? MostExponent
            : MathNet.Numerics.RootFinding.Bisection.FindRoot(Excess, 0, MostExponent, 1e-10, 200);
    }
}
