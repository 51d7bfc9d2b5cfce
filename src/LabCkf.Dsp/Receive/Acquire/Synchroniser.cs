namespace LabCkf.Dsp;

/// <summary>Finds each polarisation of an upload in a capture, near one tuning.</summary>
internal sealed class Synchroniser(FrontEnd frontEnd) : IDisposable
{
    /// <summary>The preamble is looked for this far inside the plan's edges, where all filters have settled.</summary>
    private const int EdgeSlackSymbols = 48;

    /// <summary>A line through the blocks' times that is steeper than this came from a broken capture.</summary>
    private const double MostClockOffset = 1e-3;

    private readonly Scratch _scratch = new();
    private readonly Dictionary<Tuning, HalfSymbolSignal[]> _signals = [];

    private SignalFormat Format => frontEnd.Format;

    private int Edge => UploadPlan.EdgeSymbols(Format) - EdgeSlackSymbols;

    /// <param name="isExact">The tuning's centre was measured on this very capture.</param>
    /// <returns>One for each polarisation, or why that cannot be; neither if X's preamble is not there.</returns>
    public (Synchronisation[]? Found, Rejection? Problem) Find(Upload sent, Tuning tuning, bool isExact)
    {
        (Synchronisation? x, Rejection? problem) = Find(sent.Loop, Polarisation.X, tuning, isExact ? 0 : null);
        if (x is null)
        {
            return (null, problem);
        }

        if (sent.Y is not null)
        {
            double turns = x.TurnsPerSymbol - x.Tuning.CentreTurns;
            (Synchronisation? y, problem) = Find(sent.Y.Loop, Polarisation.Y, x.Tuning, turns);
            return y is null ? (null, problem ?? Causes.NoY) : ([x, y], null);
        }

        if (Format.Multiplexing != Multiplexing.DelayAndAdd)
        {
            return ([x], null);
        }

        return x.Copy is { } copy ? ([x, copy with { Copy = x }], null) : (null, Causes.NoCopy);
    }

    public bool Shows(SymbolLoop loop, Tuning tuning) => Find(loop, Polarisation.X, tuning, null).Found is not null;

    public void Dispose() => _scratch.Dispose();

    private (Synchronisation? Found, Rejection? Problem) Find(
        SymbolLoop loop,
        Polarisation polarisation,
        Tuning tuning,
        double? likelyTurns
    )
    {
        if (PreambleSearch.Find(SignalsAt(tuning), loop.Preamble, tuning, Edge, likelyTurns) is not { } sighting)
        {
            return default;
        }

        tuning = sighting.Mirrored ? tuning.Mirrored() : tuning;
        var arrivals = new Arrivals(SignalsAt(tuning), loop, sighting, Format, _scratch);
        if (arrivals.GrossTransmitterSkew() is double skewSymbols)
        {
            return (null, Causes.TransmitterSkew(skewSymbols / Format.SymbolRateHz, Format, polarisation));
        }

        return (
            (Format.Multiplexing == Multiplexing.FourOutputs ? null : FollowCopies(loop, tuning, arrivals))
                ?? Follow(loop, tuning, arrivals.Single),
            null
        );
    }

    /// <summary>The earlier of an emulator's two copies, which holds the later. Null if there are not two.</summary>
    private Synchronisation? FollowCopies(SymbolLoop loop, Tuning tuning, Arrivals arrivals)
    {
        if (
            (arrivals.MixedCopies() ?? arrivals.SeparateCopies()) is not { } copies
            || Follow(loop, tuning, copies.One) is not { } first
            || Follow(loop, tuning, copies.Other) is not { } second
        )
        {
            return null;
        }

        (first, second) = (first with { Copy = second }).CopyDelaySymbols > 0 ? (first, second) : (second, first);
        Synchronisation? asSkew =
            copies.MayBeSkew && Format.Multiplexing == Multiplexing.None ? Follow(loop, tuning, arrivals.Single) : null;
        return first with { Copy = second, Doubt = asSkew is null ? null : new CopyInDoubt(asSkew, copies.PowerRatio) };
    }

    private Synchronisation? Follow(SymbolLoop loop, Tuning tuning, Alignment alignment)
    {
        bool[] located = [.. alignment.ChannelOffsets.Select(offset => offset is not null)];
        SymbolClock clock = SymbolClock.Follow(SignalsAt(tuning), loop, alignment, Edge);
        return located.Contains(true) && Math.Abs(clock.Period - 1) < MostClockOffset
            ? new Synchronisation(loop, tuning, tuning.CentreTurns + alignment.TurnsPerSymbol, clock, located)
            : null;
    }

    private HalfSymbolSignal[] SignalsAt(Tuning tuning)
    {
        if (!_signals.TryGetValue(tuning, out HalfSymbolSignal[]? signals))
        {
            // A search about one arrival may lead to a search about the next.
            int margin = 3 * Arrivals.MostSkewSymbols(Format);
            _signals[tuning] = signals = [
                .. Enumerable
                    .Range(0, frontEnd.Channels)
                    .Select(channel => frontEnd.Search(channel, tuning, margin, _scratch)),
            ];
        }

        return signals;
    }
}
