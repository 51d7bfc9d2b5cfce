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
    public ReceivedFrame[]? TakeFrames(SymbolLoop loop, Polarisation? polarisation)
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
                Polarisation = polarisation,
            };
        }

        return frames;
    }
}
