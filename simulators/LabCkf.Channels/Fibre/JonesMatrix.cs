using System.Numerics;
using LabCkf.Numerics;

namespace LabCkf.Channels;

/// <summary>(X, Y) ← (Xx·X + Xy·Y, Yx·X + Yy·Y).</summary>
internal readonly record struct JonesMatrix(Complex Xx, Complex Xy, Complex Yx, Complex Yy)
{
    public JonesMatrix Adjoint =>
        new(Complex.Conjugate(Xx), Complex.Conjugate(Yx), Complex.Conjugate(Xy), Complex.Conjugate(Yy));

    private double SquaredNorm => Power(Xx) + Power(Xy) + Power(Yx) + Power(Yy);

    public static JonesMatrix operator +(JonesMatrix a, JonesMatrix b) =>
        new(a.Xx + b.Xx, a.Xy + b.Xy, a.Yx + b.Yx, a.Yy + b.Yy);

    public static JonesMatrix operator *(Complex gain, JonesMatrix m) =>
        new(gain * m.Xx, gain * m.Xy, gain * m.Yx, gain * m.Yy);

    /// <summary>A lossless turn, of which all are equally likely.</summary>
    public static JonesMatrix RandomTurn(SeededRandom random)
    {
        Complex a = new(random.NextGaussian(), random.NextGaussian()),
            b = new(random.NextGaussian(), random.NextGaussian());
        return 1 / Math.Sqrt(Power(a) + Power(b)) * new JonesMatrix(a, b, -Complex.Conjugate(b), Complex.Conjugate(a));
    }

    /// <summary>The unitary factor of the polar decomposition.</summary>
    public JonesMatrix NearestLossless()
    {
        var cofactors = new JonesMatrix(Yy, -Xy, -Yx, Xx).Adjoint;
        JonesMatrix sum = this + (Complex.FromPolarCoordinates(1, ((Xx * Yy) - (Xy * Yx)).Phase) * cofactors);
        return Math.Sqrt(2 / sum.SquaredNorm) * sum;
    }

    public (Complex X, Complex Y) Times(Complex x, Complex y) => ((Xx * x) + (Xy * y), (Yx * x) + (Yy * y));

    /// <summary>To every sample. Their number is a power of two, and so a multiple of the vector's width.</summary>
    public void Apply(FibreField field)
    {
        Span<float> xI = field.I(0),
            xQ = field.Q(0),
            yI = field.I(1),
            yQ = field.Q(1);
        Factor xx = new(Xx),
            xy = new(Xy),
            yx = new(Yx),
            yy = new(Yy);
        for (int n = 0; n < xI.Length; n += Vector<float>.Count)
        {
            Vector<float> a = new(xI[n..]),
                b = new(xQ[n..]),
                c = new(yI[n..]),
                d = new(yQ[n..]);
            (xx.RealOf(a, b) + xy.RealOf(c, d)).CopyTo(xI[n..]);
            (xx.ImaginaryOf(a, b) + xy.ImaginaryOf(c, d)).CopyTo(xQ[n..]);
            (yx.RealOf(a, b) + yy.RealOf(c, d)).CopyTo(yI[n..]);
            (yx.ImaginaryOf(a, b) + yy.ImaginaryOf(c, d)).CopyTo(yQ[n..]);
        }
    }

    private static double Power(Complex z) => (z.Real * z.Real) + (z.Imaginary * z.Imaginary);

    /// <summary>Gives the parts of its product with i + jq.</summary>
    private readonly struct Factor(Complex value)
    {
        private readonly Vector<float> _real = new((float)value.Real),
            _imaginary = new((float)value.Imaginary);

        public Vector<float> RealOf(Vector<float> i, Vector<float> q) => (_real * i) - (_imaginary * q);

        public Vector<float> ImaginaryOf(Vector<float> i, Vector<float> q) => (_real * q) + (_imaginary * i);
    }
}
