namespace LabCkf.Dsp;

/// <summary>
/// Finds the delay of a channel that holds too little of this polarisation for the preamble to show. The equaliser may
/// still need it, for that little or to cancel the other polarisation.
/// </summary>
internal static class FaintChannels
{
    private const int MostSymbols = 1 << 14;
    private const double Significant = 30;
    private const double Likely = 10;

    /// <summary>The equaliser takes a delay up to this one in its stride.</summary>
    private const double HarmlessSymbols = 2;

    /// <param name="wanted">What the channels are searched for, on the carrier.</param>
    /// <param name="sent">The sent symbols, on the carrier.</param>
    /// <returns>Null if no delay changes.</returns>
    public static Synchronisation? Locate(SampledCapture capture, Signal wanted, Signal sent)
    {
        Synchronisation found = capture.Found;
        double?[] moves =
        [
            .. capture.Channels.Select(
                (channel, k) => found.Located[k] ? null : DelayOf(channel, wanted, sent, capture)
            ),
        ];
        if (!moves.Any(move => move is { } symbols && Math.Abs(symbols) > HarmlessSymbols))
        {
            return null;
        }

        return found with
        {
            Clock = found.Clock with
            {
                ChannelDelays = [.. found.Clock.ChannelDelays.Zip(moves, (delay, move) => delay + (move ?? 0))],
            },
            Located = [.. found.Located.Zip(moves, (located, move) => located || move is not null)],
        };
    }

    private static double? DelayOf(Signal channel, Signal wanted, Signal sent, SampledCapture capture)
    {
        using var scratch = new Scratch();
        int length = Math.Min(MostSymbols, capture.Usable.Length);
        int reach = Math.Min(Arrivals.MostSkewSymbols(capture.Format, capture.Found.Loop), length / 4);
        int first = capture.Usable.Start + ((capture.Usable.Length - length) / 2);
        Signal pattern = wanted.Slice(first + reach, length - (2 * reach));
        Signal sums = Spectra.Correlate(channel.Slice(first, length), pattern, scratch);
        (int peak, double power) = sums.Peak();
        if (!(power > Significant * sums.I.ToArray().Order().ElementAt(reach)) || peak == 0 || peak == 2 * reach)
        {
            return null;
        }

        // In an emulator's copy, a reflection is found too. Crosstalk goes both ways, so the channel must hold these symbols.
        var range = new SymbolRange(capture.Usable.Start + reach, capture.Usable.Length - (2 * reach));
        Signal moved = channel.Slice(range.Start + peak - reach, range.Length);
        double held = Correlation.Of(moved, sent.Slice(range), 1)[0].Power() / moved.Energy();
        if (capture.Found.Copy is not null && !(held > Likely))
        {
            return null;
        }

        // Two neighbouring samples of a sinc share its height in proportion to their nearness.
        int side = sums.I[peak + 1] > sums.I[peak - 1] ? 1 : -1;
        double neighbour = Math.Sqrt(sums.I[peak + side]);
        return peak - reach + (side * neighbour / (neighbour + Math.Sqrt(power)));
    }
}
