using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>What the receiver's equaliser would do differently for another waveform.</summary>
/// <remarks>Like the real one, it gives the least squared error and is then scaled to unit gain.</remarks>
internal sealed record TwinEqualiser(Complex[] Taps, Complex Offset)
{
    /// <summary>Enough to undo a change of the longest pre-distortion filter, nearly.</summary>
    public const int MostTaps = 21;

    private const int MostTrainingSymbols = 1 << 15;

    /// <param name="clean">With no noise, at about unit power.</param>
    /// <param name="addNoise">Its noise must not be the frames' own, which may be short and repeated.</param>
    public static TwinEqualiser Fit(Signal clean, Signal sent, SymbolRange inside, int taps, Action<Signal> addNoise)
    {
        using var scratch = new Scratch();
        int length = Math.Min(inside.Length, MostTrainingSymbols);
        var training = new SymbolRange(inside.Start + ((inside.Length - length) / 2), length);
        SymbolRange read = Widened(training, taps);
        Signal noisy = scratch.Copy(clean.Slice(read));
        addNoise(noisy);
        Regressor[] regressors = [new(noisy, taps), new(scratch.Signal(read.Length).Fill(1), 1)];
        Complex[] filter = LeastSquares.Fit(regressors, sent.Slice(read), training with { Start = taps / 2 })[0];

        (Complex cleanMean, Complex sentMean) = (clean.Slice(inside).Mean(), sent.Slice(inside).Mean());
        Complex[] sums = Correlation.Of(clean.Slice(Widened(inside, taps)), sent.Slice(inside), taps);
        Complex along = filter
            .Zip(sums, (tap, sum) => tap * ((sum / inside.Length) - (cleanMean * Complex.Conjugate(sentMean))))
            .Aggregate(Complex.Add);
        Complex gain = along / (sent.Slice(inside).MeanPower() - sentMean.Power());
        Complex[] scaled = [.. filter.Select(tap => tap / gain)];
        return new TwinEqualiser(scaled, sentMean - (cleanMean * scaled.Aggregate(Complex.Add)));
    }

    /// <summary>The samples that it reads for a range of its output.</summary>
    public SymbolRange InputOf(SymbolRange output) => Widened(output, Taps.Length);

    /// <summary>From those of <see cref="InputOf"/>.</summary>
    public void Apply(Signal input, Signal output)
    {
        Fir.Add(input.I, Taps, Complex.One, output.Fill(Offset));
        Fir.Add(input.Q, Taps, Complex.ImaginaryOne, output);
    }

    private static SymbolRange Widened(SymbolRange range, int taps) =>
        new(range.Start - (taps / 2), range.Length + taps - 1);
}
