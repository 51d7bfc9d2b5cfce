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
    private const int Replays = 2;
    private const double Sigmas = 3.5;

    // A rate that is off by this much for every constellation hardly moves the optimum.
    private const double LevelToleranceBits = 0.05;

    private const double GainToleranceBits = 0.012;

    // With the phase known, points that help a phase search to lock may carry this much less than their start.
    private const double LockingCostBits = 0.25;

    // Shaped QAM is several times as far from the result as the start is. So it shows best whether the noise depends
    // on the whole constellation, and may be further off for the same harm.
    private const double WideToleranceBits = 0.06;

    /// <remarks>It cannot be cancelled, since the upload has been paid for and must be counted.</remarks>
    /// <param name="upload">From <see cref="CheckUpload.Later"/>.</param>
    public Forecast Compare(ITwin twin, Exchange upload)
    {
        Exchange Replay(int number, bool repeatNoise = false)
        {
            ulong seed = SeededRandom.Derive(upload.Query.Seed, -1, number);
            ChannelQuery query = upload.Query with { Seed = seed, RepeatNoise = repeatNoise };
            return new Exchange(query, twin.Replay(query, CancellationToken.None));
        }

        Exchange[] replays = [.. Enumerable.Range(0, Replays).Select(number => Replay(number))];
        double[] measured = RecoveredRates([upload]),
            foretold = RecoveredRates(replays);
        var recovered = Gap.Between(measured, foretold);
        ILookup<FrameRole, double> known = RatesWithPhaseKnown([upload], FrameRole.Start, FrameRole.Wide);
        var level = Gap.Between(known[FrameRole.Result], RatesWithPhaseKnown(replays)[FrameRole.Result]);

        // In the same noise, since a twin whose residuals differ from frame to frame would blur its own gains.
        Exchange[] alike = [Replay(Replays, repeatNoise: true), Replay(Replays + 1, repeatNoise: true)];
        ILookup<FrameRole, double>[] knownAlike =
        [
            .. alike.Select(replay => RatesWithPhaseKnown([replay], FrameRole.Start, FrameRole.Wide)),
        ];
        Gap MissedGain(FrameRole other) =>
            Gain(known, other).Minus(Gain(knownAlike[0], other).MeanWith(Gain(knownAlike[1], other)));
        (Gap overStart, Gap overWide) = (MissedGain(FrameRole.Start), MissedGain(FrameRole.Wide));
        string? miss =
            level.Exceeds(LevelToleranceBits) ? $"with the phase known, the rate was {level.Describe()}"
            : overWide.Exceeds(WideToleranceBits) ? $"the gain over shaped QAM was {overWide.Describe()}"
            : overStart.Exceeds(GainToleranceBits) ? $"the gain over the start was {overStart.Describe()}"
            : recovered.Exceeds(LevelToleranceBits) ? $"the rate after carrier recovery was {recovered.Describe()}"
            : null;
        Gap lead = Gain(known, FrameRole.Start);
        return new Forecast(foretold.Average(), measured.Average(), 2 * recovered.ErrorBits, miss)
        {
            HeldForRival = miss is null && !overWide.Exceeds(GainToleranceBits),
            ResultKeptUp = lead.Bits > -LockingCostBits,
        };
    }

    private static Gap Gain(ILookup<FrameRole, double> rates, FrameRole other) =>
        Gap.Between(rates[other], rates[FrameRole.Result]).Reversed;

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

    private static ILookup<FrameRole, double> RatesWithPhaseKnown(Exchange[] exchanges, params FrameRole[] others) =>
        Frames(exchanges)
            .Where(frame => frame.Role == FrameRole.Result || others.Contains(frame.Role))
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
        public static Gap Between(IEnumerable<double> these, IEnumerable<double> others)
        {
            double spread = Math.Max(these.Variance(), others.Variance());
            return new(
                these.Average() - others.Average(),
                Math.Sqrt((spread / these.Count()) + (others.Variance() / others.Count()))
            );
        }

        public Gap Reversed => this with { Bits = -Bits };

        public Gap MeanWith(Gap other) => new((Bits + other.Bits) / 2, double.Hypot(ErrorBits, other.ErrorBits) / 2);

        public Gap Minus(Gap other) => new(Bits - other.Bits, double.Hypot(ErrorBits, other.ErrorBits));

        public bool Exceeds(double toleranceBits) => !(Math.Abs(Bits) <= toleranceBits + (Sigmas * ErrorBits));

        public string Describe() => Invariant($"{Math.Abs(Bits):F3} bit {(Bits < 0 ? "below" : "above")} the forecast");
    }
}
