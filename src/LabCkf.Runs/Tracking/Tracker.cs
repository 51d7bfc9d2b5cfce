using LabCkf.Numerics;

namespace LabCkf.Runs;

/// <summary>Makes the measurements that a <see cref="TrackingPolicy"/> asks for, and keeps the decoders fitted.</summary>
/// <remarks>Nothing changes until an iteration's frames are back, so one that fails leaves the state as it was.</remarks>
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

    public Tracker(
        Experiment experiment,
        TrackSettings settings,
        IChannel channel,
        Constellation start,
        int iterationSymbols
    )
    {
        (_seed, _judgesByNetwork) = (experiment.Seed, experiment.TrainedReceiver != ReceiverKind.Gaussian);
        if (experiment.DecoderMemory is { } shape)
        {
            channel = _equaliser = new FollowingEqualiser(channel, shape);
            experiment = experiment with { Receiver = ReceiverKind.Network };
        }

        bool bitwise = experiment.Objective != Objective.Mi;
        _meter = new LinkMeter(channel, iterationSymbols, settings.WatchShare, bitwise, experiment.Seed)
        {
            UsesPilots = experiment.Constraints.Symmetry > 1,
        };
        CkfSettings capped = experiment.Ckf with { MaxSpread = settings.MaxProbeSize };
        _search = new CandidateSearch(experiment with { Ckf = capped }, channel, start);
        Policy = new TrackingPolicy(settings, _meter.Costs, start, _search, _judgesByNetwork);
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

    private int Iteration => Policy.Ledger.Iterations;

    private ulong DecoderSeed => SeededRandom.Derive(_seed, DecoderStream, Iteration);

    public async Task<TrackedIteration> StepAsync(CancellationToken cancellation)
    {
        ulong decoderSeed = DecoderSeed;
        _equaliser?.Clear();
        TrackedIteration measured = Policy.Next switch
        {
            Activity.Probe => await ProbeAsync(cancellation),
            Activity.Trial => await TryChallengerAsync(Policy.Challenger!, cancellation),
            Activity.Reference => await ReferAsync(cancellation),
            Activity.Review => await ReviewAsync(cancellation),
            _ => await WatchAsync(cancellation),
        };
        _equaliser?.Learn(decoderSeed);
        TrackedIteration done = Policy.Tell(measured);
        if (done.Change is not null)
        {
            Service.Learn(done.Challenger ?? done.Start!, PromotionPasses, decoderSeed);
        }

        return done;
    }

    /// <summary>Puts the constellation in service back on the line, between iterations.</summary>
    public Task PlayServiceAsync(CancellationToken cancellation) =>
        _meter.WatchAsync(Service.Constellation, -Iteration, cancellation);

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

    private async Task<TrackedIteration> WatchAsync(CancellationToken cancellation)
    {
        Reading reading = await _meter.WatchAsync(Service.Constellation, Iteration, cancellation);
        double passes = Policy.IsNewInService ? PromotionPasses : WatchPasses;
        double[]? networkRates = Service.Learn(reading, passes, DecoderSeed);
        return new TrackedIteration(Activity.Watch, reading) { NetworkRateBits = networkRates?.Average() };
    }

    private async Task<TrackedIteration> ProbeAsync(CancellationToken cancellation)
    {
        (Frame[] sent, ReceivedFrame[] received) = await _search.ProbeAsync(cancellation);
        return new TrackedIteration(Activity.Probe, null)
        {
            ProbeSymbols = sent.Sum(frame => frame.Symbols.Length),
            ProbeRateBits = _meter.Read(sent, received).Rate,
        };
    }

    private async Task<TrackedIteration> ReferAsync(CancellationToken cancellation)
    {
        Constellation? start = Policy.IsStartInService ? null : Start;
        ReferenceReadings readings = await _meter.ReferAsync(
            Service.Constellation,
            start,
            Policy.IsQamDue,
            Iteration,
            cancellation
        );
        double[] otherRates = [.. readings.Start?.FrameRates ?? [], .. readings.Qam?.FrameRates ?? []];
        return new TrackedIteration(Activity.Reference, readings.Service)
        {
            ProbeSymbols = otherRates.Length * _meter.Costs.Frame,
            ProbeRateBits = otherRates.Average(rate => Math.Max(0, rate)),
            Start = readings.Start,
            Reference = readings,
        };
    }

    private async Task<TrackedIteration> ReviewAsync(CancellationToken cancellation)
    {
        ModulationFormat[] formats = Policy.UnderReview;
        (Reading inService, Reading[] others) = await _meter.CompareEachAsync(
            Service.Constellation,
            [.. formats.Select(format => format.Constellation)],
            Iteration,
            cancellation
        );
        return new TrackedIteration(Activity.Review, inService)
        {
            ProbeSymbols = formats.Length * _meter.Costs.Frame,
            ProbeRateBits = others.Average(other => Math.Max(0, other.Rate)),
            ReviewLeads = [.. formats.Zip(others, (format, other) => (format, other.Rate - inService.Rate))],
        };
    }

    private async Task<TrackedIteration> TryChallengerAsync(ModulationFormat challenger, CancellationToken cancellation)
    {
        (Reading inService, Reading rival) = await _meter.AlternateAsync(
            Service.Constellation,
            challenger.Constellation,
            Iteration,
            cancellation
        );
        double[] JudgedRates(ModulationFormat format, Reading reading) =>
            _judgesByNetwork ? format.Learn(reading, PromotionPasses, DecoderSeed)! : reading.FrameRates;
        return new TrackedIteration(Activity.Trial, inService)
        {
            ProbeSymbols = _meter.Costs.Comparison,
            ProbeRateBits = rival.Rate,
            Challenger = rival,
            Start = challenger.Promotion == 0 ? rival : null,
            TrialRates = (JudgedRates(Service, inService), JudgedRates(challenger, rival)),
        };
    }
}
