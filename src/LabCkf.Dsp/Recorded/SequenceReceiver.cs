namespace LabCkf.Dsp;

/// <summary>Our receiver for a <see cref="SequenceLayout"/>, held so that it gains nothing from the pattern.</summary>
internal sealed class SequenceReceiver(Repetition repetition) : IReceiver
{
    /// <summary>A shorter pattern has too few lines in its spectrum for the wide search to be sure of.</summary>
    private const int LeastSearchedSymbols = 4096;

    private readonly Receiver _receiver = new(new ReceiverSettings { EqualiserTaps = TapsFor(repetition) });

    public static int UsualTaps { get; } = new ReceiverSettings().EqualiserTaps;

    public static int TapsFor(Repetition repetition) => Math.Min(UsualTaps, (2 * repetition.ReachSymbols) + 1);

    public static string NotFound(Repetition repetition) =>
        "Could not align: the sent symbols are not in the capture. The cause is not known. Check that they are one "
        + "whole period, that --symbol-rate and the scope's rate are right to 100 ppm, and the scope's channels."
        + (
            repetition.PeriodSymbols < LeastSearchedSymbols
                ? " A pattern this short also needs --dispersion, and lasers within an eighth of the symbol rate."
                : ""
        );

    public Reception Receive(Capture capture, Upload sent, Upload? previous = null)
    {
        Reception reception = _receiver.Receive(capture, sent);
        if (!reception.Accepted)
        {
            return reception with { Rejection = Reworded(reception.Rejection) };
        }

        LinkReport link = reception.Link!;
        int copyDelay = (int)Math.Round(link.CopyDelaySeconds * sent.Format.SymbolRateHz ?? 0);
        double Restore(ReceivedFrame[] frames, int lane)
        {
            SymbolLoop loop = sent.Loops[lane];
            SymbolLoop? beside =
                sent.Y is not null ? sent.Loops[1 - lane]
                : copyDelay != 0 ? Delayed(loop, lane == 0 ? copyDelay : -copyDelay)
                : null;
            return new LearnedError(loop, beside, TapsFor(repetition), sent.Format.RollOff).Restore(frames);
        }

        double[] added = [.. reception.Frames.Chunk(sent.Loop.Frames.Count).Select(Restore)];
        return reception with
        {
            Link = WithError(link, added.Average()) with
            {
                Polarisations = [.. link.Polarisations.Zip(added, WithError)],
            },
        };
    }

    private static SymbolLoop Delayed(SymbolLoop loop, int symbols)
    {
        var delayed = new SymbolLoop(new float[loop.Length], new float[loop.Length], [], []);
        loop.Unroll(-symbols, new Signal(delayed.I, delayed.Q));
        return delayed;
    }

    private static LinkReport WithError(LinkReport link, double addedPower) =>
        link with
        {
            SnrDb = -10 * Math.Log10(Math.Pow(10, -link.SnrDb / 10) + addedPower),
        };

    // The receiver speaks of uploads and preambles, which this user has not got.
    private Rejection Reworded(Rejection rejection) =>
        rejection == Causes.NoPreamble ? new(RejectionKind.CouldNotAlign, NotFound(repetition))
        : rejection == Causes.NoY
            ? new(
                RejectionKind.CouldNotAlign,
                "Could not align: the capture holds the first column of the sent symbols, but not the second. "
                    + "Check it, or give --polarisations 1."
            )
        : rejection.Kind == RejectionKind.Partial ? rejection with { Kind = RejectionKind.CouldNotAlign }
        : rejection;
}
