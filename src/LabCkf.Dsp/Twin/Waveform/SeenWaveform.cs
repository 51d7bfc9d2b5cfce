namespace LabCkf.Dsp;

/// <summary>What a response and a filter make of one upload.</summary>
/// <param name="Expected">The samples with no noise and no carrier phase.</param>
/// <param name="Errors">What arrived on top of those, without the margins.</param>
/// <param name="Power">Of the waveform after the curve.</param>
internal sealed record Explanation(OutputFilter Filter, Signal Expected, Signal Errors, double Power);

/// <summary>One upload as it was played, beside what arrived without the carrier's phase.</summary>
/// <param name="Inside">Where something arrived.</param>
internal sealed record SeenWaveform(TwinPulse Pulse, Signal Sent, Oversampled Drive, Signal Arrived, SymbolRange Inside)
{
    /// <param name="scratch">Holds the result.</param>
    public static SeenWaveform Of(TwinTransmitter transmitter, Observation seen, double unitVolts, Scratch scratch)
    {
        Played played = transmitter.Play(
            [.. seen.Frames.Select(frame => frame.OnLine)],
            seen.Point,
            unitVolts,
            scratch
        );
        Signal arrived = scratch.Signal(played.Symbols.Length).Fill(0);
        Parallel.For(0, seen.Frames.Count, n =>
        {
            ReceivedFrame turnedBack = seen.Frames[n].RoughlyTurnedBack();
            new Signal(turnedBack.I, turnedBack.Q).CopyTo(arrived.Slice(played.Frames[n]));
        });
        SymbolRange inside = played.Inside with { Length = played.Frames[^1].End - played.Inside.Start };
        return new SeenWaveform(transmitter.Pulse, played.Symbols, played.Waveform, arrived, inside);
    }

    /// <summary>Its end, where the widest frames are.</summary>
    /// <param name="symbols">At least this many, if there are so many.</param>
    public SeenWaveform Last(int symbols)
    {
        // A whole number of vectors must be left.
        const int Step = 64;
        int cut = Math.Max(0, Inside.Length - symbols) / Step * Step;
        var kept = new SymbolRange(cut, Drive.Length - cut);
        SymbolRange inside = Inside with { Length = Inside.Length - cut };
        return new SeenWaveform(Pulse, Sent.Slice(kept), Drive.Slice(kept), Arrived.Slice(kept), inside);
    }

    /// <summary>With the filter that suits this response best.</summary>
    /// <param name="scratch">Holds the result.</param>
    public Explanation Explain(DriveResponse response, Scratch scratch)
    {
        Oversampled bent = response.Apply(Drive, Oversampled.In(scratch, Drive.Length));
        return Explain(Pulse.Match(bent, scratch.Signal(Drive.Length)), bent.Slice(Inside).MeanPower(), scratch);
    }

    /// <summary>The power of the errors that the best filter of the symbols themselves leaves.</summary>
    public double LinearErrorPower()
    {
        using var scratch = new Scratch();
        return Explain(Sent, power: 1, scratch).Errors.MeanPower();
    }

    private Explanation Explain(Signal matched, double power, Scratch scratch)
    {
        var filter = OutputFilter.Fit(matched, Arrived, Inside);
        Signal expected = filter.Apply(matched, scratch.Signal(matched.Length)).Slice(Inside);
        return new Explanation(filter, expected, scratch.Difference(Arrived.Slice(Inside), expected), power);
    }
}
