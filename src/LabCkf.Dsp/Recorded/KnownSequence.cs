using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>One period of the symbols that somebody else's transmitter sent over and over.</summary>
internal sealed class KnownSequence
{
    public const int LeastSymbols = 63;
    public const int MostSymbols = 1 << 23;

    /// <param name="sent">For each polarisation, a whole number of periods of points or of indices.</param>
    /// <param name="constellation">Null to take it from the points.</param>
    /// <exception cref="BadInputException">They are no such sequence.</exception>
    public KnownSequence(IReadOnlyList<Complex[]> sent, Constellation? constellation, double rollOff)
    {
        if (!sent.All(lane => lane.All(Complex.IsFinite)))
        {
            throw new BadInputException("The sent symbols hold values that are not numbers. Give one whole period.");
        }

        int period = PeriodOf(sent);
        if (period is < LeastSymbols or > MostSymbols)
        {
            throw new BadInputException(
                $"The sent symbols repeat after {period}, and a sequence must have {LeastSymbols} to {MostSymbols}. "
                    + "Give one whole period, with one value for each symbol."
            );
        }

        Complex[] x = sent[0][..period];
        int? delay = sent is [_, var y] ? DelayOf(x, y[..period]) : null;
        if (delay == 0)
        {
            throw new BadInputException(
                "X and Y hold the same symbols. For an emulator's delayed copy, give one column and --polarisations 2."
            );
        }

        // A copy is the same draw, and would count every chance unevenness twice.
        Complex[] drawn = sent.Count == 1 || delay is not null ? x : [.. x, .. sent[1][..period]];
        Frame all = SentSymbols.ToFrame(drawn, constellation);
        Lanes = [.. all.Symbols.ToArray().Chunk(period).Select(symbols => new Frame(all.Constellation, symbols))];
        CopyDelaySymbols = delay;
        Loops = [.. Lanes.Select(LoopOf)];
        Repetition = Repetition.Of(
            delay is { } later ? [Loops[0], LoopOf(Stretch(0, -later, period))] : Loops,
            rollOff
        );
    }

    /// <summary>X, and Y if it has symbols of its own.</summary>
    public IReadOnlyList<Frame> Lanes { get; }

    /// <summary>The same as complex values, with no frames marked.</summary>
    public IReadOnlyList<SymbolLoop> Loops { get; }

    /// <summary>How much later Y has the symbols of X. Null unless it is such a copy.</summary>
    public int? CopyDelaySymbols { get; }

    public Repetition Repetition { get; }

    public int Length => Lanes[0].Symbols.Length;

    public static SymbolLoop LoopOf(Frame frame)
    {
        (float[] i, float[] q) = frame.Modulate();
        return new SymbolLoop(i, q, [], []);
    }

    /// <summary>Of the endless sequence, from any place on.</summary>
    public Frame Stretch(int lane, int first, int length)
    {
        ReadOnlySpan<ushort> period = Lanes[lane].Symbols.Span;
        ushort[] symbols = new ushort[length];
        for (int n = 0, from = ((first % Length) + Length) % Length; n < length; n++)
        {
            symbols[n] = period[(from + n) % period.Length];
        }

        return new Frame(Lanes[lane].Constellation, symbols);
    }

    private static int PeriodOf(IReadOnlyList<Complex[]> sent)
    {
        int length = sent[0].Length;
        bool Repeats(int period) =>
            length % period == 0 && sent.All(lane => lane.AsSpan(period).SequenceEqual(lane.AsSpan(..^period)));
        return Enumerable.Range(1, length / 2).FirstOrDefault(Repeats, length);
    }

    private static int? DelayOf(Complex[] x, Complex[] y)
    {
        Complex[] twice = [.. y, .. y];
        return twice.AsSpan().IndexOf(x) is >= 0 and int delay ? delay : null;
    }
}
