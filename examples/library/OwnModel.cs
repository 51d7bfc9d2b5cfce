using System.Numerics;
using LabCkf.Api;

namespace LibraryExamples;

/// <summary>Sixteen points on two rings. The parameters are the inner ring's radius and its turn in radians.</summary>
internal sealed class OwnModel : IPointModel
{
    public IReadOnlyList<double> Start => [0.8, 0.1];

    public Complex[] Points(ReadOnlySpan<double> parameters) =>
        [.. Ring(5, parameters[0], parameters[1]), .. Ring(11, 1, 0)];

    private static IEnumerable<Complex> Ring(int points, double radius, double turnRad) =>
        Enumerable
            .Range(0, points)
            .Select(point => Complex.FromPolarCoordinates(radius, turnRad + (Math.Tau * point / points)));
}
