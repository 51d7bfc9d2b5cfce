namespace LabCkf.Dsp;

/// <summary>
/// Turns a capture into equalised frames with the carrier's phase noise left in, or says why it cannot.
/// </summary>
internal sealed class Receiver(ReceiverSettings settings) : IReceiver
{
    private const int CloseCopySymbols = 32;

    /// <summary>What the last good capture showed, so that a run makes its slow searches only once.</summary>
    private volatile Memory? _lastGood;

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
        Tuning? remembered = _lastGood?.Tuning;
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

        if (attempt is { Reception.Accepted: true } && _lastGood?.HasUnequalConverters != false)
        {
            attempt = EvenOutConverters(capture, frontEnd, sent, attempt);
        }

        if (attempt is { Reception: { Accepted: true, Link: { } link }, Best: { } best })
        {
            double? pairSkew = link.CopyDelaySeconds is null
                ? link.PairSkewSeconds ?? _lastGood?.PairSkewSeconds
                : null;
            _lastGood = new Memory(
                attempt.IsSettled && best.IsNear(tuning) ? tuning : best,
                pairSkew,
                link.ConverterImageDb is not null
            );
        }

        return attempt?.Reception ?? Rejected(Causes.NotFound(capture, sent.Format));
    }

    /// <summary>A scope may round its record up a long way; the rest would only cost time.</summary>
    private static int SymbolsToUse(Capture capture, Upload sent)
    {
        int pair = UploadPlan.PairSymbols(sent.Loops.Max(loop => loop.LongestFrameSymbols));
        double wanted = UploadPlan.ClockAllowance * UploadPlan.CaptureSymbols(sent.Format, sent.Loop.Length, pair);
        return (int)
            Math.Min(
                wanted + UploadPlan.SpareSymbols(sent.Format),
                capture.Length / capture.SamplesPerSymbol(sent.Format)
            );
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

    /// <returns>The better of the first attempt and one with the gains of the scope's converters made equal.</returns>
    private Attempt EvenOutConverters(Capture capture, FrontEnd frontEnd, Upload sent, Attempt first)
    {
        var gains = ConverterGains.Of(capture, sent.Format);
        double firstSnrDb = first.Reception.Link!.SnrDb;
        if (!(gains.ImagePower > 4 * Worth.LeastGain(Math.Pow(10, -firstSnrDb / 10))))
        {
            return first;
        }

        var even = new FrontEnd(gains.Undo(capture), frontEnd.Levels, sent.Format, frontEnd.Symbols);
        if (Try(even, sent, first.Used!, isExact: true) is not { Reception: { Accepted: true, Link: { } link } } second)
        {
            return first;
        }

        LinkReport named = link with { ConverterImageDb = 10 * Math.Log10(gains.ImagePower) };
        return link.SnrDb > firstSnrDb ? second with { Reception = second.Reception with { Link = named } } : first;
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
            found.Length == 1
                ? [ReadOne(frontEnd, sent, found[0])]
                : [.. found.Select((one, index) => Read(frontEnd, sent, one, (Polarisation)index))];
        return new Attempt(Reception.Join(each), found[0].Tuning with { CentreTurns = found[0].TurnsPerSymbol })
        {
            HasCloseCopy = each[0].Link?.CopyDelaySeconds * sent.Format.SymbolRateHz < CloseCopySymbols,
        };
    }

    /// <summary>
    /// In doubt there is a copy, since adding copies would flatter the score and leaving one out cannot.
    /// </summary>
    private Reception ReadOne(FrontEnd frontEnd, Upload sent, Synchronisation found)
    {
        Reception ReadAs(Synchronisation reading) => Read(frontEnd, sent, reading, null);
        if (found is not { Doubt.AsSkew: { } asSkew, Copy: { } copy })
        {
            return ReadAs(found);
        }

        double skewSymbols = asSkew.Clock.ChannelDelays[2] - asSkew.Clock.ChannelDelays[0];
        if (Math.Abs(skewSymbols - (_lastGood?.PairSkewSeconds * sent.Format.SymbolRateHz) ?? double.NaN) < 1)
        {
            return ReadAs(asSkew);
        }

        Reception first = ReadAs(found);
        return CopyOrSkew.Decide(first, () => ReadAs(copy with { Copy = found }), found, sent.Format) switch
        {
            CopyOrSkew.Verdict.Skew => ReadAs(asSkew),
            CopyOrSkew.Verdict.Unknown when first.Link is { } link => first with
            {
                Link = link with { CopyMayBeSkew = true },
            },
            _ => first,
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

    private sealed record Memory(Tuning Tuning, double? PairSkewSeconds, bool HasUnequalConverters);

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
