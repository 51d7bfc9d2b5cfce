using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>
/// Decides what each iteration is spent on, and which constellation is in service. It sends nothing itself: ask it for
/// the <see cref="Next"/> activity, and <see cref="Tell"/> it what was measured.
/// </summary>
internal sealed partial class TrackingPolicy(
    TrackSettings settings,
    IterationCosts costs,
    Constellation start,
    ICandidateSearch search,
    bool judgesByNetwork
)
{
    private const int MostEarlier = 8;

    // After a change this large the trainer starts its schedule again. After a smaller one it only steps back.
    private const double LargeChangeBits = 0.5,
        SmallChangeProgress = 0.4;

    // A trainer whose work falls this far behind has lost its way.
    private const double FalseLockBits = 0.1;

    // The start must lead by this many standard errors to take over another challenger's trial.
    private const double InterruptSigmas = 2;

    private readonly ProbeAllowance _allowance = new(settings.MaxProbeShare, costs.Iteration);
    private readonly ReferenceSchedule _references = new(settings, costs);
    private readonly RateWatch _watch = new();
    private readonly List<ChannelEvent> _notes = [];

    // Those that have been in service, other than the start. The last to leave comes first.
    private readonly List<ModulationFormat> _earlier = [];
    private SearchPlan _plan = new SearchPlan().Begun();
    private Trial _trial;
    private double _probeLeadBits;
    private bool _isReviewDue;

    // After a large fall much may be gained, so probing is allowed past the limit on loss until a probe loses.
    private bool _mayExceedLoss;

    public TrackingLedger Ledger { get; private set; } = new(costs.Iteration);

    public Constellation Start { get; private set; } = start;

    public ModulationFormat Service { get; private set; } = new(start, 0);

    /// <summary>The one on trial, if any is.</summary>
    public ModulationFormat? Challenger { get; private set; }

    public ServiceChange? LastChange { get; private set; }

    /// <summary>The constellation in service has not yet been sent alone.</summary>
    public bool IsNewInService { get; private set; } = true;

    public bool IsSearching => settings.MaxProbeShare > 0 && (_plan.IsSearching || Challenger is not null);

    public bool IsStartInService => Service.Promotion == 0;

    public bool IsQamDue => _references.IsQamDue(Ledger);

    /// <summary>
    /// What a review sends, a frame of each. The start is among them only if no reference measures it.
    /// </summary>
    public ModulationFormat[] UnderReview
    {
        get
        {
            bool withStart = settings.ReferenceEvery == 0 && !IsStartInService;
            IEnumerable<ModulationFormat> all = withStart ? _earlier.Prepend(new(Start, 0)) : _earlier;
            return [.. all.Take(costs.Pairs)];
        }
    }

    public Activity Next
    {
        get
        {
            (Activity wanted, int symbols) = Wanted();
            return _allowance.Covers(symbols) ? wanted : Activity.Watch;
        }
    }

    // The ledger holds the Gaussian receiver's rates, which a constellation that is chosen for a network may lower.
    private bool IsWithinLoss => judgesByNetwork || Ledger.NetGainSumBits >= -settings.MaxLossBits * Ledger.Horizon;

    /// <summary>Ends an iteration.</summary>
    /// <returns>What was measured, with what has been decided.</returns>
    public TrackedIteration Tell(TrackedIteration done)
    {
        _notes.Clear();
        bool wasStartInService = IsStartInService;
        IsNewInService &= done.Activity != Activity.Watch;
        _allowance.Spend(done.ProbeSymbols);
        if (done.Service is { } reading && _watch.Add(reading.FrameRates, settings.ChangeBits) is { } movedBits)
        {
            MeetChange(movedBits);
        }

        Twin?.See(done);
        ModulationFormat? tried = done.Activity == Activity.Trial ? Challenger : null;
        _references.IsStartStale &= done.Start is null && !wasStartInService;
        done = done.Activity switch
        {
            Activity.Probe => AfterProbe(done),
            Activity.Trial when Challenger is not null => AfterTrial(done),
            Activity.Trial or Activity.Reference => AfterReference(done),
            Activity.Review => AfterReview(done),
            _ => AfterWatch(done),
        };
        if (!IsSearching && settings.ProbeEvery > 0 && Ledger.Iterations + 1 - _plan.QuietSince >= settings.ProbeEvery)
        {
            Twin?.Begin(isAfterQuiet: true);
            BeginSearch("it is due", SmallChangeProgress);
        }

        if (Challenger is null && !IsOnTwin && _plan is { IsSearching: true, ProbesLeft: 0 })
        {
            BeginTrial(new ModulationFormat(search.Candidate, null));
        }

        IsTrialPlaying = Recaptured is not null && tried is not null && ReferenceEquals(tried, Challenger);
        done = done with { Notes = [.. _notes] };
        Ledger = Ledger.Add(done, wasStartInService);
        CountGainNoise();
        return done;
    }

    /// <summary>Enters what the run has used of the channel and of time. No decision rests on it.</summary>
    public void Charge(ChannelUsage usage, double seconds) =>
        Ledger = Ledger with { Usage = Ledger.Usage + usage, Seconds = Ledger.Seconds + seconds };

    /// <returns>The activity, and the symbols that must have been earned for it.</returns>
    private (Activity Activity, int Symbols) Wanted()
    {
        if (IsNewInService || Ledger.IsRateInDoubt)
        {
            return (Activity.Watch, 0);
        }

        if (Challenger?.Promotion == 0)
        {
            return (Activity.Trial, costs.Comparison);
        }

        bool isStartDue = !IsStartInService && _references.IsStartDue(Ledger, sparesUploads: Twin is not null);
        if ((IsQamDue || isStartDue) && !IsTrialPlaying)
        {
            return (Activity.Reference, IsStartInService ? costs.Frame : costs.Comparison);
        }

        // Whatever else is done leaves enough to go back to the start at once, should the link fall.
        int reserve = IsStartInService ? 0 : _allowance.ReserveFor(2 * costs.Comparison);
        if (_isReviewDue && UnderReview is [_, ..] formats && (IsWithinLoss || !IsStartInService))
        {
            return (Activity.Review, formats.Length * costs.Frame);
        }

        if (!IsWithinLoss && !_mayExceedLoss)
        {
            return (Activity.Watch, 0);
        }

        if (Challenger is not null)
        {
            return (Activity.Trial, SymbolsForTrial(reserve));
        }

        return _plan.IsSearching && !IsOnTwin ? (Activity.Probe, costs.Iteration + reserve) : (Activity.Watch, 0);
    }

    private void MeetChange(double movedBits)
    {
        bool isLarge = Math.Abs(movedBits) > LargeChangeBits;
        if (Challenger is not null)
        {
            _notes.Add(
                new ChannelEvent(EventKind.Drop, "The link has changed under a trial, so the trial is dropped.")
            );
            Challenger = null;
        }

        (_references.IsStartStale, _mayExceedLoss) = (true, isLarge && movedBits < 0);
        Twin?.Begin(isAfterQuiet: !_plan.IsSearching);
        _plan = _plan.AfterChange(isLarge);
        string moved = movedBits < 0 ? "fallen" : "risen";
        BeginSearch(
            Invariant($"the rate has {moved} by {Math.Abs(movedBits):F2} bit/symbol"),
            isLarge ? 0 : SmallChangeProgress
        );
    }

    private void BeginSearch(string because, double progress)
    {
        if (settings.MaxProbeShare == 0)
        {
            return;
        }

        _notes.Add(
            new ChannelEvent(EventKind.Search, $"{(IsOnTwin ? "Searching on a twin" : "Probing")}, since {because}.")
        );
        search.Loosen(progress);
        (_plan, _isReviewDue) = (_plan.Renewed(), UnderReview.Length > 0 || !IsStartInService);
    }

    // A probe does not measure the service, so a change of the link shows only in the probes' own rate.
    private TrackedIteration AfterProbe(TrackedIteration done)
    {
        double leadBits = done.ProbeRateBits!.Value - Ledger.RateBits;
        bool hasMoved = Math.Abs(leadBits - _probeLeadBits) > settings.ChangeBits;
        _probeLeadBits = hasMoved ? leadBits : _probeLeadBits;
        _mayExceedLoss &= leadBits > 0;
        _plan = _plan with { ProbesLeft = _plan.ProbesLeft - 1 };
        return done with { HasProbeRateMoved = hasMoved };
    }

    // A start that is ahead goes on trial with these frames as its first evidence, which may well be enough.
    private TrackedIteration AfterReference(TrackedIteration done)
    {
        if (done.Reference?.Qam is not null)
        {
            _references.QamWasMeasured(Ledger.Iterations);
        }

        if (done.StartLead is not { } lead)
        {
            return done;
        }

        double neededBits = settings.MinGainBits + (Challenger is null ? 0 : InterruptSigmas * lead.NoiseBits);
        if (lead.GainBits <= neededBits)
        {
            return done;
        }

        BeginTrial(new ModulationFormat(Start, 0));
        _trial = judgesByNetwork ? _trial : lead;
        return _trial.Pairs > 1 ? Judge(done, done.Start!) : done;
    }

    private TrackedIteration AfterReview(TrackedIteration done)
    {
        (ModulationFormat best, double leadBits) = done.ReviewLeads.MaxBy(each => each.LeadBits);
        _isReviewDue = false;
        if (leadBits > settings.MinGainBits)
        {
            BeginTrial(best);
        }

        return done;
    }

    private TrackedIteration AfterTrial(TrackedIteration done)
    {
        // The first iteration only teaches the challenger's decoder, which has not yet met its constellation.
        if (judgesByNetwork && _trial.Iterations == 0)
        {
            _trial = _trial with { Iterations = 1 };
            return done;
        }

        (double[] ofService, double[] ofChallenger) = done.TrialRates;
        _trial = Recaptured?.Add(_trial, ofService, ofChallenger) ?? _trial.Add(ofService, ofChallenger);
        return Judge(done, done.Challenger!);
    }

    private void BeginTrial(ModulationFormat format)
    {
        (Challenger, _trial) = (Service.Successor(format.Constellation) with { Promotion = format.Promotion }, default);
        Recaptured?.Begin(Ledger.Iterations);
        Twin?.Expect(default);
    }

    private TrackedIteration Judge(TrackedIteration done, Reading ofChallenger)
    {
        switch (_trial.Judge(settings, _watch.BurstBits))
        {
            case Verdict.Better:
                done = done with { Change = PutInService(Challenger!, ofChallenger) };
                IsTwinGivenUpAfter(Twin?.CheckGain());
                break;
            case Verdict.NotBetter:
                Dismiss(Challenger!);
                break;
        }

        return done;
    }

    private ServiceChange PutInService(ModulationFormat winner, Reading reading)
    {
        int number = (LastChange?.Number ?? 0) + 1;
        LastChange = new ServiceChange(number, Ledger.Iterations + 1, winner.Promotion, reading.Rate, _trial);
        if (winner.Promotion is not null && _trial.GainBits > FalseLockBits)
        {
            search.Restart(winner.Constellation);
        }

        _earlier.RemoveAll(format => format.Promotion == winner.Promotion);
        if (!IsStartInService)
        {
            _earlier.Insert(0, new ModulationFormat(Service.Constellation, Service.Promotion));
            _earlier.RemoveRange(Math.Min(MostEarlier, _earlier.Count), Math.Max(0, _earlier.Count - MostEarlier));
        }

        Service = winner with { Promotion = winner.Promotion ?? number };
        (Challenger, _plan, IsNewInService, _probeLeadBits) = (null, _plan.Begun(), true, 0);
        _isReviewDue &= winner.Promotion is not null && UnderReview.Length > 0;
        _watch.Restart(reading.FrameRates);
        return LastChange;
    }

    private void Dismiss(ModulationFormat loser)
    {
        Challenger = null;
        if (loser.Promotion is not null)
        {
            return;
        }

        string lead = Invariant($"{_trial.GainBits:+0.000;-0.000} ± {_trial.NoiseBits:F3}");
        _notes.Add(new ChannelEvent(EventKind.Rejection, $"A candidate's lead of {lead} bit/symbol is not enough."));
        if (!IsTwinGivenUpAfter(Twin?.CheckGain()))
        {
            CountFailure(_trial.GainBits);
        }
    }

    /// <param name="leadBits">That of the candidate which came to nothing.</param>
    private void CountFailure(double leadBits)
    {
        // With a twin there is no probe whose loss would end this.
        _mayExceedLoss &= !IsOnTwin;
        int quietSince = _plan.QuietSince;
        _plan = _plan.AfterFailure(Ledger.Iterations + 1);
        if (_plan.IsSearching)
        {
            return;
        }

        string stopped = IsOnTwin ? "the search on the twin" : "probing";
        _notes.Add(new ChannelEvent(EventKind.Quiet, $"Nothing more is to be gained, so {stopped} has stopped."));
        if (leadBits < -FalseLockBits)
        {
            search.Restart(Service.Constellation);
        }

        // The trial that won a promotion was chosen for its luck, so the one that lost it is tried once more.
        if (LastChange is { Restores: null } && LastChange.Iteration > quietSince)
        {
            BeginTrial(_earlier.FirstOrDefault() ?? new ModulationFormat(Start, 0));
        }
    }
}
