using System.Numerics;

namespace LabCkf;

/// <summary>Finds the turns that bring a constellation onto itself.</summary>
internal sealed class RotationalSymmetry
{
    // Sorted by I, so that a search for a point looks at one narrow column.
    private readonly Complex[] _points;
    private readonly double[] _i;

    public RotationalSymmetry(Constellation constellation)
    {
        _points = constellation.ToPoints();
        _i = Array.ConvertAll(_points, point => point.Real);
        Array.Sort(_i, _points);
    }

    /// <summary>Whether 1/<paramref name="fold"/> of a turn brings every point that near to a point.</summary>
    public bool Holds(int fold, double tolerance)
    {
        Complex turn = Complex.FromPolarCoordinates(1, Math.Tau / fold);
        return _points.All(point => HasPointNear(point * turn, tolerance));
    }

    public int LargestFold(double tolerance)
    {
        // A still smaller turn would leave every point near itself, whatever the shape.
        int finest = (int)(Math.Tau * _points.Max(point => point.Magnitude) / (2 * tolerance));
        for (int fold = Math.Min(_points.Length, finest); fold > 1; fold--)
        {
            if (Holds(fold, tolerance))
            {
                return fold;
            }
        }

        return 1;
    }

    private bool HasPointNear(Complex place, double tolerance)
    {
        int found = Array.BinarySearch(_i, place.Real - (2 * tolerance));
        for (int point = found < 0 ? ~found : found; point < _i.Length && _i[point] <= place.Real + tolerance; point++)
        {
            if ((place - _points[point]).Magnitude <= tolerance)
            {
                return true;
            }
        }

        return false;
    }
}
