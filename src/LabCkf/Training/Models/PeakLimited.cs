namespace LabCkf;

/// <summary>Keeps every point's power within a limit above the mean, in the probes as in the result.</summary>
/// <param name="points">A model whose parameters are points, i₀, q₀, i₁, q₁ …, each standing for equally many of the constellation's.</param>
internal sealed class PeakLimited(IConstellationModel points, double maxPaprDb) : IConstellationModel
{
    private readonly double _peakPower = Math.Pow(10, maxPaprDb / 10);

    public double[] Start => Limited(points.Start);

    public int Symmetry => points.Symmetry;

    public Constellation Build(ReadOnlySpan<double> parameters) => points.Build(Limited(parameters));

    public void Constrain(Span<double> parameters) => Limited(parameters).CopyTo(parameters);

    public ITangent TangentAt(ReadOnlySpan<double> parameters) => points.TangentAt(parameters);

    // The nearest set that has unit mean power and keeps the limit: the outer points go to the rim, and the rest share one gain.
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

        double[] ascending = [.. powers.Order()];
        double powerGain = 0,
            innerEnergy = 0;
        for (int inner = 1; inner <= ascending.Length; inner++)
        {
            // Any split overstates the total power, so the right one is that which allows the most gain.
            innerEnergy += ascending[inner - 1];
            powerGain = Math.Max(
                powerGain,
                (ascending.Length - ((ascending.Length - inner) * _peakPower)) / innerEnergy
            );
        }

        for (int k = 0; k < limited.Length; k++)
        {
            limited[k] *= Math.Sqrt(Math.Min(powerGain, _peakPower / powers[k / 2]));
        }

        return limited;
    }
}
