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
        GoodFrameSymbols = 1024;
    private const long SymbolStream = 0x7AC0,
        NoiseStream = 0x7AC1;

    private readonly ChannelCapabilities _channel;
    private readonly ulong _seed;
    private readonly bool _bitwise;
    private readonly int _pairs,
        _frameSymbols,
        _watchFrames,
        _watchFrameSymbols;
    private Frame[] _watched = [];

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

    public IterationCosts Costs { get; }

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

        return Send(_watched, paired: false, iteration).Finish(received => Read(_watched, received));
    }

    /// <summary>
    /// Frames of the two in turns. Both of a pair carry the same symbols where their probabilities allow, so that they
    /// differ by their points and their noise alone.
    /// </summary>
    public Step<(Reading Service, Reading Challenger)> Alternate(
        Constellation inService,
        Constellation challenger,
        int iteration
    )
    {
        Frame[] frames = Pairs(inService, [.. Enumerable.Repeat(challenger, _pairs)], _frameSymbols, iteration);
        return Send(frames, paired: true, iteration)
            .Finish(received => (Read(Side(frames, 0), Side(received, 0)), Read(Side(frames, 1), Side(received, 1))));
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
        return Send(frames, paired: true, iteration)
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
        return Send(frames, paired: true, iteration)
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

    private Step<IReadOnlyList<ReceivedFrame>> Send(Frame[] frames, bool paired, int iteration) =>
        Step.Send(
            new ChannelQuery(frames, SeededRandom.Derive(_seed, NoiseStream, iteration))
            {
                Paired = paired,
                IsTest = true,
                MayRecapture = !paired,
            }
        );
}
