using System.Numerics;

namespace LabCkf.Api;

internal sealed class UserModel : IConstellationModel
{
    private const int MostParameters = 2 * Constellation.MaxOrder;

    private readonly IPointModel _model;

    public UserModel(IPointModel model)
    {
        (_model, Start) = (model, [.. model.Start]);
        if (Start.Length is 0 or > MostParameters || !Array.TrueForAll(Start, double.IsFinite))
        {
            throw new BadInputException($"A model needs 1 to {MostParameters} finite parameters. Check its Start.");
        }

        Order = model.Points(Start).Length;
    }

    public double[] Start { get; }

    public int Order { get; }

    public Constellation Build(ReadOnlySpan<double> parameters)
    {
        Complex[] points = _model.Points(parameters);
        return points.Length == Order
            ? points.ToConstellation()
            : throw new BadInputException(
                $"The model gave {Order} points at first and {points.Length} now. Give as many every time."
            );
    }
}
