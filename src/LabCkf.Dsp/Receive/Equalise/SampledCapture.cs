namespace LabCkf.Dsp;

/// <summary>A tone of the scope's own, such as its interleaved converters make.</summary>
/// <param name="TurnsPerSample">
/// Its frequency over the scope's rate. A real tone is two of these, of either sign.
/// </param>
internal sealed record Spur(double TurnsPerSample, Signal Tone);

/// <summary>The scope's channels at one polarisation's symbols, beside the symbols that were sent.</summary>
internal sealed class SampledCapture
{
    /// <summary>Used up at each end by the equaliser and by the transmitter's correction.</summary>
    private const int Padding = ReceiverSettings.MostEqualiserTaps + 11;

    /// <summary>Symbols at each end that the resampler's span and a small skew take, beyond the filter's own.</summary>
    private const int Overhang = 64;
    private const int SmallSkewSymbols = 16;
    private const int SharedSymbolsPerTap = 8;

    private readonly FrontEnd _frontEnd;
    private readonly Scratch _scratch;
    private readonly int _sharedSymbols;
    private readonly List<Spur> _spurs = [];

    public SampledCapture(FrontEnd frontEnd, Synchronisation found, Scratch scratch)
    {
        (_frontEnd, _scratch, Found) = (frontEnd, scratch, found);
        int edge = frontEnd.HalfSpan(found.Tuning) + Overhang;
        FirstSymbol = (int)Math.Ceiling(found.Clock.SymbolAt(edge));
        int count = (int)Math.Floor(found.Clock.SymbolAt(frontEnd.Symbols - edge)) - FirstSymbol;
        Sent = found.Loop.Unroll(FirstSymbol, scratch.Signal(count));
        SteadyVoltage = scratch.Signal(count).Fill(1).Shift(-found.TurnsPerSymbol);
        _sharedSymbols = SharedSymbols(found.Loop);
        Channels = NewChannels();
        Resample(found, halfway: false);
    }

    public SignalFormat Format => _frontEnd.Format;

    public Synchronisation Found { get; private set; }

    /// <summary>The place in the loop of sample 0, give or take whole loops.</summary>
    public int FirstSymbol { get; }

    public Signal Sent { get; }

    public Signal[] Channels { get; }

    /// <summary>The channels half a symbol later. Empty unless the band's edges need them.</summary>
    public Signal[] Halfway { get; private set; } = [];

    /// <summary>What a constant voltage at the scope has become.</summary>
    public Signal SteadyVoltage { get; }

    public IReadOnlyList<Spur> Spurs => _spurs;

    public double SamplesPerSymbol => _frontEnd.SamplesPerSymbol;

    /// <summary>The samples that the filters' ends have not touched, in any channel.</summary>
    public SymbolRange Usable
    {
        get
        {
            static int Lost(double delay) => Math.Max(0, (int)Math.Ceiling(delay) - SmallSkewSymbols);
            int start = Padding + Lost(-Found.Clock.ChannelDelays.Min());
            return new SymbolRange(start, Sent.Length - Padding - Lost(Found.Clock.ChannelDelays.Max()) - start);
        }
    }

    /// <summary>
    /// A filter on the channels reaches only half way to an emulator's copy, so that it cannot add it. It is also short
    /// against frames that share their symbols, whose uneven spectrum it would fit.
    /// </summary>
    public int MostTaps =>
        Math.Max(
            1,
            Math.Min(_sharedSymbols / SharedSymbolsPerTap, (int)Math.Abs(Found.CopyDelaySymbols ?? int.MaxValue))
        );

    /// <summary>
    /// Null unless an emulator's copy carries much the same symbols at the same time, as it does when frames share
    /// their symbols and its delay is about a frame. Only this stretch, the preamble, then tells the two apart.
    /// </summary>
    public SymbolRange? OnlyDistinctStretch()
    {
        const int Reach = 20,
            MostSymbols = 1 << 13;
        const double LeastLikeness = 0.1;
        if (Found.CopyDelaySymbols is not { } delay || Math.Abs(delay) <= Reach)
        {
            return null;
        }

        using var scratch = new Scratch();
        Signal own = Found.Loop.Unroll(UploadPlan.PreambleSymbols, scratch.Signal(MostSymbols));
        Signal copy = Found.Loop.Unroll(
            UploadPlan.PreambleSymbols - (int)delay - Reach,
            scratch.Signal(MostSymbols + (2 * Reach))
        );
        double likeness = Math.Sqrt(Spectra.Correlate(copy, own.Add(-own.Mean()), scratch).Peak().Power) / MostSymbols;
        int preamble = (((-FirstSymbol - Usable.Start) % Found.Loop.Length) + Found.Loop.Length) % Found.Loop.Length;
        int start = Math.Clamp(Usable.Start + preamble, Usable.Start, Usable.End - UploadPlan.PreambleSymbols);
        return likeness > LeastLikeness ? new SymbolRange(start, UploadPlan.PreambleSymbols) : null;
    }

    public void Resample(Synchronisation found, bool halfway)
    {
        Found = found;
        Halfway = halfway && Halfway.Length == 0 ? NewChannels() : Halfway;
        for (int k = 0; k < Channels.Length; k++)
        {
            _frontEnd.Matched(k, found, FirstSymbol, Halfway.Length == 0 ? [Channels[k]] : [Channels[k], Halfway[k]]);
        }

        _spurs.ForEach(Sound);
    }

    public void AddSpur(double turnsPerSample)
    {
        _spurs.Add(new Spur(turnsPerSample, _scratch.Signal(Sent.Length)));
        Sound(_spurs[^1]);
    }

    /// <summary>Where a tone of the scope's lies among these samples, in turns a symbol.</summary>
    public double TurnsPerSymbolOf(double turnsPerSample) =>
        (turnsPerSample * SamplesPerSymbol * Found.Clock.Period) - Found.TurnsPerSymbol;

    /// <summary>A spur keeps the scope's time, so it wanders against the symbols as the clock does.</summary>
    private void Sound(Spur spur)
    {
        const int SteadySymbols = 256;
        double turnsPerSymbol = TurnsPerSymbolOf(spur.TurnsPerSample);
        spur.Tone.Fill(1);
        for (int start = 0; start < Sent.Length && Found.Clock.Wander.Count > 0; start += SteadySymbols)
        {
            double late = Found.Clock.WanderAt(FirstSymbol + start + (SteadySymbols / 2));
            (double sin, double cos) = double.SinCosPi(2 * spur.TurnsPerSample * SamplesPerSymbol * late);
            spur.Tone.Slice(start, Math.Min(SteadySymbols, Sent.Length - start)).Fill(new(cos, sin));
        }

        spur.Tone.Shift(turnsPerSymbol % 1);
    }

    /// <summary>The length of a frame if the first and the last are much alike, and otherwise endless.</summary>
    private static int SharedSymbols(SymbolLoop loop)
    {
        if (loop.Frames is not [var first, .., var last] || first.Length != last.Length)
        {
            return int.MaxValue;
        }

        var symbols = new Signal(loop.I, loop.Q);
        double likeness = Correlation.Of(symbols.Slice(first), symbols.Slice(last), 1)[0].Magnitude;
        return likeness > 0.8 * symbols.Slice(first).Energy() ? first.Length : int.MaxValue;
    }

    private Signal[] NewChannels() =>
        [.. Enumerable.Range(0, _frontEnd.Channels).Select(_ => _scratch.Signal(Sent.Length))];
}
