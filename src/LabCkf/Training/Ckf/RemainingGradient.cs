using System.Numerics;
using System.Numerics.Tensors;
using static LabCkf.CkfConstants.Evidence;

namespace LabCkf;

/// <summary>
/// The gradient that shows only in the probes' mean losses, averaged over iterations and kept as far as it stands out
/// from noise.
/// </summary>
/// <remarks>
/// Converters, drivers and modulators answer to a signal's low moments, so the few directions that change those are
/// estimated apart:
/// one number stands out from noise long before a whole vector does.
/// </remarks>
/// <param name="parameters">The dimension of the space that the probes span.</param>
internal sealed class RemainingGradient(int order, int parameters)
{
    private const double LeastMeanSquare = 1e-20;

    // The gradients of the moments |x|⁴, |x|⁶, x, x² and x⁴, up to a factor.
    private static readonly Func<Complex, Complex>[] MomentGradients =
    [
        x => x * x * Complex.Conjugate(x),
        x => x * x * x * Complex.Conjugate(x * x),
        _ => Complex.One,
        _ => Complex.ImaginaryOne,
        Complex.Conjugate,
        x => Complex.ImaginaryOne * Complex.Conjugate(x),
        x => Complex.Conjugate(x * x * x),
        x => Complex.ImaginaryOne * Complex.Conjugate(x * x * x),
    ];

    private readonly ShrunkAverage[] _moments = [.. MomentGradients.Select(_ => new ShrunkAverage(1))];
    private readonly ShrunkAverage _lasting = new(2 * order, parameters),
        _recent = new(2 * order, parameters);

    /// <summary>Never zero: a constraint can undo a probe altogether, as a zero mean does a common shift.</summary>
    public static double MeanSquare(double[] offset, int dimension) =>
        Math.Max(LeastMeanSquare, TensorPrimitives.SumOfSquares<double>(offset) / dimension);

    /// <param name="offsets">Each pair's probes are the centre ± this.</param>
    /// <param name="unexplainedBits">
    /// Half the difference of each pair's losses, less what the other parts of the gradient predict.
    /// </param>
    /// <param name="trust">This iteration's weight.</param>
    /// <param name="memory">The factor by which earlier iterations fade.</param>
    public double[] Update(
        Constellation centre,
        double[][] offsets,
        double[] unexplainedBits,
        double trust,
        double memory
    )
    {
        double[] gradient = new double[2 * order],
            sample = new double[gradient.Length];
        double[] meanSquares = [.. offsets.Select(offset => MeanSquare(offset, Math.Min(parameters, gradient.Length)))];
        foreach ((double[] direction, ShrunkAverage size) in MomentDirections(centre).Zip(_moments))
        {
            size.Fade(memory);
            for (int pair = 0; pair < offsets.Length; pair++)
            {
                size.Add(
                    [
                        unexplainedBits[pair]
                            * TensorPrimitives.Dot<double>(direction, offsets[pair])
                            / meanSquares[pair],
                    ],
                    trust * meanSquares[pair]
                );
            }

            TensorPrimitives.MultiplyAdd<double>(direction, size.Estimate()[0], gradient, gradient);
        }

        // The long average finds what is faint; the short one corrects it where the constellation has since moved on.
        foreach ((ShrunkAverage rest, double restMemory) in new[] { (_lasting, memory), (_recent, RecentMemory) })
        {
            rest.Fade(restMemory);
            for (int pair = 0; pair < offsets.Length; pair++)
            {
                double leftBits = unexplainedBits[pair] - TensorPrimitives.Dot<double>(gradient, offsets[pair]);
                TensorPrimitives.Multiply(offsets[pair], leftBits / meanSquares[pair], sample);
                rest.Add(sample, trust * meanSquares[pair]);
            }

            TensorPrimitives.Add<double>(gradient, rest.Estimate(), gradient);
        }

        return gradient;
    }

    public void Save(BinaryWriter writer) =>
        Array.ForEach([.. _moments, _lasting, _recent], average => average.Save(writer));

    public void Load(BinaryReader reader) =>
        Array.ForEach([.. _moments, _lasting, _recent], average => average.Load(reader));

    /// <summary>
    /// Orthonormal, and at right angles to a change of power. A moment that cannot change gives zeros.
    /// </summary>
    private static IEnumerable<double[]> MomentDirections(Constellation centre)
    {
        var directions = new List<double[]>();
        foreach (Func<Complex, Complex> gradientAt in MomentGradients.Prepend(x => x))
        {
            double[] direction = centre
                .ToPoints()
                .Select((x, point) => gradientAt(x) * centre.WeightOf(point))
                .ToCoordinates();
            foreach (double[] earlier in directions)
            {
                TensorPrimitives.MultiplyAdd<double>(
                    earlier,
                    -TensorPrimitives.Dot<double>(earlier, direction),
                    direction,
                    direction
                );
            }

            double length = TensorPrimitives.Norm<double>(direction);
            TensorPrimitives.Multiply(direction, length > 1e-6 ? 1 / length : 0, direction);
            directions.Add(direction);
        }

        return directions.Skip(1);
    }
}
