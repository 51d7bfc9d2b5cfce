using System.Numerics;
using System.Numerics.Tensors;
using LabCkf.Dsp;
using LabCkf.Numerics;

namespace LabCkf.Channels;

/// <summary>
/// A 2×2 filter that undoes PMD. As in a real receiver, it is learned from a training sequence that has met the link's
/// noise and Kerr effect. Of the PMD it is told only the mean, which sets its length.
/// </summary>
/// <remarks>It is held lossless, so it neither colours the noise nor removes residual dispersion.</remarks>
internal sealed class PmdEqualiser
{
    private const int BlockSymbols = 4096,
        LeastTerms = 4,
        TermsPerBlockPair = 6;

    private readonly double _edge;
    private readonly BandPolynomials _polynomials;
    private readonly JonesMatrix[] _coefficients;

    public PmdEqualiser(FibreSettings fibre)
    {
        var link = new SplitStepLink(fibre, BlockSymbols * fibre.SamplesPerSymbol);
        _edge = (1 + fibre.RollOff) / 2;

        // A polynomial needs about one term for each radian by which an axis turns from the centre to the edge.
        int terms = LeastTerms + (int)Math.Ceiling(Math.PI * _edge * fibre.PmdSpreadSymbols);
        double[] positions = [.. link.Frequencies.ToArray().Select(Position)];
        double[] weights = [.. link.Frequencies.ToArray().Select(f => Math.Pow(Pulse.Response(f, fibre.RollOff), 2))];
        _polynomials = new BandPolynomials(positions, weights, terms);

        JonesMatrix[] measured = Measure(link, fibre, blockPairs: 1 + (terms / TermsPerBlockPair));
        _coefficients = new JonesMatrix[terms];
        double[] values = new double[terms];
        for (int place = 0; place < measured.Length; place++)
        {
            _polynomials.Evaluate(positions[place], values);
            for (int term = 0; term < terms; term++)
            {
                _coefficients[term] += values[term] * measured[place];
            }
        }
    }

    /// <summary>What to apply at each of these frequencies, which are in symbol rates.</summary>
    public JonesMatrix[] At(ReadOnlySpan<float> frequencies)
    {
        var inverses = new JonesMatrix[frequencies.Length];
        double[] values = new double[_coefficients.Length];
        for (int place = 0; place < inverses.Length; place++)
        {
            _polynomials.Evaluate(Position(frequencies[place]), values);
            JonesMatrix fitted = default;
            for (int term = 0; term < values.Length; term++)
            {
                fitted += values[term] * _coefficients[term];
            }

            inverses[place] = fitted.NearestLossless().Adjoint;
        }

        return inverses;
    }

    public static void Apply(JonesMatrix[] matrices, FibreField spectrum)
    {
        Span<float> xI = spectrum.I(0),
            xQ = spectrum.Q(0),
            yI = spectrum.I(1),
            yQ = spectrum.Q(1);
        for (int n = 0; n < matrices.Length; n++)
        {
            (Complex x, Complex y) = matrices[n].Times(new(xI[n], xQ[n]), new(yI[n], yQ[n]));
            (xI[n], xQ[n]) = ((float)x.Real, (float)x.Imaginary);
            (yI[n], yQ[n]) = ((float)y.Real, (float)y.Imaginary);
        }
    }

    /// <summary>Σ received·sent†, which is the fibre's matrix times the raised cosine, at each place.</summary>
    /// <remarks>The sequences have flat spectra. Each is sent twice, with Y inverted, which tells X from Y.</remarks>
    private static JonesMatrix[] Measure(SplitStepLink link, FibreSettings fibre, int blockPairs)
    {
        var sums = new JonesMatrix[link.Frequencies.Length];
        var field = new FibreField(2, sums.Length);
        for (int block = 0; block < 2 * blockPairs; block++)
        {
            var random = new SeededRandom((ulong)(block / 2));
            float[] turnsX = [.. sums.Select(_ => (float)random.NextDouble())],
                turnsY = [.. sums.Select(_ => (float)random.NextDouble())];
            TensorPrimitives.Add(turnsY, 0.5f * (block % 2), turnsY);

            // The magnitude that symbols of unit power have on average.
            field.Clear();
            field.I(0).Fill(fibre.SamplesPerSymbol * MathF.Sqrt(BlockSymbols));
            field.I(0).CopyTo(field.I(1));
            Rotation.Apply(turnsX, 1, field.I(0), field.Q(0));
            Rotation.Apply(turnsY, 1, field.I(1), field.Q(1));
            link.FilterSpectrum(field, 0);
            link.ToTime(field);
            link.Propagate(field, SeededRandom.Derive((ulong)fibre.PmdSeed, block));
            link.ToSpectrum(field);
            link.FilterSpectrum(field, -fibre.LinkDispersionPsPerNm);
            for (int n = 0; n < sums.Length; n++)
            {
                Complex x = new(field.I(0)[n], field.Q(0)[n]),
                    y = new(field.I(1)[n], field.Q(1)[n]);
                Complex undoX = Complex.FromPolarCoordinates(1, -Math.Tau * turnsX[n]),
                    undoY = Complex.FromPolarCoordinates(1, -Math.Tau * turnsY[n]);
                sums[n] += new JonesMatrix(x * undoX, x * undoY, y * undoX, y * undoY);
            }
        }

        return sums;
    }

    private double Position(float frequency) => Math.Clamp(frequency / _edge, -1, 1);
}
