namespace LabCkf;

/// <summary>Keeps every point's power within a limit above the mean, in the probes as in the result.</summary>
/// <param name="points">A model whose parameters are points, i₀, q₀, i₁, q₁ …</param>
internal sealed class PeakLimited(IConstellationModel points, double maxPaprDb) : IConstellationModel
{
    private readonly double _peakPower = Math.Pow(10, maxPaprDb / 10);

    public double[] Start => Limited(points.Start);

    public int Symmetry => points.Symmetry;

    public IReadOnlyList<double>? Probabilities => points.Probabilities;

    public Constellation Build(ReadOnlySpan<double> parameters) => points.Build(Limited(parameters));

    public void Constrain(Span<double> parameters) => Limited(parameters).CopyTo(parameters);

    public ITangent TangentAt(ReadOnlySpan<double> parameters) => points.TangentAt(parameters);

    // The nearest set that has unit mean power and keeps the limit: the outer points go to the rim, and the rest share
    // one gain.
    private double[] Limited(ReadOnlySpan<double> parameters)
    {
        double[] limited = parameters.ToArray(),
            powers = new double[limited.Length / 2];
        for (int point = 0; point < powers.Length; point++)
        {
            // A point at the origin has no direction in which to be pushed out.
            limited[2 * point] += limited[2 * point] == 0 && limited[(2 * point) + 1] == 0 ? 1e-9 : 0;
            powers[point] =
                (limited[2 * point] * limited[2 * point]) + (limited[(2 * point) + 1] * limited[(2 * point) + 1]);
        }

        double powerGain = PowerGain(powers);
        for (int k = 0; k < limited.Length; k++)
        {
            limited[k] *= Math.Sqrt(Math.Min(powerGain, _peakPower / powers[k / 2]));
        }

        return limited;
    }

    private double PowerGain(double[] powers)
    {
        double powerGain = 0;
        double innerEnergy = 0;
        double outerWeight = powers.Length;
        foreach (int point in Enumerable.Range(0, powers.Length).OrderBy(point => powers[point]))
        {
            double weight = Probabilities?[point] * powers.Length ?? 1;
            innerEnergy += weight * powers[point];
            outerWeight -= weight;

            // Any split overstates the total power, so the right one is that which allows the most gain.
            double allowed = innerEnergy > 0 ? (powers.Length - (outerWeight * _peakPower)) / innerEnergy : 0;
            powerGain = Math.Max(powerGain, allowed);
        }

        return powerGain;
    }
}
