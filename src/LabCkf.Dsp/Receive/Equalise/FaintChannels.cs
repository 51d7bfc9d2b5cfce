namespace LabCkf.Dsp;

/// <summary>
/// Finds the delay of a channel that holds too little of this polarisation for the preamble to show. The equaliser may
/// still need it, for that little or to cancel the other polarisation.
/// </summary>
/// <param name="sent">The sent symbols, on the carrier.</param>
/// <param name="crosstalk">What the equaliser left, on the carrier. Null if there is no other polarisation.</param>
internal sealed class FaintChannels(SampledCapture capture, Signal sent, Signal? crosstalk)
{
    private const int MostSymbols = 1 << 14;

    /// <summary>A correlation's power over its median, for the best of many lags.</summary>
    private const double Significant = 30;

    /// <summary>A correlation's power over its mean, for one given lag.</summary>
    private const double Likely = 10;
    private const int CopyClearanceSymbols = 16;

    /// <summary>The equaliser takes a delay up to this one in its stride.</summary>
    private const int HarmlessSymbols = 2;

    private Synchronisation Found => capture.Found;

    private int Length => Math.Min(MostSymbols, capture.Usable.Length);

    private int Reach => Math.Min(Arrivals.MostSkewSymbols(capture.Format, Found.Loop), Length / 4);

    /// <returns>Null if no delay changes.</returns>
    public Synchronisation? Locate()
    {
        double?[] moves = [.. Found.Located.Select((located, channel) => located ? null : MoveOf(channel))];
        if (!moves.Any(move => move is { } symbols && Math.Abs(symbols) > HarmlessSymbols))
        {
            return null;
        }

        double[] delays = [.. Found.Clock.ChannelDelays.Zip(moves, (delay, move) => delay + (move ?? 0))];
        return Found with
        {
            Clock = Found.Clock with { ChannelDelays = delays },
            Located = [.. Found.Located.Zip(moves, (located, move) => located || move is not null)],
        };
    }

    private double? MoveOf(int channel)
    {
        if (Found.Copy is null)
        {
            return DelayOf(channel, sent) ?? (crosstalk is { } left ? DelayOf(channel, left) : null);
        }

        // Beside an emulator's copy, either search alone finds that copy's reflections too. True crosstalk goes both
        // ways.
        bool isInPlace = Enumerable
            .Range(-HarmlessSymbols, (2 * HarmlessSymbols) + 1)
            .Any(lag => HoldsSent(channel, lag));
        return
            !isInPlace && DelayOf(channel, crosstalk!.Value) is { } delay && HoldsSent(channel, (int)Math.Round(delay))
            ? delay
            : null;
    }

    private bool HoldsSent(int channel, int lag)
    {
        var range = new SymbolRange(capture.Usable.Start + Reach, capture.Usable.Length - (2 * Reach));
        Signal moved = capture.Channels[channel].Slice(range.Start + lag, range.Length);
        return Correlation.Of(moved, sent.Slice(range), 1)[0].Power() > Likely * moved.Energy();
    }

    private double? DelayOf(int channel, Signal wanted)
    {
        using var scratch = new Scratch();
        int first = capture.Usable.Start + ((capture.Usable.Length - Length) / 2);
        Signal pattern = wanted.Slice(first + Reach, Length - (2 * Reach));
        Signal sums = Spectra.Correlate(capture.Channels[channel].Slice(first, Length), pattern, scratch);
        double median = scratch.Copy(sums).ToPowers().ToArray().Order().ElementAt(Reach);
        if (Found.CopyDelayIn(channel) is { } copyDelay)
        {
            // The error holds a little of these very symbols, and would lead to their copy.
            int from = (int)Math.Clamp(Reach + copyDelay - CopyClearanceSymbols, 0, sums.Length);
            int to = (int)Math.Clamp(Reach + copyDelay + CopyClearanceSymbols + 1, 0, sums.Length);
            sums.Slice(from, to - from).Fill(0);
        }

        (int peak, double power) = sums.Peak();
        if (!(power > Significant * median) || peak == 0 || peak == 2 * Reach)
        {
            return null;
        }

        // Two neighbouring samples of a sinc share its height in proportion to their nearness.
        int side = sums.I[peak + 1] > sums.I[peak - 1] ? 1 : -1;
        double neighbour = Math.Sqrt(sums.I[peak + side]);
        return peak - Reach + (side * neighbour / (neighbour + Math.Sqrt(power)));
    }
}
