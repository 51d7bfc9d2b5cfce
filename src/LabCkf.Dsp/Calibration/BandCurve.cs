using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>Smooth curves over the measured band, held as evenly spaced values. Places run from 0 to 1.</summary>
internal static class BandCurve
{
    public const int Knots = 33;

    /// <summary>A knot is a line fitted to the values within this many knots of it.</summary>
    private const double ReachKnots = 1.5;

    /// <summary>Phases are unwrapped over this many sums, so that one tone in a fade cannot slip a turn.</summary>
    private const int PhaseSums = 256;

    /// <summary>Between knots it is straight, and beyond the band it is level.</summary>
    public static double At(IReadOnlyList<double> knots, double place)
    {
        double along = Math.Clamp(place, 0, 1) * (knots.Count - 1);
        int below = Math.Min((int)along, knots.Count - 2);
        return double.Lerp(knots[below], knots[below + 1], along - below);
    }

    public static double[] Through(IEnumerable<(double Place, double Value)> points)
    {
        LineFit[] lines = [.. Enumerable.Range(0, Knots).Select(_ => new LineFit())];
        foreach ((double place, double value) in points)
        {
            double along = place * (Knots - 1);
            int last = Math.Min(Knots - 1, (int)(along + ReachKnots));
            for (int knot = Math.Max(0, (int)Math.Ceiling(along - ReachKnots)); knot <= last; knot++)
            {
                lines[knot].Add(along, value);
            }
        }

        return [.. lines.Select((line, knot) => line.At(knot))];
    }

    /// <summary>The unwrapped phase in radians of values that are evenly spaced from place 0 to 1.</summary>
    public static double[] PhaseOf(Complex[] values)
    {
        double stepRad = values.Zip(values.Skip(1), (a, b) => b * Complex.Conjugate(a)).Aggregate(Complex.Add).Phase;
        var points = new List<(double Place, double Value)>();
        double phase = 0;
        foreach (int[] group in Enumerable.Range(0, values.Length).Chunk(values.Length / PhaseSums))
        {
            Complex sum = group
                .Select(n => values[n] * Complex.FromPolarCoordinates(1, -n * stepRad))
                .Aggregate(Complex.Add);
            phase += Math.IEEERemainder(sum.Phase - phase, Math.Tau);
            points.Add((group.Average() / (values.Length - 1), phase + (group.Average() * stepRad)));
        }

        return Through(points);
    }
}
