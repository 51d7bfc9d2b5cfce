using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>
/// A capture at one sample a symbol, beside the symbols that were sent. The signals live in the caller's scratch.
/// </summary>
/// <param name="Received">With the carrier's phase taken off and, for the checks, the mean that was sent.</param>
/// <param name="LostMean">What the light lacked of that mean. It is taken off again before any frame leaves.</param>
/// <param name="FirstSymbol">The place in the loop of sample 0, give or take whole loops.</param>
/// <param name="Usable">The samples that the filters' ends have not touched.</param>
/// <param name="EqualiserTurns">
/// The constant phase that the equaliser took off. Unless it is put back, narrow lasers leave the frames on one of the
/// search's test phases, which no blind receiver can count on.
/// </param>
internal sealed record EqualisedCapture(
    Signal Received,
    Complex LostMean,
    Signal Sent,
    int FirstSymbol,
    SymbolRange Usable,
    CarrierPhase Carrier,
    double EqualiserTurns,
    LinkReport Link
)
{
    /// <summary>Used up at each end by the equaliser and by the transmitter's correction.</summary>
    private const int Padding = ReceiverSettings.MostEqualiserTaps + 11;

    /// <summary>
    /// Symbols at each end that the matched filter cannot give, beyond its own span: the resampler's span and the skew.
    /// </summary>
    private const int Overhang = 64;
    private const double StrongLeakPower = 0.005;

    /// <param name="symbols">The length of the capture to use, in nominal symbols.</param>
    public static EqualisedCapture From(
        FrontEnd frontEnd,
        int symbols,
        Alignment alignment,
        SymbolClock clock,
        Upload sent,
        ReceiverSettings settings,
        Scratch scratch
    )
    {
        int edge = Pulse.HalfSpanSymbols(sent.Format) + Overhang;
        int first = (int)Math.Ceiling(clock.SymbolAt(edge)),
            count = (int)Math.Floor(clock.SymbolAt(symbols - edge)) - first;
        var usable = new SymbolRange(Padding, count - (2 * Padding));
        int taps = Equaliser.TapsFor(settings.EqualiserTaps, frontEnd.Channels, usable);

        Signal known = sent.Loop.Unroll(first, scratch.Signal(count));
        Signal[] channels = frontEnd.Matched(alignment, clock, first, count, scratch);
        Signal tone = scratch.Signal(count).Fill(1).Shift(-alignment.TurnsPerSymbol);
        var preamble = new SymbolRange(
            Math.Clamp(-first, 0, count - UploadPlan.PreambleSymbols),
            UploadPlan.PreambleSymbols
        );
        Signal combined = Equaliser.Combine(channels, known, preamble, scratch.Signal(count));

        (CarrierPhase, TransmitterError) Equalise(Signal reference, CarrierPhase guess)
        {
            Equaliser.Fit(channels, tone, known, guess, usable, taps, sent.Coupling).Apply(channels, tone, combined);
            var followed = new CarrierPhase(combined, reference, usable);
            return (followed, TransmitterError.Fit(followed.Turn(combined, -1), known, usable, taps));
        }

        (CarrierPhase carrier, TransmitterError transmitter) = Equalise(
            known,
            new CarrierPhase(combined, known, usable)
        );
        if (transmitter.Leak.Power() > StrongLeakPower)
        {
            // Unknown, a leak is noise to the phase estimate; known, it is a pilot.
            Signal withLeak = scratch.Copy(known).Add(transmitter.Leak);
            (carrier, transmitter) = Equalise(withLeak, new CarrierPhase(carrier.Turn(combined, 1), withLeak, usable));
        }

        Signal received = transmitter.Undo(combined, scratch.Signal(count));

        Complex sentMean = known.Slice(Equaliser.Training(usable)).Mean();
        Complex lostMean = transmitter.LostPartOf(sentMean);
        double arrivedPower = 1 - sentMean.Power() + (sentMean - lostMean).Power();
        double noise = received.Slice(usable).SquaredDistance(known.Slice(usable)) / usable.Length / arrivedPower;
        Complex[][] responses = LinkReporter.ChannelResponses(channels, known, alignment, carrier, usable);
        return new EqualisedCapture(
            received,
            lostMean,
            known,
            first,
            usable,
            carrier,
            ArrivalTurns(responses),
            LinkReporter.Describe(sent.Format, alignment, clock, responses, transmitter, carrier, noise)
        );
    }

    /// <summary>Every place where a stretch of the loop lies whole in the usable part.</summary>
    public IEnumerable<SymbolRange> CopiesOf(SymbolRange stretch, int loopSymbols)
    {
        int start =
            Usable.Start + ((((stretch.Start - FirstSymbol - Usable.Start) % loopSymbols) + loopSymbols) % loopSymbols);
        for (; start + stretch.Length <= Usable.End; start += loopSymbols)
        {
            yield return stretch with
            {
                Start = start,
            };
        }
    }

    /// <summary>Puts the phase back and cuts out the frames, pairs side by side where the capture allows.</summary>
    /// <returns>Null if a frame is not there whole.</returns>
    public ReceivedFrame[]? TakeFrames(SymbolLoop loop)
    {
        Carrier.Restore(Received.Add(-LostMean), EqualiserTurns);
        var frames = new ReceivedFrame[loop.Frames.Count];
        for (int index = 0; index < frames.Length; index++)
        {
            SymbolRange frame = loop.Frames[index],
                leader = loop.Frames[index & ~1];
            SymbolRange pair = leader with
            {
                Length = loop.Frames[Math.Min(index | 1, frames.Length - 1)].End - leader.Start,
            };
            SymbolRange[] copies =
            [
                .. CopiesOf(pair, loop.Length)
                    .Select(copy => frame with { Start = copy.Start + frame.Start - pair.Start }),
                .. CopiesOf(frame, loop.Length),
            ];
            if (copies.Length == 0)
            {
                return null;
            }

            Signal samples = Received.Slice(copies[0]);
            frames[index] = new ReceivedFrame(samples.I.ToArray(), samples.Q.ToArray())
            {
                LostMean = LostMean + (loop.RemovedMeans?[index] ?? 0),
            };
        }

        return frames;
    }

    /// <summary>The signal's phase on the scope's I channel, or on the stronger of two.</summary>
    private static double ArrivalTurns(Complex[][] responses)
    {
        IEnumerable<Complex> gains = responses.Chunk(2).Select(pair => Taps.Response(pair[0], 0));
        return gains.MaxBy(gain => gain.Magnitude).Phase / Math.Tau;
    }
}
