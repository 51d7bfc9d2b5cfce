namespace LabCkf.Dsp;

/// <summary>Where one copy of the preamble lies in each channel, and how fast its carrier turns.</summary>
/// <param name="Position">Of its first symbol, in half symbols.</param>
/// <param name="TurnsPerSymbol">From the tuning's centre.</param>
/// <param name="ChannelOffsets">
/// How much later each channel has it, in half symbols; null for a channel that does not show it.
/// </param>
internal sealed record Alignment(int Position, double TurnsPerSymbol, IReadOnlyList<double?> ChannelOffsets);

/// <param name="PowerRatio">The other's over the one's.</param>
/// <param name="MayBeSkew">One signal through cables of two lengths would look the same.</param>
internal sealed record Copies(Alignment One, Alignment Other, double PowerRatio, bool MayBeSkew);

/// <summary>Sorts the places where the channels show the preamble into cable skews and an emulator's copy.</summary>
internal sealed class Arrivals
{
    private const double MostSkewSeconds = 5e-9;
    private const int LeastSkewSymbols = 16;
    private const double MostTransmitterSkewSymbols = 0.6;

    /// <summary>In half symbols. Anything nearer is one arrival, which PMD may have spread.</summary>
    private const int LeastCopyDelay = 4;

    /// <summary>A second arrival with less of the first one's power than this is a reflection.</summary>
    private const double LeastCopyShare = 0.4;

    /// <summary>A PRBS whose Q is its I delayed shows a second arrival of up to half the power all by itself.</summary>
    private const double LeastCopyShareOfPattern = 0.65;

    /// <summary>
    /// With less of a second arrival than this, noise would decide which of the two a channel has most of.
    /// </summary>
    private const double LeastMixedShare = 0.15;

    private readonly IReadOnlyList<HalfSymbolSignal> _channels;
    private readonly SymbolLoop _loop;
    private readonly Signal _pattern;
    private readonly double _turns;
    private readonly int _reach;
    private readonly int _strongest;
    private readonly int _position;
    private readonly Profile[] _profiles;

    public Arrivals(
        IReadOnlyList<HalfSymbolSignal> channels,
        SymbolLoop loop,
        Sighting sighting,
        SignalFormat format,
        Scratch scratch
    )
    {
        (_channels, _loop, _turns) = (channels, loop, sighting.TurnsPerSymbol);
        _pattern = scratch.Copy(loop.Preamble).Shift(_turns);
        _reach = 2 * MostSkewSymbols(format, loop);
        Profile[] near = ProfilesAt(sighting.Position);
        _strongest = Enumerable.Range(0, near.Length).MaxBy(channel => near[channel].PowerAt(near[channel].Peak));
        _position = sighting.Position + near[_strongest].Peak;
        _profiles = ProfilesAt(_position);
    }

    /// <summary>Taking every channel's strongest peak for one and the same copy.</summary>
    public Alignment Single => Align(_position, _profiles);

    /// <summary>The greatest delay between two cables that is found.</summary>
    public static int MostSkewSymbols(SignalFormat format) =>
        Math.Max(LeastSkewSymbols, (int)(MostSkewSeconds * format.SymbolRateHz) + 4);

    /// <summary>The same, but short of where a pattern looks like itself again.</summary>
    public static int MostSkewSymbols(SignalFormat format, SymbolLoop loop) =>
        Math.Clamp(loop.Repetition?.UnlikeSymbols / 2 ?? int.MaxValue, 1, MostSkewSymbols(format));

    /// <summary>
    /// How late the transmitter's Q is, in symbols, if that is too much for the equaliser. One scope channel that shows
    /// the sent I and the sent Q at different times puts the fault at the transmitter.
    /// </summary>
    public double? GrossTransmitterSkew()
    {
        using var scratch = new Scratch();
        Signal onlyI = scratch.Copy(_loop.Preamble),
            onlyQ = scratch.Copy(_loop.Preamble);
        onlyI.Q.Clear();
        onlyQ.I.Clear();
        Profile i = Profile.Of(_channels[_strongest], onlyI.Shift(_turns), _position, _reach);
        Profile q = Profile.Of(_channels[_strongest], onlyQ.Shift(_turns), _position, _reach);
        bool areApart = i.StandsOut && q.StandsOut && q[i.Peak] < q[q.Peak] / 2 && i[q.Peak] < i[i.Peak] / 2;
        double skew = (q.FinePeak - i.FinePeak) / 2;
        return areApart && Math.Abs(skew) > MostTransmitterSkewSymbols ? skew : null;
    }

    /// <summary>Two copies that the fibre has mixed, so that a channel shows both. Null if none clearly does.</summary>
    public Copies? MixedCopies()
    {
        if (Locate(_strongest, IsAnotherArrival) is not int other)
        {
            return null;
        }

        Profile[] others = ProfilesAt(other);
        if (others[_strongest][0] < LeastMixedShare * _profiles[_strongest][0])
        {
            return null;
        }

        // Only at its true delay does a channel show both copies where the strongest channel has them.
        Profile[] both = [.. _profiles.Zip(others, (a, b) => a.Plus(b))];
        double Power(Profile[] profiles) => profiles.Zip(both, (own, sum) => own.PowerAt(sum.Peak)).Sum();
        double ratio = Power(others) / Power(_profiles);
        double leastShare = _loop.Repetition is null ? LeastCopyShare : LeastCopyShareOfPattern;
        return ratio > leastShare ? new(Align(_position, both), Align(other, both), ratio, MayBeSkew: false) : null;
    }

    /// <summary>
    /// The receiver's two polarisations as a copy each, if they show the preamble at different times.
    /// </summary>
    public Copies? SeparateCopies()
    {
        if (_channels.Count != 4)
        {
            return null;
        }

        int[] own = [_strongest, _strongest ^ 1];
        int[] opposite = [_strongest ^ 2, _strongest ^ 3];
        int best = opposite.MaxBy(channel => _channels[channel].From(0, _pattern.Length).Energy());
        if (Locate(best, _ => true) is not int far)
        {
            return null;
        }

        // The same place a loop later is no farther away.
        bool isNear = _profiles[best].StandsOut && IsWithin(far, _reach);
        int other = isNear ? _position + _profiles[best].Peak : far;
        Profile[] others = ProfilesAt(other);
        bool Overlaps(int a, int b) => Math.Abs(_profiles[a].Peak - _profiles[b].Peak) < LeastCopyDelay;
        if (isNear && own.Any(a => opposite.Any(b => Overlaps(a, b))))
        {
            return null;
        }

        static double Power(Profile[] profiles, int[] pair) => pair.Sum(k => profiles[k].PowerAt(profiles[k].Peak));
        double ratio = Power(others, opposite) / Power(_profiles, own);
        return ratio > LeastCopyShare
            ? new(Align(_position, _profiles, own), Align(other, others, opposite), ratio, MayBeSkew: isNear)
            : null;
    }

    private bool IsAnotherArrival(int position) => !IsWithin(position, LeastCopyDelay);

    /// <summary>Whether a position is this near to ours, or to ours in another pass of the loop.</summary>
    private bool IsWithin(int position, int halfSymbols)
    {
        int loops = (int)Math.Round((position - _position) / (2.0 * _loop.PeriodSymbols));
        int whole = 2 * loops * _loop.PeriodSymbols;
        return Math.Abs(position - _position - whole)
            < halfSymbols + (Math.Abs(whole) * (UploadPlan.ClockAllowance - 1));
    }

    /// <summary>A channel's best place for the preamble in all of the capture, if that stands out.</summary>
    private int? Locate(int channel, Func<int, bool> allowed)
    {
        int position = PreambleSearch.Strongest(_channels[channel], _pattern, allowed).Position;
        Profile close = Profile.Of(_channels[channel], _pattern, position, 3);

        // The flank of a peak that is not allowed is no arrival.
        return close.StandsOut && Math.Abs(close.Peak) <= 1 ? position + close.Peak : null;
    }

    private Profile[] ProfilesAt(int position) =>
        [.. _channels.Select(channel => Profile.Of(channel, _pattern, position, _reach))];

    private Alignment Align(int position, Profile[] profiles, int[]? only = null) =>
        new(
            position,
            _turns,
            [
                .. profiles.Select(
                    (profile, channel) =>
                        profile.StandsOut && only?.Contains(channel) != false ? profile.FinePeak : (double?)null
                ),
            ]
        );
}
