namespace LabCkf.Dsp;

/// <summary>The pulse and its matched filter at two samples a symbol.</summary>
internal sealed class TwinPulse
{
    private readonly HalfSymbolFilter _filter;

    public TwinPulse(double rollOff)
    {
        // Half the transmitter's span will do, since a fitted filter takes up what the tails would have added.
        HalfSpanSymbols = Pulse.HalfSpanSymbols(rollOff) / 2;
        _filter = new HalfSymbolFilter(HalfSpanSymbols, place => Pulse.At(place / 2.0, rollOff));
    }

    public int HalfSpanSymbols { get; }

    /// <summary>The waveform has the symbols' power.</summary>
    public Oversampled Shape(Signal symbols, Oversampled output)
    {
        output.Clear();
        _filter.AddFromOnTime(symbols.I, output.OnTime.I, output.Halfway.I);
        _filter.AddFromOnTime(symbols.Q, output.OnTime.Q, output.Halfway.Q);
        return output;
    }

    /// <summary>Undoes <see cref="Shape"/>.</summary>
    public Signal Match(Oversampled input, Signal output)
    {
        using var scratch = new Scratch();
        Signal unused = scratch.Signal(input.Length).Fill(0);
        output.Fill(0);
        _filter.AddFromOnTime(input.OnTime.I, output.I, unused.I);
        _filter.AddFromHalfway(input.Halfway.I, output.I, unused.I);
        _filter.AddFromOnTime(input.OnTime.Q, output.Q, unused.Q);
        _filter.AddFromHalfway(input.Halfway.Q, output.Q, unused.Q);
        return output.Scale(0.5);
    }
}
