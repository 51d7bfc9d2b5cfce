using System.Numerics;

namespace LabCkf;

/// <summary>Kingma and Ba's running moments. It gives the direction; the caller scales it and takes the step.</summary>
internal sealed class Adam(int count, double squareMomentum = 0.999)
{
    private const double Momentum = 0.9;

    // On a clean link the gradient is rounding error, which must not be scaled up to a whole step.
    private const double Epsilon = 1e-8;

    private readonly double[] _mean = new double[count];
    private readonly double[] _meanSquare = new double[count];
    private long _steps;

    /// <summary>Replaces the gradient with m̂/(√v̂ + ε), which is at most about 1 in size.</summary>
    public void Normalise(Span<double> gradient)
    {
        _steps++;
        double meanScale = 1 / (1 - Math.Pow(Momentum, _steps));
        double squareScale = 1 / (1 - Math.Pow(squareMomentum, _steps));
        int n = 0;
        for (; n <= gradient.Length - Vector<double>.Count; n += Vector<double>.Count)
        {
            var part = new Vector<double>(gradient[n..]);
            var mean = new Vector<double>(_mean, n);
            var meanSquare = new Vector<double>(_meanSquare, n);
            mean += (1 - Momentum) * (part - mean);
            meanSquare += (1 - squareMomentum) * ((part * part) - meanSquare);
            mean.CopyTo(_mean, n);
            meanSquare.CopyTo(_meanSquare, n);
            Vector<double> size = Vector.SquareRoot(meanSquare * squareScale) + Vector.Create(Epsilon);
            (mean * meanScale / size).CopyTo(gradient[n..]);
        }

        for (; n < gradient.Length; n++)
        {
            _mean[n] += (1 - Momentum) * (gradient[n] - _mean[n]);
            _meanSquare[n] += (1 - squareMomentum) * ((gradient[n] * gradient[n]) - _meanSquare[n]);
            gradient[n] = _mean[n] * meanScale / (Math.Sqrt(_meanSquare[n] * squareScale) + Epsilon);
        }
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(_steps);
        for (int n = 0; n < count; n++)
        {
            writer.Write(_mean[n]);
            writer.Write(_meanSquare[n]);
        }
    }

    public void Load(BinaryReader reader)
    {
        _steps = reader.ReadInt64();
        for (int n = 0; n < count; n++)
        {
            _mean[n] = reader.ReadDouble();
            _meanSquare[n] = reader.ReadDouble();
        }
    }
}
