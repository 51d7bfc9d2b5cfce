using System.Numerics.Tensors;

namespace LabCkf.Channels;

/// <summary>
/// Polynomials that are orthonormal under weights that are even about zero, so that a least-squares fit is one sum for
/// each. Stieltjes's recurrence gives them: c[k + 1]·p[k + 1](x) = x·p[k](x) − c[k]·p[k − 1](x).
/// </summary>
internal sealed class BandPolynomials
{
    private readonly double[] _norms;

    public BandPolynomials(double[] positions, double[] weights, int count)
    {
        _norms = new double[count];

        // Both carry the root of the weight.
        double[] before = new double[weights.Length],
            current = [.. weights.Select(Math.Sqrt)];
        for (int k = 0; k < count; k++)
        {
            _norms[k] = TensorPrimitives.Norm<double>(current);
            TensorPrimitives.Divide(current, _norms[k], current);
            TensorPrimitives.Multiply(before, -_norms[k], before);
            TensorPrimitives.MultiplyAdd(positions, current, before, before);
            (before, current) = (current, before);
        }
    }

    public void Evaluate(double position, Span<double> values)
    {
        double before = 0,
            next = 1;
        for (int k = 0; k < values.Length; k++)
        {
            values[k] = next / _norms[k];
            (before, next) = (values[k], (position * values[k]) - (_norms[k] * before));
        }
    }
}
