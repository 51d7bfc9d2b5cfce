namespace LabCkf.Dsp;

/// <summary>
/// Turns a capture into equalised frames with the carrier's phase noise left in, or says why it cannot.
/// </summary>
internal sealed class Receiver(ReceiverSettings settings) : IReceiver
{
    /// <summary>Of a record longer than the plan's, this much more is used, for dispersion and reflections to spoil.</summary>
    private const int SpareSymbols = 4096;

    private const int CloseCopySymbols = 32;

    /// <summary>Where the last good capture had its signal, so that a run searches far and wide only once.</summary>
    private volatile Tuning? _remembered;

    public Receiver()
        : this(new ReceiverSettings()) { }

    public Reception Receive(Capture capture, Upload sent, Upload? previous = null)
    {
        settings.Validate();
        if (capture.Volts.Count is not (1 or 2 or 4))
        {
            throw new BadInputException(
                $"A capture has {capture.Volts.Count} channels. "
                    + "Give two (I, Q), four (XI, XQ, YI, YQ), or one from a heterodyne receiver."
            );
        }

        ChannelLevel[] levels = [.. capture.Volts.Select(volts => ChannelLevel.Of(volts))];
        Reception Rejected(Rejection rejection) => new(levels, null, rejection, null);
        if (CaptureChecks.BeforeAligning(capture, levels, sent, settings) is Rejection unusable)
        {
            return Rejected(unusable);
        }

        var frontEnd = new FrontEnd(capture, levels, sent.Format, SymbolsToUse(capture, sent));
        Tuning? remembered = _remembered;
        Tuning tuning = remembered ?? new Tuning(0, sent.Format.DispersionSymbols);
        Attempt? attempt = Try(frontEnd, sent, tuning, isExact: false);
        if (attempt is null && previous is not null && Shows(frontEnd, previous, tuning))
        {
            return Rejected(Causes.Stale);
        }

        // A bench that worked and has gone dark is looked at again and again, and no search would help.
        bool wentDark = attempt is null && remembered is not null && CaptureChecks.IsNoiseAlone(capture, sent.Format);
        if (attempt?.IsSettled != true && !wentDark)
        {
            attempt = SearchWidely(frontEnd, sent, tuning, attempt);
        }

        if (attempt is { Reception.Accepted: true, Best: { } best })
        {
            _remembered = attempt.IsSettled && best.IsNear(tuning) ? tuning : best;
        }

        return attempt?.Reception ?? Rejected(Causes.NotFound(capture, sent.Format));
    }

    /// <summary>A scope may round its record up a long way; the rest would only cost time.</summary>
    private static int SymbolsToUse(Capture capture, Upload sent)
    {
        int pair = UploadPlan.PairSymbols(sent.Loops.Max(loop => loop.LongestFrameSymbols));
        double wanted = UploadPlan.ClockAllowance * UploadPlan.CaptureSymbols(sent.Format, sent.Loop.Length, pair);
        return (int)Math.Min(wanted + SpareSymbols, capture.Length / capture.SamplesPerSymbol(sent.Format));
    }

    private static bool Shows(FrontEnd frontEnd, Upload upload, Tuning tuning)
    {
        using var synchroniser = new Synchroniser(frontEnd);
        return synchroniser.Shows(upload.Loop, tuning);
    }

    /// <returns>The better of the first attempt and one at the tuning that the search finds.</returns>
    private Attempt? SearchWidely(FrontEnd frontEnd, Upload sent, Tuning near, Attempt? first)
    {
        if (WideSearch.Find(frontEnd, sent.Loop, near) is not { } tuning || first?.Used?.IsNear(tuning) == true)
        {
            return first;
        }

        Attempt? second = Try(frontEnd, sent, tuning, isExact: true);
        return first is null || second?.Merit.CompareTo(first.Merit) >= 0 ? second : first;
    }

    /// <returns>Null if the preamble is not there.</returns>
    private Attempt? Try(FrontEnd frontEnd, Upload sent, Tuning tuning, bool isExact)
    {
        Synchronisation[]? found;
        using (var synchroniser = new Synchroniser(frontEnd))
        {
            (found, Rejection? problem) = synchroniser.Find(sent, tuning, isExact);
            if (found is null)
            {
                return problem is null ? null : new Attempt(new(frontEnd.Levels, null, problem, null), null);
            }
        }

        Reception[] each =
        [
            .. found.Select((one, index) => Read(frontEnd, sent, one, found.Length == 1 ? null : (Polarisation)index)),
        ];
        return new Attempt(Reception.Join(each), found[0].Tuning with { CentreTurns = found[0].TurnsPerSymbol })
        {
            HasCloseCopy = found[0].CopyDelaySymbols < CloseCopySymbols,
        };
    }

    private Reception Read(FrontEnd frontEnd, Upload sent, Synchronisation found, Polarisation? polarisation)
    {
        int lostSymbols = 2 * (frontEnd.HalfSpan(found.Tuning) + Arrivals.MostSkewSymbols(sent.Format));
        if (frontEnd.Symbols - lostSymbols < 3 * UploadPlan.PreambleSymbols)
        {
            return new Reception(frontEnd.Levels, null, Causes.FrameCutOff(lostSymbols, sent.Format), null);
        }

        using var scratch = new Scratch();
        EqualisedCapture equalised = Equalisation.Run(frontEnd, found, sent, settings, scratch);
        LinkReport? link = double.IsFinite(equalised.Link.SnrDb) ? equalised.Link : null;
        Rejection? misfit = Causes.OneSided(equalised.Link, sent.Format)
            ?? Causes.TooNoisy(equalised.Link, frontEnd, settings)
            ?? FitChecks.Check(equalised, found.Loop);
        ReceivedFrame[]? frames = misfit is null ? equalised.TakeFrames(found.Loop, polarisation) : null;
        misfit ??= frames is null ? Causes.FrameCutOff(frontEnd.Symbols - equalised.Usable.Length, sent.Format) : null;
        return new Reception(frontEnd.Levels, frames, misfit, link);
    }

    /// <param name="Used">The offset that was found, and the dispersion that was undone.</param>
    private sealed record Attempt(Reception Reception, Tuning? Used)
    {
        /// <summary>The same with all the dispersion that was measured.</summary>
        public Tuning? Best =>
            Reception.Link is { } link && Used is not null
                ? Used with
                {
                    DispersionSymbols = link.DispersionSymbols,
                }
                : null;

        /// <summary>No other tuning would do better. Dispersion that is left can pass for a copy close by.</summary>
        public bool IsSettled =>
            Reception is { Accepted: true, Link: { } link }
            && Math.Abs(link.DispersionSymbols - Used!.DispersionSymbols) <= Tuning.HarmlessDispersionSymbols
            && !HasCloseCopy;

        public bool HasCloseCopy { get; init; }

        public (bool, double) Merit => (Reception.Accepted, Reception.Link?.SnrDb ?? double.NegativeInfinity);
    }
}
