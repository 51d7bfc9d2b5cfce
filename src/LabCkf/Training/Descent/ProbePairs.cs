namespace LabCkf;

internal static class ProbePairs
{
    /// <summary>For each displacement, a frame of the points plus it and a frame of the points less it, at unit power and with the same symbols.</summary>
    public static Frame[] Frames(Constellation points, IReadOnlyList<double[]> displacements, ReadOnlyMemory<byte> symbols) =>
        [.. displacements.SelectMany(displacement => new[] { new Frame(Displaced(points, displacement, 1), symbols), new Frame(Displaced(points, displacement, -1), symbols) })];

    private static Constellation Displaced(Constellation points, double[] displacement, int sign)
    {
        Span<double> coordinates = stackalloc double[displacement.Length];
        for (int n = 0; n < coordinates.Length; n++)
        {
            coordinates[n] = points.Coordinates[n] + (sign * displacement[n]);
        }

        return new Constellation(coordinates);
    }
}
