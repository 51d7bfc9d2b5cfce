using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>All that is linear after the curve, up to the output of one capture's equaliser.</summary>
/// <param name="Image">For the conjugate, since I and Q need not be treated alike.</param>
internal sealed record OutputFilter(Complex[] Direct, Complex[] Image, Complex Offset)
{
    // The receiver has equalised the link already, so these need only undo the twin's own filter and a pre-distortion.
    private const int DirectTaps = 21;
    private const int ImageTaps = 9;

    public static OutputFilter Fit(Signal matched, Signal arrived, SymbolRange range)
    {
        using var scratch = new Scratch();
        Regressor[] regressors =
        [
            new(matched, DirectTaps),
            new(scratch.Conjugate(matched), ImageTaps),
            new(scratch.Signal(matched.Length).Fill(1), 1),
        ];
        Complex[][] filters = LeastSquares.Fit(regressors, arrived, range);
        return new OutputFilter(filters[0], filters[1], filters[2][0]);
    }

    public Signal Apply(Signal matched, Signal output)
    {
        var image = new Complex[DirectTaps];
        Image.CopyTo(image, (DirectTaps - ImageTaps) / 2);
        Signal inside = output.Fill(Offset).Slice(DirectTaps / 2, output.Length - DirectTaps + 1);
        Fir.Add(matched.I, [.. Direct.Zip(image, (a, b) => a + b)], Complex.One, inside);
        Fir.Add(matched.Q, [.. Direct.Zip(image, (a, b) => a - b)], Complex.ImaginaryOne, inside);
        return output;
    }
}
