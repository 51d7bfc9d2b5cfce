using LabCkf.Numerics;
using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace LabCkf;

/// <summary>Holds a twin to an upload that it has not seen.</summary>
/// <remarks>
/// The rate through the carrier recovery is what counts, but rare false locks make it noisy. With the phase known the
/// same frames give a far sharper figure, so both are compared.
/// </remarks>
/// <param name="isBitwise">Compare GMI, where there are labels.</param>
internal sealed class ForecastCheck(bool isBitwise)
{
    private const int Replays = 3;
    private const double Sigmas = 3.5;

    // A rate that is off by this much for every constellation hardly moves the optimum.
    private const double LevelToleranceBits = 0.05;

    // A gain G that is off by d leads to an optimum that is d²/4G short.
    private const double GainToleranceBits = 0.012;

    /// <remarks>It cannot be cancelled, since the upload has been paid for and must be counted.</remarks>
    /// <param name="upload">From <see cref="CheckUpload.Later"/>.</param>
    public Forecast Compare(ITwin twin, Exchange upload)
    {
        Exchange[] replays =
        [
            .. Enumerable
                .Range(0, Replays)
                .Select(replay => upload.Query with { Seed = SeededRandom.Derive(upload.Query.Seed, -1, replay) })
                .Select(query => new Exchange(query, twin.Replay(query, CancellationToken.None))),
        ];
        ILookup<FrameRole, double> knownMeasured = RatesWithPhaseKnown([upload]),
            knownForetold = RatesWithPhaseKnown(replays);
        Gap Known(FrameRole role) => Gap.Between([.. knownMeasured[role]], [.. knownForetold[role]]);

        double[] measured = RecoveredRates([upload]),
            foretold = RecoveredRates(replays);
        var recovered = Gap.Between(measured, foretold);
        Gap result = Known(FrameRole.Result),
            gain = result.Minus(Known(FrameRole.Start));
        string? miss =
            result.Exceeds(LevelToleranceBits) ? $"the link's rate was {result.Describe()}"
            : gain.Exceeds(GainToleranceBits) ? $"the gain over the start was {gain.Describe()}"
            : recovered.Exceeds(LevelToleranceBits) ? $"the rate after carrier recovery was {recovered.Describe()}"
            : null;
        var lead = Gap.Between([.. knownMeasured[FrameRole.Result]], [.. knownMeasured[FrameRole.Start]]);
        return new Forecast(foretold.Average(), measured.Average(), 2 * recovered.ErrorBits, miss)
        {
            HeldForRival = miss is null && !result.Minus(Known(FrameRole.Wide)).Exceeds(GainToleranceBits),
            ResultKeptUp = lead.Bits > 0 || !lead.Exceeds(GainToleranceBits),
        };
    }

    private static IEnumerable<(FrameRole Role, Frame Sent, ReceivedFrame Received)> Frames(Exchange[] exchanges) =>
        exchanges.SelectMany(exchange =>
            exchange.Received.Select(
                (received, frame) => (CheckUpload.RoleOf(frame), exchange.Query.Frames[frame], received)
            )
        );

    private static double RateWithPhaseKnown(Arrival arrival)
    {
        (float[] i, float[] q) = arrival.Sent();
        ReceivedFrame turned = KnownPhase.TurnedBack(
            arrival.Samples,
            KnownPhase.EstimateRad(arrival.Samples, new PointSet(i, q))
        );
        int[] data = [.. Enumerable.Range(0, arrival.Length).Where(n => !arrival.IsPilot(n))];
        var received = new ReceivedFrame(
            Array.ConvertAll(data, n => turned.I[n] + (float)arrival.LostMean.Real),
            Array.ConvertAll(data, n => turned.Q[n] + (float)arrival.LostMean.Imaginary)
        );
        Constellation points = arrival.OnLine.Constellation;
        ushort[] symbols = Array.ConvertAll(data, n => arrival.OnLine.Symbols.Span[n]);
        double variance = GaussianReceiver.NoiseVariance(points, symbols, received);
        return points.EntropyBits - GaussianReceiver.CrossEntropyBits(points, symbols, received, variance);
    }

    private static ILookup<FrameRole, double> RatesWithPhaseKnown(Exchange[] exchanges) =>
        Frames(exchanges)
            .Where(frame => frame.Role != FrameRole.Dithered)
            .AsParallel()
            .AsOrdered()
            .Select(frame => (frame.Role, Bits: RateWithPhaseKnown(Arrival.Of(frame.Sent, frame.Received))))
            .ToArray()
            .ToLookup(frame => frame.Role, frame => frame.Bits);

    private double[] RecoveredRates(Exchange[] exchanges) =>
        RealisableRates.OfEachFrame(
            [
                .. Frames(exchanges)
                    .Where(frame => frame.Role == FrameRole.Result)
                    .Select(frame => (frame.Sent, frame.Received)),
            ],
            isBitwise
        );

    /// <summary>A difference of two rates, and its standard error.</summary>
    private readonly record struct Gap(double Bits, double ErrorBits)
    {
        // A few frames may by chance agree closely, so they get at least the spread of the others.
        public static Gap Between(double[] these, double[] others)
        {
            double spread = Math.Max(these.Variance(), others.Variance());
            return new(
                these.Average() - others.Average(),
                Math.Sqrt((spread / these.Length) + (others.Variance() / others.Length))
            );
        }

        public Gap Minus(Gap other) => new(Bits - other.Bits, double.Hypot(ErrorBits, other.ErrorBits));

        public bool Exceeds(double toleranceBits) => !(Math.Abs(Bits) <= toleranceBits + (Sigmas * ErrorBits));

        public string Describe() => Invariant($"{Math.Abs(Bits):F3} bit {(Bits < 0 ? "below" : "above")} the forecast");
    }
}
