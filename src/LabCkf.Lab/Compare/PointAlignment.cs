using System.Numerics;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>
/// Training leaves a constellation at any angle, and its points in any order. Two that are alike look so only when one
/// is turned.
/// </summary>
internal static class PointAlignment
{
    private const int MostPointsTried = 128;

    // A turn must cut the distance to this share. Between unlike constellations the best angle would be chance.
    private const double WorthTurning = 0.7;

    // A symmetric constellation fits at several angles, which differ by no more than this in their distance.
    private const double AsGood = 1.05;
    private const double RoundingFloor = 1e-9;

    /// <returns>The anticlockwise turn, in whole degrees, that lays the points on the reference's. Often 0.</returns>
    public static int DegreesOnto(Complex[] reference, Complex[] points)
    {
        Complex[] tried = [.. RunFigures.Spread(points, MostPointsTried)];
        Dictionary<int, double> distances = Enumerable
            .Range(-179, 360)
            .ToDictionary(degrees => degrees, degrees => MeanSquareDistance(reference, Turned(tried, degrees)));
        double least = distances.Values.Min() + RoundingFloor;
        return least > WorthTurning * distances[0]
            ? 0
            : distances.Keys.Where(degrees => distances[degrees] <= AsGood * least).MinBy(Math.Abs);
    }

    public static Complex[] Turned(Complex[] points, int degrees)
    {
        var turn = Complex.FromPolarCoordinates(1, double.DegreesToRadians(degrees));
        return [.. points.Select(point => point * turn)];
    }

    /// <summary>From each point to the nearest of the reference.</summary>
    private static double MeanSquareDistance(Complex[] reference, Complex[] points)
    {
        double sum = 0;
        foreach (Complex point in points)
        {
            double nearest = double.MaxValue;
            foreach (Complex other in reference)
            {
                Complex gap = point - other;
                nearest = Math.Min(nearest, (gap.Real * gap.Real) + (gap.Imaginary * gap.Imaginary));
            }

            sum += nearest;
        }

        return sum / points.Length;
    }
}
