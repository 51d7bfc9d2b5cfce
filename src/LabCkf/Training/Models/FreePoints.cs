namespace LabCkf;

/// <summary>Every coordinate is a parameter. The points keep the start's labels.</summary>
internal sealed class FreePoints(Constellation start) : IConstellationModel, ITangent
{
    public double[] Start => start.Coordinates.ToArray();

    public Constellation Build(ReadOnlySpan<double> parameters) => new(parameters, start.Labels);

    public void Constrain(Span<double> parameters) => Constellation.ScaleToUnitPower(parameters);

    public ITangent TangentAt(ReadOnlySpan<double> parameters) => this;

    public double[] ToParameters(double[] move) => move;

    public double[] FromPoints(double[] change) => change;
}
