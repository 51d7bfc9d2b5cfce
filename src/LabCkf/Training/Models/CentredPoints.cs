namespace LabCkf;

/// <summary>Holds the mean of the points at zero, in the probes as in the result.</summary>
/// <param name="points">A model whose parameters are all of the points, and its local axes theirs.</param>
internal sealed class CentredPoints(IConstellationModel points) : IConstellationModel, ITangent
{
    // A peak limit moves the mean again, by less each round. Two rounds are enough without one.
    private const int MostRounds = 500;
    private const double NegligibleMean = 1e-9;

    public double[] Start => Centred(points.Start);

    public IReadOnlyList<double>? Probabilities => points.Probabilities;

    public Constellation Build(ReadOnlySpan<double> parameters) => points.Build(Centred(parameters));

    public void Constrain(Span<double> parameters) => Centred(parameters).CopyTo(parameters);

    public ITangent TangentAt(ReadOnlySpan<double> parameters) => this;

    public double[] ToParameters(double[] move) => WithoutMean(move);

    public double[] FromPoints(double[] change) => WithoutMean(change);

    // With probabilities, steps are weighted by them, and Constrain is then the right projection by itself.
    private double[] WithoutMean(ReadOnlySpan<double> coordinates)
    {
        double[] copy = coordinates.ToArray();
        if (Probabilities is null)
        {
            ConstellationMean.Remove(copy);
        }

        return copy;
    }

    private double[] Centred(ReadOnlySpan<double> parameters)
    {
        double[] centred = parameters.ToArray();
        for (int round = 0; round < MostRounds; round++)
        {
            ConstellationMean.Remove(centred, Probabilities);
            points.Constrain(centred);
            if (ConstellationMean.Of(centred, Probabilities).Magnitude < NegligibleMean)
            {
                break;
            }
        }

        return centred;
    }
}
