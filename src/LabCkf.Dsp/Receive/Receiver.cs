namespace LabCkf.Dsp;

/// <summary>
/// Turns a capture into equalised frames with the carrier's phase noise left in, or says why it cannot.
/// </summary>
internal sealed class Receiver(ReceiverSettings settings) : IReceiver
{
    /// <summary>The preamble is looked for this far inside the plan's edges, where all filters have settled.</summary>
    private const int EdgeSlackSymbols = 48;

    /// <summary>A line through the blocks' times that is steeper than this came from a broken capture.</summary>
    private const double MostClockOffset = 1e-3;

    public Receiver()
        : this(new ReceiverSettings()) { }

    public Reception Receive(Capture capture, Upload sent, Upload? previous = null)
    {
        settings.Validate();
        if (capture.Volts.Count is not (2 or 4))
        {
            throw new BadInputException(
                $"A capture has {capture.Volts.Count} channels. Give two (I, Q) or four (XI, XQ, YI, YQ)."
            );
        }

        ChannelLevel[] levels = [.. capture.Volts.Select(volts => ChannelLevel.Of(volts))];
        Reception Rejected(Rejection rejection, LinkReport? link = null) => new(levels, null, rejection, link);
        if (CaptureChecks.BeforeAligning(capture, levels, sent, settings) is Rejection unusable)
        {
            return Rejected(unusable);
        }

        // A scope may round its record up a long way; the rest would only cost time.
        double wanted =
            UploadPlan.ClockAllowance
            * UploadPlan.CaptureSymbols(
                sent.Format,
                sent.Loop.Length,
                UploadPlan.PairSymbols(sent.Loop.LongestFrameSymbols)
            );
        int symbols = (int)Math.Min(wanted, capture.Length / capture.SamplesPerSymbol(sent.Format));
        var frontEnd = new FrontEnd(capture, levels, sent.Format);
        if (Synchronise(frontEnd, symbols, sent) is not var (alignment, clock))
        {
            return Rejected(
                previous is not null && Synchronise(frontEnd, symbols, previous) is not null
                    ? new(
                        RejectionKind.Stale,
                        "The capture shows the upload before this one. "
                            + "Check that the AWG plays the new waveform and that the scope triggers."
                    )
                    : CaptureChecks.NotFound(capture, sent.Format)
            );
        }

        if (alignment.GrossSkewSymbols / sent.Format.SymbolRateHz is double skewSeconds)
        {
            return Rejected(CaptureChecks.Skewed(skewSeconds, sent.Format));
        }

        using var scratch = new Scratch();
        var equalised = EqualisedCapture.From(frontEnd, symbols, alignment, clock, sent, settings, scratch);
        if (FitChecks.Check(equalised, sent.Loop, levels, settings) is Rejection misfit)
        {
            return Rejected(misfit, double.IsFinite(equalised.Link.SnrDb) ? equalised.Link : null);
        }

        return equalised.TakeFrames(sent.Loop) is ReceivedFrame[] frames
            ? new Reception(levels, frames, null, equalised.Link)
            : Rejected(
                new(
                    RejectionKind.Partial,
                    "The capture ends before one of its frames does. Lengthen the scope's record."
                ),
                equalised.Link
            );
    }

    private static (Alignment, SymbolClock)? Synchronise(FrontEnd frontEnd, int symbols, Upload sent)
    {
        using var scratch = new Scratch();
        HalfSymbolSignal[] channels =
        [
            .. Enumerable.Range(0, frontEnd.Channels).Select(channel => frontEnd.Search(channel, symbols, scratch)),
        ];
        int edge = UploadPlan.EdgeSymbols(sent.Format) - EdgeSlackSymbols;
        if (
            PreambleSearch.Find(channels, sent.Loop.Preamble, edge, sent.Format.DispersionPsPerNm != 0)
            is not Alignment alignment
        )
        {
            return null;
        }

        SymbolClock clock = SymbolClock.Follow(channels, sent.Loop, alignment, edge);
        return Math.Abs(clock.Period - 1) < MostClockOffset ? (alignment, clock) : null;
    }
}
