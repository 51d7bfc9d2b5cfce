namespace LabCkf;

/// <summary>Every coordinate is a parameter. The points keep the start's labels and probabilities.</summary>
internal sealed class FreePoints(Constellation start) : IConstellationModel, ITangent
{
    public double[] Start => start.Coordinates.ToArray();

    public IReadOnlyList<double>? Probabilities => start.Probabilities;

    public Constellation Build(ReadOnlySpan<double> parameters) => new(parameters, start.Labels, Probabilities);

    public void Constrain(Span<double> parameters) =>
        Constellation.ScaleToUnitPower(parameters, Probabilities?.ToArray());

    public ITangent TangentAt(ReadOnlySpan<double> parameters) => this;

    public double[] ToParameters(double[] move) => move;

    public double[] FromPoints(double[] change) => change;
}
