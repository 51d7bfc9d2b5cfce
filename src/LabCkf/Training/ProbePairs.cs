using System.Numerics.Tensors;

namespace LabCkf;

internal static class ProbePairs
{
    /// <summary>
    /// For each displacement, a frame of the points plus it and a frame of the points less it, at unit power and with
    /// the same symbols.
    /// </summary>
    public static Frame[] Frames(
        Constellation points,
        IReadOnlyList<double[]> displacements,
        ReadOnlyMemory<ushort> symbols
    ) =>
        Frames(new Frame(points, symbols), points.Coordinates.ToArray(), displacements, probe => new Constellation(
            probe,
            probabilities: points.Probabilities
        ));

    /// <summary>
    /// The same around any parameter vector. The frames are <paramref name="centre"/> but for their points.
    /// </summary>
    public static Frame[] Frames(
        Frame centre,
        double[] parameters,
        IEnumerable<double[]> displacements,
        Func<double[], Constellation> build
    )
    {
        Frame Displaced(double[] displacement, int sign)
        {
            double[] probe = new double[parameters.Length];
            TensorPrimitives.MultiplyAdd<double>(displacement, sign, parameters, probe);
            return centre with { Constellation = build(probe) };
        }

        return
        [
            .. displacements.SelectMany(displacement =>
                new[] { Displaced(displacement, 1), Displaced(displacement, -1) }
            ),
        ];
    }
}
