using LabCkf.Numerics;

namespace LabCkf.Runs;

/// <param name="Start">Null while the start is itself in service.</param>
/// <param name="Qam">Null unless it was due.</param>
/// <param name="SlipFreeQam">Where there is phase recovery.</param>
internal sealed record ReferenceReadings(Reading Service, Reading? Start, Reading? Qam, Reading? SlipFreeQam);

/// <summary>
/// The tracker's measurements. None sends more than an iteration's worth of symbols, and each meets fresh noise.
/// </summary>
internal sealed class LinkMeter
{
    private const int MostPairs = 8,
        LeastPairs = 2,
        GoodFrameSymbols = 1024,
        RehearsedFrames = 32;
    private const long SymbolStream = 0x7AC0,
        NoiseStream = 0x7AC1,
        RehearsalStream = 0x7AC5;

    private readonly ChannelCapabilities _channel;
    private readonly ulong _seed;
    private readonly bool _bitwise;
    private readonly int _pairs,
        _frameSymbols,
        _watchFrames,
        _watchFrameSymbols;
    private Frame[] _watched = [];
    private (int Since, Frame[] Frames)? _tried;

    public LinkMeter(ChannelCapabilities channel, int iterationSymbols, double watchShare, bool bitwise, ulong seed)
    {
        (_channel, _bitwise, _seed) = (channel, bitwise, seed);
        int longest = channel.MaxFrameSymbols;

        // Two polarisations differ, so every reading has as many frames on one as on the other.
        int lanes = channel.Lanes;
        int pairsPerLane = Math.Max(
            Math.Clamp(iterationSymbols / (2 * lanes * GoodFrameSymbols), LeastPairs, MostPairs / lanes),
            (((iterationSymbols / (2 * lanes)) - 1) / longest) + 1
        );
        _pairs = lanes * pairsPerLane;
        _frameSymbols = iterationSymbols / (2 * _pairs);
        Costs = new IterationCosts(iterationSymbols, _pairs, _frameSymbols);
        int watchSymbols = Math.Max(CkfSettings.LeastFrameSymbols, (int)(watchShare * iterationSymbols));
        _watchFrames = lanes * Math.Max(1, (int)Math.Round((double)watchSymbols / lanes / _frameSymbols));
        _watchFrameSymbols = Math.Min(longest, watchSymbols / _watchFrames);
    }

    /// <summary>
    /// Under an imposed symmetry the link in service has pilots, so cycle slips must not decide a trial.
    /// </summary>
    public bool UsesPilots { get; init; }

    /// <summary>The frames come back with what a twin is fitted to.</summary>
    public bool KeepsArrivals { get; init; }

    public IterationCosts Costs { get; }

    /// <summary>A trial is one upload, and has enough pairs to show its own noise.</summary>
    public bool CanRecaptureTrials =>
        _channel.CanRecapture && Costs.Iteration <= _channel.MaxBatchSymbols && _pairs >= MostPairs;

    public Step<Reading> Watch(Constellation inService, int iteration)
    {
        // The same frames again let an AWG go on playing what it holds.
        if (_channel.CanRepeatNoise || _watched.FirstOrDefault()?.Constellation != inService)
        {
            _watched =
            [
                .. Enumerable
                    .Range(0, _watchFrames)
                    .Select(frame => new Frame(inService, Symbols(inService, _watchFrameSymbols, iteration, frame))),
            ];
        }

        return Step.Send(Query(_watched, iteration) with { MayRecapture = true })
            .Finish(received => Read(_watched, received));
    }

    /// <summary>
    /// Frames of the two in turns. Both of a pair carry the same symbols where their probabilities allow, so that they
    /// differ by their points and their noise alone.
    /// </summary>
    public Step<(Reading Service, Reading Challenger)> Alternate(
        Constellation inService,
        Constellation challenger,
        int iteration
    ) => ReadSides(PairedQuery(TrialFrames(inService, challenger, iteration), iteration));

    /// <summary>The same, but with one waveform for the whole trial, which an AWG can go on playing.</summary>
    /// <param name="since">The iteration at which the trial began.</param>
    public Step<(Reading Service, Reading Challenger)> AlternateAgain(
        Constellation inService,
        Constellation challenger,
        int since
    )
    {
        if (_tried?.Since != since)
        {
            _tried = (since, TrialFrames(inService, challenger, since));
        }

        return ReadSides(PairedQuery(_tried.Value.Frames, since) with { MayRecapture = true });
    }

    /// <summary>For a twin alone: many frames, whose symbols and noise are the same for any points.</summary>
    public Step<Reading> Rehearse(Constellation points, int iteration)
    {
        Frame[] frames =
        [
            .. Enumerable
                .Range(0, RehearsedFrames)
                .Select(frame => new Frame(points, Symbols(points, _frameSymbols, iteration, frame))),
        ];
        var query = new ChannelQuery(frames, SeededRandom.Derive(_seed, RehearsalStream, iteration)) { IsTest = true };
        return Step.Send(query).Finish(received => Read(frames, received));
    }

    /// <summary>One frame of each of the others, in turns with the constellation in service.</summary>
    public Step<(Reading Service, Reading[] Others)> CompareEach(
        Constellation inService,
        Constellation[] others,
        int iteration
    )
    {
        int lanes = _channel.Lanes;
        Frame[] frames = Pairs(inService, OnEveryLane(others), _frameSymbols / lanes, iteration);
        return Step.Send(PairedQuery(frames, iteration))
            .Finish(received =>
            {
                Reading[] each = [.. Side(frames, 1).Chunk(lanes).Zip(Side(received, 1).Chunk(lanes), Read)];
                return (Read(Side(frames, 0), Side(received, 0)), each);
            });
    }

    /// <param name="start">Null while it is itself in service.</param>
    public Step<ReferenceReadings> Refer(Constellation inService, Constellation? start, bool withQam, int iteration)
    {
        Constellation[] qam = withQam ? OnEveryLane([Qam.Create(inService.Order)]) : [];
        IEnumerable<Constellation> starts = start is null ? [] : Enumerable.Repeat(start, _pairs - qam.Length);
        Frame[] frames = Pairs(inService, [.. qam, .. starts], _frameSymbols, iteration);
        IEnumerable<T> OfQam<T>(IEnumerable<T> all) => Side(all, 1).Take(qam.Length);
        return Step.Send(PairedQuery(frames, iteration))
            .Finish(received => new ReferenceReadings(
                Read(Side(frames, 0), Side(received, 0)),
                start is null ? null : Read(Side(frames, 1).Skip(qam.Length), Side(received, 1).Skip(qam.Length)),
                withQam ? new Reading(OfQam(frames), OfQam(received), _bitwise) : null,
                withQam && received[1].SlipFree is not null
                    ? Read(OfQam(frames), OfQam(received).Select(frame => frame.SlipFree!))
                    : null
            ));
    }

    public Reading Read(IEnumerable<Frame> sent, IEnumerable<ReceivedFrame> received) =>
        new(sent, received.Select(frame => UsesPilots ? frame.PilotAided?.Frame ?? frame : frame), _bitwise);

    private static IEnumerable<T> Side<T>(IEnumerable<T> pairs, int side) => pairs.Where((_, n) => n % 2 == side);

    private Constellation[] OnEveryLane(Constellation[] each) =>
        [.. each.SelectMany(points => Enumerable.Repeat(points, _channel.Lanes))];

    private Frame[] Pairs(Constellation inService, Constellation[] others, int frameSymbols, int iteration) =>
        [
            .. from pair in others.Index()
            from points in new[] { inService, pair.Item }
            select new Frame(points, Symbols(points, frameSymbols, iteration, pair.Index)),
        ];

    private ushort[] Symbols(Constellation constellation, int length, int iteration, int frame) =>
        SymbolSequences.Balanced(constellation, length, SeededRandom.Derive(_seed, SymbolStream, iteration, frame));

    private Frame[] TrialFrames(Constellation inService, Constellation challenger, int iteration) =>
        Pairs(inService, [.. Enumerable.Repeat(challenger, _pairs)], _frameSymbols, iteration);

    private Step<(Reading Service, Reading Challenger)> ReadSides(ChannelQuery pairs) =>
        Step.Send(pairs)
            .Finish(received =>
                (Read(Side(pairs.Frames, 0), Side(received, 0)), Read(Side(pairs.Frames, 1), Side(received, 1)))
            );

    private ChannelQuery PairedQuery(Frame[] frames, int iteration) => Query(frames, iteration) with { Paired = true };

    private ChannelQuery Query(Frame[] frames, int iteration) =>
        new(frames, SeededRandom.Derive(_seed, NoiseStream, iteration))
        {
            IsTest = true,
            KeepsArrivals = KeepsArrivals,
        };
}
