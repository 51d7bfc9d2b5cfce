namespace LabCkf.Dsp;

/// <summary>
/// A known sequence as the receiver wants it: a loop that starts with its preamble and holds frames. Any stretch of
/// the sequence will do for a preamble.
/// </summary>
/// <param name="Runs">X's frames, and then any of Y's own.</param>
/// <param name="Captures">What is to be received.</param>
internal sealed record SequenceLayout(Upload Sent, Frame[] Runs, IReadOnlyList<Capture> Captures)
{
    public const int LeastCaptureSymbols = 8192;

    private const int LeastRunSymbols = 1000,
        MostRunSymbols = 8000;
    private const int RunsWanted = 16;

    /// <summary>A longer capture is received in parts of about this length, each with its own equaliser.</summary>
    private const int PartSymbols = 1 << 17;

    /// <summary>For what dispersion, skews and reflections spoil at a capture's ends.</summary>
    private const int MostSpareSymbols = 4096;

    /// <summary>A capture's place in a long sequence is known to this, whatever its clock and its dispersion.</summary>
    private const int DoubtSymbols = 1024;

    /// <returns>Null if the capture holds less than a period, and is not found in the sequence.</returns>
    /// <exception cref="BadInputException">The captures are too short.</exception>
    public static SequenceLayout? Of(KnownSequence sequence, SignalFormat format, IReadOnlyList<Capture> captures)
    {
        int symbols = captures.Min(capture => SymbolsIn(capture, format));
        if (symbols < LeastCaptureSymbols)
        {
            throw new BadInputException(
                $"The capture holds {symbols} symbols at {Si.Format(format.SymbolRateHz, "Bd")}, and "
                    + $"{LeastCaptureSymbols} are needed. Check --symbol-rate and --sample-rate, or capture more."
            );
        }

        // Enough parts that each is short, but none that is too short for a period.
        int wanted = Math.Max(PartSymbols, sequence.Length + Overhead(format, int.MaxValue) + MostRunSymbols);
        int part = symbols / Math.Max(1, symbols / wanted);
        int runSymbols = RunSymbols(part);
        int periods =
            (Math.Min(part, UploadPlan.MostLoopSymbols) - Overhead(format, part) - runSymbols) / sequence.Length;
        if (periods * sequence.Length >= 2 * UploadPlan.PreambleSymbols)
        {
            // A shift register's first bits are often far from random.
            int first = sequence.Length / 2;
            int length = periods * sequence.Length;
            return Lay(sequence, format, captures, lane => sequence.Stretch(lane, first, length), length, runSymbols);
        }

        return captures is [var only]
            ? OfStretch(sequence, format, only)
            : throw new BadInputException(
                $"Each of the capture's {captures.Count} segments holds {symbols} symbols, too few for a period of "
                    + $"{sequence.Length}. Save one segment, or capture more."
            );
    }

    private static int SymbolsIn(Capture capture, SignalFormat format) =>
        (int)Math.Min(int.MaxValue, capture.Length / capture.SamplesPerSymbol(format) / UploadPlan.ClockAllowance);

    private static int RunSymbols(int symbols) => Math.Clamp(symbols / RunsWanted, LeastRunSymbols, MostRunSymbols);

    private static int Overhead(SignalFormat format, int symbols) =>
        (2 * UploadPlan.EdgeSymbols(format)) + Math.Min(MostSpareSymbols, symbols / 5);

    /// <summary>For a capture that does not hold a period. The loop is the stretch that it does hold.</summary>
    private static SequenceLayout? OfStretch(KnownSequence sequence, SignalFormat format, Capture whole)
    {
        int most = Math.Min(sequence.Length, UploadPlan.MostLoopSymbols - (2 * DoubtSymbols));
        int samples = (int)Math.Min(whole.Length, most * whole.SamplesPerSymbol(format));
        var capture = whole with
        {
            Volts = [.. whole.Volts.Select(volts => volts[..samples])],
            ClippedSamples = whole.ClippedSamples * samples / whole.Length,
        };
        int symbols = SymbolsIn(capture, format);
        if (SequenceSearch.PlaceOf(capture, format, sequence.Loops[0]) is not int place)
        {
            return null;
        }

        // The preamble must be first in the loop and inside the capture, so what comes before it goes last.
        int lead = Overhead(format, symbols) * 2 / 3;
        Frame Lane(int lane) =>
            new(
                sequence.Lanes[lane].Constellation,
                (ushort[])
                    [
                        .. sequence.Stretch(lane, place + lead, symbols - lead + DoubtSymbols).Symbols.Span,
                        .. sequence.Stretch(lane, place - DoubtSymbols, lead + DoubtSymbols).Symbols.Span,
                    ]
            );
        SequenceLayout layout = Lay(sequence, format, [capture], Lane, symbols - (2 * lead), RunSymbols(symbols));
        return layout with { Sent = layout.Sent with { IsCapturedInPart = true } };
    }

    /// <param name="scoredSymbols">From the loop's start.</param>
    private static SequenceLayout Lay(
        KnownSequence sequence,
        SignalFormat format,
        IReadOnlyList<Capture> captures,
        Func<int, Frame> loopOf,
        int scoredSymbols,
        int runSymbols
    )
    {
        SymbolRange[] places =
        [
            .. Enumerable
                .Range(0, Math.Max(1, scoredSymbols / runSymbols))
                .Select(run => new SymbolRange(run * runSymbols, runSymbols)),
        ];
        Frame[] lanes = [.. Enumerable.Range(0, format.Lanes).Select(loopOf)];
        Upload Played(Frame lane) =>
            new(
                format,
                KnownSequence.LoopOf(lane) with
                {
                    Frames = places,
                    Repetition = sequence.Repetition,
                },
                [],
                [],
                0,
                0
            );
        return new SequenceLayout(
            Played(lanes[0]) with
            {
                Y = lanes is [_, var y] ? Played(y) : null,
            },
            [
                .. from lane in lanes
                from place in places
                select lane with
                {
                    Symbols = lane.Symbols[place.Start..place.End],
                },
            ],
            captures
        );
    }
}
