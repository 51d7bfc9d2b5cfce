using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// Moves the tuned quantities by rounds of the held-covariance filter, a probe being each one's unit.
/// </summary>
/// <remarks>
/// Each cubature point of the slow settings is a query of its own. Every one of those queries carries the
/// pre-distortion's whole rule in its frames, so the pre-distortion adds no upload to them.
/// </remarks>
internal sealed class Tuner
{
    private const int WantedFrameSymbols = 2048,
        LeastFrameSymbols = 256;

    // A simulation repeats its noise on both sides of a pair, which is worth many symbols.
    private const int SimulatedQuerySymbols = 1 << 15,
        MeasuredQuerySymbols = 1 << 17;

    // Far above the probes' own variance, so that a correction is in proportion to the gradient.
    // The state sets its length.
    private const double NoiseVariance = 1;
    private const double SaturatedLossBits = 1e-4;

    private readonly ProbeScorer _scorer;
    private readonly bool _repeatsNoise;
    private readonly int _frames,
        _frameSymbols;

    public Tuner(ChannelCapabilities channel, TuningSpace space, ProbeScorer scorer)
    {
        (Space, _scorer) = (space, scorer);

        // The two sides of a pre-distortion's pair are frames of one query.
        _repeatsNoise = channel.CanRepeatNoise && space.FastCount > 0;
        int symbols = Math.Min(
            channel.MaxBatchSymbols,
            channel.CanRepeatNoise ? SimulatedQuerySymbols : MeasuredQuerySymbols
        );
        int rule = Math.Max(2, Points(space.FastCount));
        int repeats = ((symbols - 1) / (rule * Math.Min(WantedFrameSymbols, channel.MaxFrameSymbols))) + 1;
        (_frames, _frameSymbols) = (rule * repeats, Math.Max(LeastFrameSymbols, symbols / (rule * repeats)));
        QueriesPerRound = Points(space.SlowCount) * channel.QueriesFor(_frames, _frameSymbols);
    }

    private enum Stream
    {
        Slow,
        Fast,
        Order,
        Symbols,
        Noise,
        Receiver,
    }

    public TuningSpace Space { get; }

    public int QueriesPerRound { get; }

    /// <summary>Probes around <paramref name="state"/> with this constellation, and takes one step.</summary>
    public Step<(TunerState State, double RateBits)> Round(
        TunerState state,
        Constellation constellation,
        double progress,
        ulong seed,
        CancellationToken cancellation
    )
    {
        ulong Seed(Stream stream, long part = 0) => SeededRandom.Derive(seed, (long)stream, part);
        HeldCovarianceFilter? slow = Space.SlowCount == 0 ? null : new(Space.SlowCount, 1, Seed(Stream.Slow));
        HeldCovarianceFilter? fast = Space.FastCount == 0 ? null : new(Space.FastCount, 1, Seed(Stream.Fast));
        double[] centre = [.. state.Position.Zip(Space.Quantities, (value, quantity) => quantity.ProbeCentre(value))];
        Predistortion?[] shapes = fast is null
            ? [null]
            :
            [
                .. Enumerable
                    .Range(0, 2 * fast.Pairs)
                    .Select(point => Space.PredistortionAt(Probe(centre, Space.SlowCount, fast, point))),
            ];
        ushort[][] symbols =
        [
            .. Enumerable
                .Range(0, _frames / 2)
                .Select(pair => SymbolSequences.Balanced(constellation, _frameSymbols, Seed(Stream.Symbols, pair))),
        ];

        Step<double[]> Measure(int point)
        {
            Frame[] sent =
            [
                .. from frame in Enumerable.Range(0, _frames)
                select new Frame(constellation, symbols[frame / 2]) { Predistortion = shapes[frame % shapes.Length] },
            ];

            // Sent as a test, so that a symmetric constellation has its ambiguity resolved.
            var query = new ChannelQuery(sent, Seed(Stream.Noise))
            {
                OperatingPoint = Space.ValuesAt(slow is null ? centre : Probe(centre, 0, slow, point)),
                Paired = true,
                RepeatNoise = _repeatsNoise,
                IsTest = true,
            };
            return Step.Send(query)
                .Finish(received => _scorer.LossBits(sent, received, Seed(Stream.Receiver), cancellation));
        }

        // A coin decides which side of a pair goes first, so that drift does not pass for a gradient.
        int[][] pairs = [.. Enumerable.Range(0, Points(Space.SlowCount)).Chunk(2)];
        Array.ForEach(pairs, pair => new SeededRandom(Seed(Stream.Order, pair[0])).Shuffle<int>(pair));
        int[] order = [.. pairs.SelectMany(pair => pair)];
        return Step.Each(order, Measure)
            .Finish(lossBits =>
            {
                Array.Sort(order.ToArray(), lossBits);
                double[] bySetting = [.. lossBits.Select(query => query.Average())];
                double[] byShape = MeansByShape(lossBits, shapes.Length);
                double[] correction =
                [
                    .. Correction(slow, Space.SlowCount, bySetting),
                    .. Correction(fast, Space.FastCount, byShape),
                ];
                return (
                    state.Step(Space.Quantities, correction, progress),
                    constellation.EntropyBits - bySetting.Average()
                );
            });
    }

    private static double[] MeansByShape(double[][] lossBits, int shapes) =>
        [
            .. from shape in Enumerable.Range(0, shapes)
            select lossBits.SelectMany(query => query.Where((_, frame) => frame % shapes == shape)).Average(),
        ];

    private static int Points(int dimension) => dimension == 0 ? 1 : 2 * HeldCovarianceFilter.PairsFor(dimension);

    // As for the points, the measurement is t = √loss and its target is zero.
    private static double[] Correction(HeldCovarianceFilter? filter, int dimension, double[] lossBits) =>
        (
            lossBits.Max() < SaturatedLossBits
                ? null
                : filter?.Correction(
                    [.. lossBits.Select(bits => new[] { (float)Math.Sqrt(Math.Max(0, bits)) })],
                    [0],
                    NoiseVariance
                )
        ) ?? new double[dimension];

    private double[] Probe(double[] centre, int first, HeldCovarianceFilter filter, int point)
    {
        double[] probe = [.. centre],
            direction = filter.Direction(point / 2);
        for (int k = 0; k < direction.Length; k++)
        {
            probe[first + k] += (point % 2 == 0 ? 1 : -1) * direction[k] * Space.Quantities[first + k].Probe;
        }

        return probe;
    }
}
