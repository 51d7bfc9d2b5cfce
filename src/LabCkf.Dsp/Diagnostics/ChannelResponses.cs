using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>The taps from the sent symbols to each of the scope's channels.</summary>
internal sealed record ChannelResponses(Complex[][] OfChannel)
{
    private const int Span = 15;
    private const int MostSymbols = 1 << 15;

    /// <summary>The signal's phase on the scope's I channel, or on the stronger of two.</summary>
    public double ArrivalTurns =>
        OfChannel.Chunk(2).Select(pair => Taps.Response(pair[0], 0)).MaxBy(gain => gain.Magnitude).Phase / Math.Tau;

    /// <summary>Each channel's part of the signal's power.</summary>
    public double[] Shares()
    {
        double[] powers = [.. OfChannel.Select(taps => taps.Sum(tap => tap.Power()))];
        return [.. powers.Select(power => power / powers.Sum())];
    }

    /// <summary>From the three middle taps, weighted so that the tails of a copy some symbols away cancel.</summary>
    public double WeakerPairShare()
    {
        static double Power(Complex[] taps) =>
            (
                (2 * taps[taps.Length / 2])
                + taps.ElementAtOrDefault((taps.Length / 2) - 1)
                + taps.ElementAtOrDefault((taps.Length / 2) + 1)
            ).Power();
        double[] pairs = [.. OfChannel.Chunk(2).Select(pair => pair.Sum(Power))];
        return pairs.Length < 2 ? 0 : pairs.Min() / pairs.Sum();
    }

    /// <summary>A real channel also holds the symbols' mirror image, which is fitted to keep it out.</summary>
    public static ChannelResponses Of(SampledCapture capture, CarrierPhase carrier)
    {
        using var scratch = new Scratch();
        SymbolRange range = capture.Usable with { Length = Math.Min(capture.Usable.Length, MostSymbols) };
        int span = Math.Min(Span, capture.MostTaps | 1);
        Signal direct = carrier.Turn(scratch.Copy(capture.Sent.Slice(0, range.End + Span)), 1);
        Regressor[] regressors =
        [
            new(direct, span),
            new(scratch.Conjugate(direct).Shift(-2 * capture.Found.TurnsPerSymbol), span),
        ];
        return new([.. LeastSquares.FitEach(regressors, capture.Channels, range).Select(filters => filters[0])]);
    }

    /// <summary>
    /// Dispersion D has the phase πDf², which is even. Delays and the filters of real signals have odd phases.
    /// </summary>
    public double DispersionSymbols()
    {
        // A low frequency tells how many whole turns the phase has made at a high one, which tells it more exactly.
        double dispersion = 0;
        foreach (double frequency in (double[])[0.1, 0.2, 0.35])
        {
            Complex Bend(Complex[] taps) =>
                Taps.Response(taps, frequency)
                * Taps.Response(taps, -frequency)
                * Complex.Conjugate(Taps.Response(taps, 0) * Taps.Response(taps, 0));
            double radPerSymbol = Math.Tau * frequency * frequency;
            double phase = OfChannel.Select(Bend).Aggregate(Complex.Add).Phase;
            dispersion += Math.IEEERemainder(phase - (dispersion * radPerSymbol), Math.Tau) / radPerSymbol;
        }

        return dispersion;
    }

    /// <summary>
    /// Of a signal z, a perfect I channel holds z/2 and Q holds z/2j. Mirrored cables reverse that quarter turn.
    /// </summary>
    /// <param name="removedSeconds">The delay of Q that was taken off before.</param>
    public (IqError Error, bool Mirrored) Compare(int pair, double removedSeconds, double symbolRateHz)
    {
        (Complex[] i, Complex[] q) = (OfChannel[2 * pair], OfChannel[(2 * pair) + 1]);
        bool mirrored = i.Zip(q, (a, b) => (b * Complex.Conjugate(a)).Imaginary).Sum() > 0;
        Complex quarterTurn = mirrored ? -Complex.ImaginaryOne : Complex.ImaginaryOne;
        IqError left = IqError.Fit(
            frequency => quarterTurn * Taps.Response(q, frequency) / Taps.Response(i, frequency),
            symbolRateHz
        );
        IqError whole = left with
        {
            SkewSeconds = left.SkewSeconds + removedSeconds,
            PhaseDegrees = mirrored ? left.PhaseDegrees : -left.PhaseDegrees,
        };
        return (whole, mirrored);
    }
}
