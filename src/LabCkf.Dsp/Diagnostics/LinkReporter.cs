using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>Reads the link's physical quantities off what the receiver estimated.</summary>
internal static class LinkReporter
{
    public const double FloorPower = 1e-10;

    /// <summary>A polarisation with less of the signal than this says little about its cables.</summary>
    private const double LeastPairShare = 0.02;

    /// <summary>
    /// The taps from the sent symbols to each channel. A real channel also holds their mirror image, which is fitted to
    /// keep it out.
    /// </summary>
    public static Complex[][] ChannelResponses(
        Signal[] channels,
        Signal sent,
        Alignment alignment,
        CarrierPhase carrier,
        SymbolRange usable
    )
    {
        const int Span = 15,
            MostSymbols = 1 << 15;
        using var scratch = new Scratch();
        SymbolRange range = usable with { Length = Math.Min(usable.Length, MostSymbols) };
        Signal direct = carrier.Turn(scratch.Copy(sent.Slice(0, range.End + Span)), 1);
        Regressor[] regressors =
        [
            new(direct, Span),
            new(scratch.Conjugate(direct).Shift(-2 * alignment.TurnsPerSymbol), Span),
        ];
        return [.. channels.Select(channel => LeastSquares.Fit(regressors, channel, range)[0])];
    }

    public static LinkReport Describe(
        SignalFormat format,
        Alignment alignment,
        SymbolClock clock,
        Complex[][] responses,
        TransmitterError transmitter,
        CarrierPhase carrier,
        double noiseVariance
    )
    {
        double[] powers = [.. responses.Select(taps => taps.Sum(tap => tap.Power()))];
        double[] shares = [.. powers.Select(power => power / powers.Sum())];
        var errors = new IqError?[responses.Length / 2];
        bool[] mirrored = new bool[errors.Length];
        for (int i = 0, q = 1; q < responses.Length; i += 2, q += 2)
        {
            if (
                shares[i] + shares[q] >= LeastPairShare
                && alignment.ChannelOffsets[i] is not null
                && alignment.ChannelOffsets[q] is not null
            )
            {
                (errors[i / 2], mirrored[i / 2]) = Compare(
                    responses[i],
                    responses[q],
                    clock.ChannelDelays[q] - clock.ChannelDelays[i],
                    format
                );
            }
        }

        return new LinkReport
        {
            SnrDb = -10 * Math.Log10(Math.Max(FloorPower, noiseVariance)),
            FrequencyOffsetHz = (alignment.TurnsPerSymbol + carrier.TurnsPerSymbol) * format.SymbolRateHz,
            ClockOffsetPpm = (clock.Period - 1) * 1e6,
            LinewidthHz = carrier.StepVariance() * format.SymbolRateHz / Math.Tau,
            ReceiverIq = errors,
            TransmitterIq = transmitter.AsIqError(format.SymbolRateHz),
            EndsToldApart = carrier.Turned(alignment.TurnsPerSymbol),
            Mirrored = mirrored,
            DispersionReversed = alignment.DispersionReversed,
            DispersionLeftSymbols = DispersionSymbols(responses),
            SignalShares = shares,
            CarrierLeak = transmitter.Leak,
        };
    }

    /// <summary>
    /// Dispersion D has the phase πDf², which is even. Delays and the filters of real signals have odd phases.
    /// </summary>
    private static double DispersionSymbols(Complex[][] responses)
    {
        const double Frequency = 0.1;
        Complex bend = responses.Aggregate(Complex.Zero, (sum, taps) =>
            sum
            + (
                Taps.Response(taps, Frequency)
                * Taps.Response(taps, -Frequency)
                * Complex.Conjugate(Taps.Response(taps, 0) * Taps.Response(taps, 0))
            )
        );
        return Math.Abs(bend.Phase) / (Math.Tau * Frequency * Frequency);
    }

    /// <summary>
    /// Of a signal z, a perfect I channel holds z/2 and Q holds z/2j. Mirrored cables reverse that quarter turn.
    /// </summary>
    private static (IqError Error, bool Mirrored) Compare(
        Complex[] i,
        Complex[] q,
        double removedDelaySymbols,
        SignalFormat format
    )
    {
        bool mirrored = i.Zip(q, (a, b) => (b * Complex.Conjugate(a)).Imaginary).Sum() > 0;
        Complex quarterTurn = mirrored ? -Complex.ImaginaryOne : Complex.ImaginaryOne;
        IqError left = IqError.Fit(
            frequency => quarterTurn * Taps.Response(q, frequency) / Taps.Response(i, frequency),
            format.SymbolRateHz
        );
        return (
            new IqError(
                left.SkewSeconds + (removedDelaySymbols / format.SymbolRateHz),
                left.GainDb,
                mirrored ? left.PhaseDegrees : -left.PhaseDegrees
            ),
            mirrored
        );
    }
}
