using LabCkf.Numerics;

namespace LabCkf.Runs;

/// <summary>
/// Makes the measurements that a <see cref="TrackingPolicy"/> asks for, and keeps the decoders fitted.
/// </summary>
/// <remarks>
/// Nothing changes until an iteration's frames are back, so one that fails leaves the state as it was.
/// </remarks>
internal sealed class Tracker
{
    private const double WatchPasses = 0.25,
        PromotionPasses = 4;
    private const long DecoderStream = 0x7AC3;

    private readonly ulong _seed;
    private readonly bool _judgesByNetwork;
    private readonly FollowingEqualiser? _equaliser;
    private readonly LinkMeter _meter;
    private readonly CandidateSearch _search;
    private bool _isServicePlaying;

    /// <param name="twins">Null to probe the channel itself.</param>
    public Tracker(Experiment experiment, ChannelCapabilities channel, Constellation start, ITwinFitter? twins = null)
    {
        TrackSettings settings = experiment.Track!;
        (_seed, _judgesByNetwork) = (experiment.Seed, experiment.TrainedReceiver != ReceiverKind.Gaussian);
        if (experiment.DecoderMemory is { } shape)
        {
            _equaliser = new FollowingEqualiser(shape);
            experiment = experiment with { Receiver = ReceiverKind.Network };
        }

        bool bitwise = experiment.Objective != Objective.Mi;
        _search = new CandidateSearch(experiment, channel, start);
        _meter = new LinkMeter(channel, _search.IterationSymbols, settings.WatchShare, bitwise, experiment.Seed)
        {
            UsesPilots = experiment.Constraints.Symmetry > 1,
            KeepsArrivals = twins is not null,
        };
        Policy = new TrackingPolicy(settings, _meter.Costs, start, _search, _judgesByNetwork)
        {
            Twin = twins is null ? null : new TwinSearch(twins, _search, _meter, experiment.Seed),
            Recaptured = twins is not null && _meter.CanRecaptureTrials ? new(_meter.Costs.Pairs) : null,
        };
    }

    public TrackingPolicy Policy { get; }

    public Constellation Start => Policy.Start;

    public ModulationFormat Service => Policy.Service;

    /// <summary>For the constellation in service. Null before the first iteration.</summary>
    public ILearnedDecoder? Decoder =>
        (_equaliser?.Equaliser, Service.Decoder) is ({ } equaliser, { } network)
            ? new RecurrentDecoder(equaliser, network)
            : Service.Decoder;

    public ServiceChange? LastChange => Policy.LastChange;

    public ITrainer Trainer => _search.Trainer;

    public bool IsSearching => Policy.IsSearching;

    /// <summary>The next iteration is of the frames that the last one left with the AWG.</summary>
    public bool IsNextPlaying =>
        Policy.Next switch
        {
            Activity.Watch => _isServicePlaying,
            Activity.Trial => Policy.IsTrialPlaying,
            _ => false,
        };

    private int Iteration => Policy.Ledger.Iterations;

    private ulong DecoderSeed => SeededRandom.Derive(_seed, DecoderStream, Iteration);

    public Step<TrackedIteration> Iterate(CancellationToken cancellation) => Iterate(OperatingPoint.None, cancellation);

    /// <param name="point">The settings to send at, which a twin must know too.</param>
    public Step<TrackedIteration> Iterate(OperatingPoint point, CancellationToken cancellation)
    {
        ulong decoderSeed = DecoderSeed;
        Step<TrackedIteration> measuring = Policy.Next switch
        {
            Activity.Probe => _search.Probe(cancellation).Finish(Probed),
            Activity.Trial => TryChallenger(Policy.Challenger!),
            Activity.Reference => Refer(),
            Activity.Review => Review(Policy.UnderReview),
            _ => _meter.Watch(Service.Constellation, Iteration).Finish(Watched),
        };
        measuring = measuring.At(point);
        if (Policy is { Twin: not null, Next: Activity.Watch or Activity.Trial })
        {
            measuring = Observed(measuring);
        }

        return (_equaliser?.Around(measuring, decoderSeed, cancellation) ?? measuring).Finish(measured =>
        {
            _isServicePlaying = measured.Activity == Activity.Watch;
            TrackedIteration done = Policy.Tell(measured);
            if (done.Change is not null)
            {
                Service.Learn(done.Challenger ?? done.Start!, PromotionPasses, decoderSeed);
            }

            return done;
        });
    }

    /// <summary>Puts the constellation in service back on the line, between iterations.</summary>
    public Step<Reading> PlayService() => _meter.Watch(Service.Constellation, -Iteration);

    public void Save(BinaryWriter writer)
    {
        Policy.Save(writer);
        _search.Save(writer);
        _equaliser?.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        Policy.Load(reader);
        _search.Load(reader);
        _equaliser?.Load(reader);
    }

    private static Step<TrackedIteration> Observed(Step<TrackedIteration> measuring) =>
        Step.Send(measuring.Ask!)
            .Then(received =>
                measuring
                    .Tell(received)
                    .Finish(done => done with { Seen = Observation.Of(new Exchange(measuring.Ask!, received)) })
            );

    private TrackedIteration Watched(Reading reading)
    {
        double passes = Policy.IsNewInService ? PromotionPasses : WatchPasses;
        double[]? networkRates = Service.Learn(reading, passes, DecoderSeed);
        return new TrackedIteration(Activity.Watch, reading) { NetworkRateBits = networkRates?.Average() };
    }

    private TrackedIteration Probed(FrameLog probes) =>
        new(Activity.Probe, null)
        {
            ProbeSymbols = probes.Sent.Sum(frame => frame.Symbols.Length),
            ProbeRateBits = _meter.Read(probes.Sent, probes.Received).Rate,
        };

    private Step<TrackedIteration> Refer() =>
        _meter
            .Refer(Service.Constellation, Policy.IsStartInService ? null : Start, Policy.IsQamDue, Iteration)
            .Finish(readings =>
            {
                double[] otherRates = [.. readings.Start?.FrameRates ?? [], .. readings.Qam?.FrameRates ?? []];
                return new TrackedIteration(Activity.Reference, readings.Service)
                {
                    ProbeSymbols = otherRates.Length * _meter.Costs.Frame,
                    ProbeRateBits = otherRates.Average(rate => Math.Max(0, rate)),
                    Start = readings.Start,
                    Reference = readings,
                };
            });

    private Step<TrackedIteration> Review(ModulationFormat[] formats) =>
        _meter
            .CompareEach(Service.Constellation, [.. formats.Select(format => format.Constellation)], Iteration)
            .Finish(read => new TrackedIteration(Activity.Review, read.Service)
            {
                ProbeSymbols = formats.Length * _meter.Costs.Frame,
                ProbeRateBits = read.Others.Average(other => Math.Max(0, other.Rate)),
                ReviewLeads =
                [
                    .. formats.Zip(read.Others, (format, other) => (format, other.Rate - read.Service.Rate)),
                ],
            });

    private Step<TrackedIteration> TryChallenger(ModulationFormat challenger) =>
        Alternate(challenger.Constellation)
            .Finish(read => new TrackedIteration(Activity.Trial, read.Service)
            {
                ProbeSymbols = _meter.Costs.Comparison,
                ProbeRateBits = read.Challenger.Rate,
                Challenger = read.Challenger,
                Start = challenger.Promotion == 0 ? read.Challenger : null,
                TrialRates = (JudgedRates(Service, read.Service), JudgedRates(challenger, read.Challenger)),
            });

    private Step<(Reading Service, Reading Challenger)> Alternate(Constellation challenger) =>
        Policy.Recaptured is { } trial
            ? _meter.AlternateAgain(Service.Constellation, challenger, trial.Since)
            : _meter.Alternate(Service.Constellation, challenger, Iteration);

    private double[] JudgedRates(ModulationFormat format, Reading reading) =>
        _judgesByNetwork ? format.Learn(reading, PromotionPasses, DecoderSeed)! : reading.FrameRates;
}
