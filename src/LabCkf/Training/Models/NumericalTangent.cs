using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace LabCkf;

/// <summary>Local axes for any model, from central differences of the points that it builds.</summary>
/// <remarks>
/// With J the Jacobian, its columns scaled to one length, the axes are (JᵀJ)^−½. That root changes smoothly from one
/// iteration to the next, so the filter's velocity keeps its meaning.
/// </remarks>
internal sealed class NumericalTangent : ITangent
{
    private const double RelativeStep = 1e-6;

    // A combination that hardly moves the points, such as a common scale, would otherwise be stepped far beyond where J
    // holds.
    private const double Damping = 0.01;

    private readonly Matrix<double> _toParameters,
        _fromPoints;

    public NumericalTangent(IConstellationModel model, ReadOnlySpan<double> parameters)
    {
        double[] centre = parameters.ToArray();
        Vector<double> Moved(int k, double by) =>
            Vector<double>.Build.Dense(
                model.Build([.. centre[..k], centre[k] + by, .. centre[(k + 1)..]]).Coordinates.ToArray()
            );
        Vector<double> Column(int k)
        {
            double step = RelativeStep * Math.Max(Math.Abs(centre[k]), 1e-3);
            Vector<double> change = Moved(k, step) - Moved(k, -step);
            return change.L2Norm() > 1e-13 ? change / (2 * step) : 0 * change;
        }

        Matrix<double> jacobian = Matrix<double>.Build.DenseOfColumnVectors(
            Enumerable.Range(0, centre.Length).Select(Column)
        );
        Matrix<double> units = Matrix<double>.Build.DiagonalOfDiagonalVector(
            jacobian.ColumnNorms(2).Map(length => length > 0 ? 1 / length : 0)
        );
        Matrix<double> scaled = jacobian * units;
        Evd<double> gram = scaled.TransposeThisAndMultiply(scaled).Evd(Symmetricity.Symmetric);
        Matrix<double> root = Matrix<double>.Build.DiagonalOfDiagonalVector(
            gram.D.Diagonal().Map(value => Math.Sqrt(Math.Abs(value)) / (Math.Abs(value) + Damping))
        );
        double coordinatesEach = (double)jacobian.RowCount / centre.Length;
        _toParameters = units * gram.EigenVectors * root * gram.EigenVectors.Transpose() * Math.Sqrt(coordinatesEach);
        _fromPoints = (jacobian * _toParameters).Transpose() / coordinatesEach;
    }

    public double[] ToParameters(double[] move) => [.. _toParameters * Vector<double>.Build.Dense(move)];

    public double[] FromPoints(double[] change) => [.. _fromPoints * Vector<double>.Build.Dense(change)];
}
