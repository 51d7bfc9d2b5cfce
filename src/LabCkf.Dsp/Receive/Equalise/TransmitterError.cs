using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>What is left once the carrier is taken off: y = Gain·(x + Image∗conj(x) + Leak) + n.</summary>
/// <remarks>
/// The fit runs from the sent symbols to the received ones, so noise does not shrink the gain as it does the
/// equaliser's.
/// The correction filters the received symbols alone: nothing of the sent ones is subtracted from the output.
/// </remarks>
internal sealed record TransmitterError(Complex Gain, Complex[] Image, Complex Leak)
{
    public double ImagePower => Image.Sum(tap => tap.Power());

    public static TransmitterError Fit(Signal received, Signal sent, SymbolRange usable, int taps)
    {
        using var scratch = new Scratch();
        Regressor[] regressors =
        [
            new(sent, 1),
            new(scratch.Conjugate(sent), taps),
            new(scratch.Signal(sent.Length).Fill(1), 1),
        ];
        Complex[][] fitted = LeastSquares.Fit(regressors, received, Equaliser.Training(usable));
        Complex gain = fitted[0][0];
        return new TransmitterError(gain, [.. fitted[1].Select(tap => tap / gain)], fitted[2][0] / gain);
    }

    /// <summary>What the transmitter makes of the sent symbols, at unit gain.</summary>
    public Signal Apply(Signal sent, Signal output)
    {
        using var scratch = new Scratch();
        Fir.AddCentred(scratch.Conjugate(sent), Image, sent.CopyTo(output));
        return output.Add(Leak);
    }

    /// <summary>
    /// With V = y/Gain − Leak and G the image's response, X = (V − G·conj V)/(1 − G(f)·conj G(−f)). The input is
    /// overwritten.
    /// </summary>
    public Signal Undo(Signal received, Signal output)
    {
        received.Add(-Gain * Leak);

        Complex Direct(double frequency) =>
            1 / (1 - (Taps.Response(Image, frequency) * Complex.Conjugate(Taps.Response(Image, -frequency))));
        int half = Image.Length / 2;
        Complex[] direct = Taps.Design(half, frequency => Direct(frequency) / Gain);
        Complex[] mirror = Taps.Design(half, frequency =>
            -Taps.Response(Image, frequency) * Direct(frequency) / Complex.Conjugate(Gain)
        );
        Signal inside = output.Fill(0).Slice(half, output.Length - (2 * half));
        Fir.Add(received.I, [.. direct.Zip(mirror, (a, b) => a + b)], Complex.One, inside);
        Fir.Add(received.Q, [.. direct.Zip(mirror, (a, b) => a - b)], Complex.ImaginaryOne, inside);
        return output;
    }

    /// <summary>The part of the sent symbols' mean that the light did not carry.</summary>
    /// <remarks>
    /// The light's carrier is the mean plus <see cref="Leak"/>, and an AC-coupled transmitter makes that sum zero.
    /// A receiver may turn the carrier down, but never up or round: it would gain a noiseless pilot, whose phase came
    /// from the known symbols. So it keeps the share of the carrier that comes nearest to the mean.
    /// </remarks>
    public Complex LostPartOf(Complex sentMean)
    {
        Complex carrier = sentMean + Leak;
        double keptShare = Math.Clamp((sentMean * Complex.Conjugate(carrier)).Real / (carrier.Power() + 1e-30), 0, 1);
        return sentMean - (keptShare * carrier);
    }

    /// <summary>Sending I + j·H·Q gives an image of (1 − H)/(1 + H).</summary>
    public IqError AsIqError(double symbolRateHz) =>
        IqError.Fit(
            frequency => (1 - Taps.Response(Image, frequency)) / (1 + Taps.Response(Image, frequency)),
            symbolRateHz
        );
}
