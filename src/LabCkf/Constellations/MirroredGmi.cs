using System.Numerics;
using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>The bit-wise loss on AWGN of one quadrant's points and their mirror images, by quadrature.</summary>
/// <remarks>
/// A quadrant is i₀, q₀, i₁, q₁ … at unit power, in the order of its labels. Two more bits say which axes a point
/// is mirrored in. Every quadrant then has the same loss, so only the first is sent.
/// </remarks>
internal sealed class MirroredGmi
{
    private const double Momentum = 0.85;

    // The step, in σ² over one point's share of the loss. It grows until the gradient reverses, and then shrinks.
    private const double FirstStepSize = 0.25;
    private const double StepGrowth = 1.1;
    private const double StepCut = 0.6;

    // Keeps the nodes from lining up with the borders between the points of a grid.
    private const double NodeTurnRad = 0.4;

    // The trapezoid rule's nodes for noise of unit variance, gathered by their weight.
    private readonly (double Weight, Complex[] Nodes)[] _circles;

    /// <param name="step">Between the rule's nodes, in σ.</param>
    /// <param name="reach">Of the outermost, in σ.</param>
    private MirroredGmi(double step, double reach)
    {
        int most = (int)(reach / step);
        int[] axis = [.. Enumerable.Range(-most, (2 * most) + 1)];
        Complex unit = Complex.FromPolarCoordinates(step, NodeTurnRad);
        _circles =
        [
            .. axis.SelectMany(a => axis.Select(b => new Complex(a, b)))
                .Where(node => node.Magnitude * step <= reach)
                .GroupBy(node => (node * Complex.Conjugate(node)).Real, node => node * unit)
                .Select(circle => (Math.Exp(-circle.Key * step * step) * step * step / Math.PI, circle.ToArray())),
        ];
    }

    /// <summary>Good enough to find the way.</summary>
    public static MirroredGmi Rough { get; } = new(step: 0.95, reach: 2.7);

    /// <summary>Good enough to tell two optima apart.</summary>
    public static MirroredGmi Fine { get; } = new(step: 0.55, reach: 3.4);

    public static Constellation Unfold(double[] quadrant) =>
        new(
            [
                .. Enumerable
                    .Range(0, 4 * quadrant.Length)
                    .Select(k => Sign(k, quadrant) * quadrant[k % quadrant.Length]),
            ],
            [.. Enumerable.Range(0, 2 * quadrant.Length)]
        );

    /// <summary>Gradient descent with momentum, in place.</summary>
    public void Descend(double[] quadrant, double variance, int steps)
    {
        double[] velocity = new double[quadrant.Length];
        double[] move = new double[quadrant.Length];
        double[] lastGradient = new double[quadrant.Length];
        double stepSize = FirstStepSize * variance * quadrant.Length / 2;
        for (int step = 0; step < steps; step++)
        {
            double[] gradient = LossAndGradient(quadrant, variance).Gradient;
            stepSize *= TensorPrimitives.Dot<double>(gradient, lastGradient) < 0 ? StepCut : StepGrowth;
            lastGradient = gradient;
            TensorPrimitives.Multiply(gradient, -stepSize, move);
            TensorPrimitives.MultiplyAdd<double>(velocity, Momentum, move, velocity);
            TensorPrimitives.MultiplyAdd<double>(velocity, Momentum, move, move);
            TensorPrimitives.Add<double>(quadrant, move, quadrant);
            Constellation.ScaleToUnitPower(quadrant);
        }
    }

    /// <summary>The loss, and its gradient along the sphere of unit power.</summary>
    public (double LossBits, double[] Gradient) LossAndGradient(double[] quadrant, double variance)
    {
        int count = quadrant.Length / 2;
        (float[] i, float[] q, int[] labels) = (new float[4 * count], new float[4 * count], new int[4 * count]);
        for (int point = 0; point < labels.Length; point++)
        {
            i[point] = (float)(Sign(2 * point, quadrant) * quadrant[2 * (point % count)]);
            q[point] = (float)(Sign((2 * point) + 1, quadrant) * quadrant[(2 * (point % count)) + 1]);
            labels[point] = point;
        }

        double lossBits = 0;
        double[] unfolded = new double[4 * quadrant.Length];
        double[] part = new double[unfolded.Length];
        foreach ((double weight, Complex[] nodes) in _circles)
        {
            Array.Clear(part);
            lossBits += weight / count * AddCircle(new PointSet(i, q), labels, nodes, variance, part);
            TensorPrimitives.MultiplyAdd<double>(part, weight / count, unfolded, unfolded);
        }

        double[] gradient = new double[quadrant.Length];
        for (int k = 0; k < unfolded.Length; k++)
        {
            gradient[k % gradient.Length] += Sign(k, quadrant) * unfolded[k];
        }

        double outward = TensorPrimitives.Dot<double>(gradient, quadrant) / count;
        TensorPrimitives.MultiplyAdd<double>(quadrant, -outward, gradient, gradient);
        return (lossBits, gradient);
    }

    // Of coordinate k of the whole constellation. The second copy mirrors I, the third Q and the fourth both.
    private static int Sign(int k, double[] quadrant) => ((k / quadrant.Length) >> (k % 2) & 1) == 0 ? 1 : -1;

    private static double AddCircle(PointSet points, int[] labels, Complex[] nodes, double variance, double[] gradient)
    {
        int length = nodes.Length * points.Length / 4;
        (ushort[] sent, float[] i, float[] q) = (new ushort[length], new float[length], new float[length]);
        double sigma = Math.Sqrt(variance);
        for (int n = 0; n < length; n++)
        {
            (int point, int node) = Math.DivRem(n, nodes.Length);
            sent[n] = (ushort)point;
            i[n] = (float)(points.I[point] + (sigma * nodes[node].Real));
            q[n] = (float)(points.Q[point] + (sigma * nodes[node].Imaginary));
        }

        float[] lossBits = new float[length];
        LikelihoodGradient.AddBitwise(points, labels, sent, new PointSet(i, q), variance, lossBits, gradient);
        return TensorPrimitives.Sum(lossBits);
    }
}
