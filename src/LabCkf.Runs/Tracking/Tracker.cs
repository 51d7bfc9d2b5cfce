using LabCkf.Numerics;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>Decides what each iteration is spent on, and which constellation is in service. It knows nothing of files or clocks.</summary>
/// <remarks>Nothing changes until an iteration's frames are back, so one that fails or is cancelled leaves the state as it was.</remarks>
internal sealed class Tracker
{
    public const string RejectionKind = "rejection";

    // After a change this large the trainer starts its schedule again. After a smaller one it only steps back.
    private const double LargeChangeBits = 0.5,
        SmallChangeProgress = 0.4;

    // A trainer whose work falls this far behind has lost its way.
    private const double AstrayBits = 0.1;

    // References take no more than this part of the probes' share.
    private const double ReferenceShare = 0.1;

    private const double WatchPasses = 0.25,
        PromotionPasses = 4;
    private const long DecoderStream = 0x7AC3;

    private readonly TrackSettings _settings;
    private readonly ulong _seed;
    private readonly bool _judgesByNetwork;
    private readonly int _iterationSymbols;
    private readonly FollowingEqualiser? _equaliser;
    private readonly LinkMeter _meter;
    private readonly CandidateSearch _search;
    private readonly ProbeAllowance _allowance;
    private readonly RateWatch _watch = new();
    private readonly List<ChannelEvent> _notes = [];
    private SearchPlan _plan = new SearchPlan().Begun();
    private Contender? _previous,
        _challenger;
    private Trial _trial;
    private int _iteration,
        _referenceDue;
    private bool _isNewInService = true,
        _isReviewDue;

    public Tracker(
        Experiment experiment,
        TrackSettings settings,
        IChannel channel,
        Constellation start,
        int iterationSymbols
    )
    {
        (_settings, _seed, _iterationSymbols, _judgesByNetwork) = (
            settings,
            experiment.Seed,
            iterationSymbols,
            experiment.TrainedReceiver != ReceiverKind.Gaussian
        );
        if (experiment.DecoderMemory is { } shape)
        {
            channel = _equaliser = new FollowingEqualiser(channel, shape);
            experiment = experiment with { Receiver = ReceiverKind.Network };
        }

        _meter = new LinkMeter(
            channel,
            iterationSymbols,
            settings.WatchShare,
            bitwise: experiment.Objective != Objective.Mi,
            experiment.Seed
        )
        {
            UsesPilots = experiment.Constraints.Symmetry > 1,
        };
        _search = new CandidateSearch(
            experiment with
            {
                Ckf = experiment.Ckf with { MaxSpread = settings.MaxProbeSize },
            },
            channel,
            start
        );
        _allowance = new ProbeAllowance(settings.MaxProbeShare, iterationSymbols);
        (Start, Service) = (start, new Contender(start, 0));
    }

    public Constellation Start { get; private set; }

    public Contender Service { get; private set; }

    /// <summary>For the constellation in service. Null before the first iteration.</summary>
    public ILearnedDecoder? Decoder =>
        (_equaliser?.Equaliser, Service.Decoder) is ({ } equaliser, { } network)
            ? new RecurrentDecoder(equaliser, network)
            : Service.Decoder;

    public ServiceChange? LastChange { get; private set; }

    public ITrainer Trainer => _search.Trainer;

    public bool IsSearching => _settings.MaxProbeShare > 0 && (_plan.IsSearching || _challenger is not null);

    public Activity Next
    {
        get
        {
            (Activity wanted, int symbols) = this switch
            {
                { _isNewInService: true } => (Activity.Watch, 0),
                _ when _settings.ReferenceEvery > 0 && _iteration >= _referenceDue => (
                    Activity.Reference,
                    _meter.ReferenceProbeSymbols(Service.Promotion != 0)
                ),
                { _challenger: not null } => (Activity.Trial, _meter.TrialProbeSymbols),
                { _plan.IsSearching: true } => (Activity.Probe, _iterationSymbols),
                _ => (Activity.Watch, 0),
            };
            return _allowance.Covers(symbols) ? wanted : Activity.Watch;
        }
    }

    private ulong DecoderSeed => SeededRandom.Derive(_seed, DecoderStream, _iteration);

    public async Task<TrackedIteration> StepAsync(CancellationToken cancellation)
    {
        _notes.Clear();
        _equaliser?.Clear();
        TrackedIteration done = await (
            Next switch
            {
                Activity.Probe => ProbeAsync(cancellation),
                Activity.Trial => TryChallengerAsync(_challenger!, cancellation),
                Activity.Reference => ReferAsync(cancellation),
                _ => WatchAsync(cancellation),
            }
        );
        _equaliser?.Learn(DecoderSeed);
        _allowance.Spend(done.ProbeSymbols);
        _iteration++;
        if (
            done is { Service: { } reading, Change: null }
            && _watch.Add(reading.FrameRates, _settings.ChangeBits) is { } movedBits
        )
        {
            BeginSearch(
                Invariant(
                    $"the rate has {(movedBits < 0 ? "fallen" : "risen")} by {Math.Abs(movedBits):F2} bit/symbol"
                ),
                Math.Abs(movedBits) > LargeChangeBits ? 0 : SmallChangeProgress
            );
        }
        else if (!IsSearching && _settings.ProbeEvery > 0 && _iteration - _plan.QuietSince >= _settings.ProbeEvery)
        {
            BeginSearch("it is due", SmallChangeProgress);
        }

        ChooseChallenger();
        return done with { Notes = [.. _notes] };
    }

    /// <summary>Puts the constellation in service back on the line, between iterations.</summary>
    public Task PlayServiceAsync(CancellationToken cancellation) =>
        _meter.WatchAsync(Service.Constellation, -_iteration, cancellation);

    public void Save(BinaryWriter writer)
    {
        Array.ForEach([_iteration, _referenceDue], writer.Write);
        Array.ForEach(
            [_isNewInService, _isReviewDue, _previous is not null, _challenger is not null, LastChange is not null],
            writer.Write
        );
        Contender.WriteConstellation(writer, Start);
        Service.Write(writer);
        _previous?.Write(writer);
        _challenger?.Write(writer);
        LastChange?.Write(writer);
        _trial.Write(writer);
        _plan.Write(writer);
        _allowance.Save(writer);
        _watch.Save(writer);
        _search.Save(writer);
        _equaliser?.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        (_iteration, _referenceDue, _isNewInService, _isReviewDue) = (
            reader.ReadInt32(),
            reader.ReadInt32(),
            reader.ReadBoolean(),
            reader.ReadBoolean()
        );
        (bool hasPrevious, bool hasChallenger, bool hasChanged) = (
            reader.ReadBoolean(),
            reader.ReadBoolean(),
            reader.ReadBoolean()
        );
        (Start, Service) = (Contender.ReadConstellation(reader), Contender.Read(reader));
        _previous = hasPrevious ? Contender.Read(reader) : null;
        _challenger = hasChallenger ? Contender.Read(reader) : null;
        LastChange = hasChanged ? ServiceChange.Read(reader) : null;
        (_trial, _plan) = (Trial.Read(reader), SearchPlan.Read(reader));
        _allowance.Load(reader);
        _watch.Load(reader);
        _search.Load(reader);
        _equaliser?.Load(reader);
    }

    private async Task<TrackedIteration> WatchAsync(CancellationToken cancellation)
    {
        Reading reading = await _meter.WatchAsync(Service.Constellation, _iteration, cancellation);
        double[]? networkRates = Service.Learn(reading, _isNewInService ? PromotionPasses : WatchPasses, DecoderSeed);
        _isNewInService = false;
        return new TrackedIteration(Activity.Watch, reading) { NetworkRateBits = networkRates?.Average() };
    }

    private async Task<TrackedIteration> ProbeAsync(CancellationToken cancellation)
    {
        (Frame[] sent, ReceivedFrame[] received) = await _search.ProbeAsync(cancellation);
        _plan = _plan with { ProbesLeft = _plan.ProbesLeft - 1 };
        return new TrackedIteration(Activity.Probe, null)
        {
            ProbeSymbols = sent.Sum(frame => frame.Symbols.Length),
            ProbeRateBits = _meter.Read(sent, received).Rate,
        };
    }

    private async Task<TrackedIteration> ReferAsync(CancellationToken cancellation)
    {
        bool withStart = Service.Promotion != 0;
        ReferenceReadings readings = await _meter.ReferAsync(
            Service.Constellation,
            withStart ? Start : null,
            _iteration,
            cancellation
        );
        int symbols = _meter.ReferenceProbeSymbols(withStart);
        _referenceDue = (int)
            Math.Min(
                int.MaxValue,
                _iteration
                    + Math.Max(
                        _settings.ReferenceEvery,
                        symbols / (ReferenceShare * _settings.MaxProbeShare * _iterationSymbols)
                    )
            );
        if (readings.Start?.Rate > readings.Service.Rate + _settings.MinGainBits && _challenger is null)
        {
            (_challenger, _trial) = (Service.Successor(Start) with { Promotion = 0 }, default);
        }

        double[] otherRates = [.. readings.Start?.FrameRates ?? [], Math.Max(0, readings.Qam.Rate)];
        return new TrackedIteration(Activity.Reference, readings.Service)
        {
            ProbeSymbols = symbols,
            ProbeRateBits = otherRates.Average(),
            Reference = readings,
        };
    }

    private async Task<TrackedIteration> TryChallengerAsync(Contender challenger, CancellationToken cancellation)
    {
        (Reading inService, Reading rival) = await _meter.AlternateAsync(
            Service.Constellation,
            challenger.Constellation,
            _iteration,
            cancellation
        );
        var done = new TrackedIteration(Activity.Trial, inService)
        {
            ProbeSymbols = _meter.TrialProbeSymbols,
            ProbeRateBits = rival.Rate,
        };
        if (!_judgesByNetwork)
        {
            _trial = _trial.Add(inService.FrameRates, rival.FrameRates);
        }
        else
        {
            double[] serviceRates = Service.Learn(inService, PromotionPasses, DecoderSeed)!,
                rivalRates = challenger.Learn(rival, PromotionPasses, DecoderSeed)!;

            // The first iteration only teaches the challenger's decoder, which has not yet met its constellation.
            if (_trial.Iterations == 0)
            {
                _trial = _trial with { Iterations = 1 };
                return done;
            }

            _trial = _trial.Add(serviceRates, rivalRates);
        }

        switch (_trial.Judge(_settings, _watch.BurstBits))
        {
            case Verdict.Better:
                challenger.Learn(rival, PromotionPasses, DecoderSeed);
                return done with { Change = PutInService(challenger, rival.Rate) };
            case Verdict.NotBetter:
                Dismiss(challenger);
                break;
        }

        return done;
    }

    private ServiceChange PutInService(Contender winner, double rateBits)
    {
        LastChange = new ServiceChange(
            (LastChange?.Number ?? 0) + 1,
            _iteration + 1,
            winner.Promotion,
            rateBits,
            _trial
        );
        if (winner.Promotion is not null && _trial.GainBits > AstrayBits)
        {
            _search.Restart(winner.Constellation);
        }

        (_previous, Service) = (
            winner.Promotion is null ? Service : null,
            winner with
            {
                Promotion = winner.Promotion ?? LastChange.Number,
            }
        );
        (_challenger, _plan, _isNewInService, _isReviewDue) = (null, _plan.Begun(), true, false);
        _watch.Restart(rateBits);
        return LastChange;
    }

    private void Dismiss(Contender loser)
    {
        _challenger = null;
        if (loser.Promotion is not null)
        {
            return;
        }

        _notes.Add(
            new ChannelEvent(
                RejectionKind,
                Invariant(
                    $"A candidate's lead of {_trial.GainBits:+0.000;-0.000} ± {_trial.NoiseBits:F3} bit/symbol is not enough."
                )
            )
        );
        int quietSince = _plan.QuietSince;
        _plan = _plan.AfterFailure(_iteration + 1);
        if (_plan.IsSearching)
        {
            return;
        }

        _notes.Add(new ChannelEvent("quiet", "Nothing more is to be gained, so probing has stopped."));

        // The trial that won a promotion was chosen for its luck, so the winner is tried once more and its lead is measured afresh.
        if (LastChange?.Iteration > quietSince)
        {
            (_isReviewDue, _referenceDue) = (true, Math.Min(_referenceDue, _iteration));
        }

        if (_trial.GainBits < -AstrayBits)
        {
            _search.Restart(Service.Constellation);
        }
    }

    private void BeginSearch(string because, double progress)
    {
        if (_settings.MaxProbeShare == 0)
        {
            return;
        }

        _notes.Add(new ChannelEvent("search", $"Probing, since {because}."));
        _search.Loosen(progress);
        (_plan, _isReviewDue) = (_plan.Renewed(), true);
    }

    // The constellation that was last displaced goes first: if the link has gone back, so can the service, without a probe.
    private void ChooseChallenger()
    {
        if (_challenger is not null)
        {
            return;
        }

        _challenger =
            _isReviewDue && _previous is not null
                ? Service.Successor(_previous.Constellation) with
                {
                    Promotion = _previous.Promotion,
                }
            : _plan is { IsSearching: true, ProbesLeft: 0 } ? Service.Successor(_search.Candidate)
            : null;
        (_trial, _isReviewDue) = (default, false);
    }
}
