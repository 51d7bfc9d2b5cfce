using System.Numerics;
using static System.FormattableString;

namespace LabCkf.Dsp;

/// <summary>
/// A user's sent and received symbols, proven to belong together and brought to the constellation's scale.
/// </summary>
/// <param name="Gain">What the received symbols were divided by.</param>
/// <param name="SnrDb">With the phase followed if it is left in, and as it stands otherwise.</param>
internal sealed record RecordedSymbols(
    Frame Sent,
    ReceivedFrame Received,
    Complex Gain,
    double SnrDb,
    IReadOnlyList<string> Warnings
)
{
    public const int LeastSymbols = 256;
    public const int MostSymbols = 10_000_000;

    private const double NoNoise = 1e-10;

    /// <param name="sentValues">Points at any scale, or their indices from 0 or from 1.</param>
    /// <param name="constellation">Null to take it from the sent points.</param>
    /// <param name="phaseIsLeftIn">
    /// Phase recovery is still to come, so only the level and a steady frequency offset are taken off.
    /// </param>
    /// <exception cref="BadInputException">A rate of these symbols would mislead. The message says why.</exception>
    public static RecordedSymbols Check(
        Complex[] sentValues,
        Complex[] received,
        Constellation? constellation,
        bool phaseIsLeftIn
    )
    {
        RequireUsable(sentValues, "sent");
        RequireUsable(received, "received");
        (int Start, int End) zeros = sentValues.Length == received.Length ? ZerosAtEnds(received) : (0, 0);
        Range unpadded = zeros.Start..^zeros.End;
        (sentValues, received) = (sentValues[unpadded], received[unpadded]);
        int? receivedValues = SentSymbols.Alphabet(received)?.Count;
        if (receivedValues is not null && SentSymbols.Alphabet(sentValues) is null)
        {
            throw new BadInputException(
                $"Sent and received are swapped: the received symbols take only {receivedValues} values, and the "
                    + "sent ones are noisy. Exchange them."
            );
        }

        Frame frame = SentSymbols.ToFrame(sentValues, constellation);
        Complex[] sent = PointsOf(frame);
        if (
            Array.TrueForAll(received, value => value.Imaginary == 0)
            && Array.Exists(sent, value => value.Imaginary != 0)
        )
        {
            throw new BadInputException(
                "The received symbols are real numbers. Give I and Q, as complex numbers or as two columns."
            );
        }

        RecordedCarrier carrier = Follow(sent, received);
        string? lostMean = null;
        if (frame.Constellation.HasMean() && LacksMean(sent, carrier.Followed()))
        {
            lostMean =
                Invariant($"The sent points have a mean, at {frame.Constellation.MeanDb():0} dB, ")
                + "and the received symbols lack it. The points are scored as they arrived, without it.";
            frame = frame with { Constellation = frame.Constellation.Centred() };
            carrier = Follow(PointsOf(frame), received);
        }

        (int Start, int End) odd = StretchesOf(frame, carrier, receivedValues)?.OddEnds() ?? (0, 0);
        if (odd != (0, 0))
        {
            Range settled = odd.Start..^odd.End;
            (frame, received) = (frame with { Symbols = frame.Symbols[settled] }, received[settled]);
            carrier = Follow(PointsOf(frame), received);
        }

        RecordedSymbols symbols = Scale(frame, received, carrier, receivedValues, phaseIsLeftIn);
        string?[] warnings =
        [
            LeftOut(zeros, "zeros"),
            LeftOut(odd, "unlike the rest, as before an equaliser has settled"),
            lostMean,
            .. StretchesOf(frame, carrier, receivedValues)?.Warnings(zeros.Start + odd.Start + 1) ?? [],
            .. symbols.Warnings,
        ];
        return symbols with { Warnings = [.. warnings.OfType<string>()] };
    }

    private static RecordedSymbols Scale(
        Frame frame,
        Complex[] received,
        RecordedCarrier carrier,
        int? receivedValues,
        bool phaseIsLeftIn
    )
    {
        RequireOwnPoints(frame, carrier.Followed());
        Complex[] sent = PointsOf(frame);
        double followedNoise = Noise(sent, carrier.Followed());
        Complex gain = phaseIsLeftIn ? carrier.FollowedGain : carrier.Gain;
        double driftRad = phaseIsLeftIn ? carrier.DriftRad : 0;
        Complex[] scaled =
        [
            .. received.Select(
                (value, n) => value / gain * (driftRad == 0 ? 1 : Complex.FromPolarCoordinates(1, -driftRad * n))
            ),
        ];
        double noise = phaseIsLeftIn ? followedNoise : Noise(sent, scaled);
        string?[] warnings =
        [
            phaseIsLeftIn ? null : RequireSteady(carrier, noise / followedNoise),
            RequireSoft(receivedValues, frame.Constellation.Order, noise),
        ];
        return new RecordedSymbols(
            frame,
            scaled.ToFrame(),
            gain,
            -10 * Math.Log10(Math.Max(noise, NoNoise)),
            [.. warnings.OfType<string>()]
        );
    }

    private static Complex[] PointsOf(Frame frame) =>
        Array.ConvertAll(frame.Symbols.ToArray(), symbol => frame.Constellation[symbol]);

    /// <summary>Padding, or the part of an array that was never filled.</summary>
    private static (int Start, int End) ZerosAtEnds(Complex[] received)
    {
        // Coarsely rounded samples are zero now and then.
        const int LeastZeros = 4;
        int start = Array.FindIndex(received, value => value != 0);
        int end = received.Length - 1 - Array.FindLastIndex(received, value => value != 0);
        return received.Length - start - end >= LeastSymbols
            ? (start >= LeastZeros ? start : 0, end >= LeastZeros ? end : 0)
            : throw new BadInputException(
                $"All but {received.Length - start - end} received symbols are zeros. Give {LeastSymbols} or more."
            );
    }

    private static string? LeftOut((int Start, int End) ends, string cause)
    {
        string? which = ends switch
        {
            (0, 0) => null,
            (_, 0) => Invariant($"{ends.Start} received symbols at the start"),
            (0, _) => Invariant($"{ends.End} received symbols at the end"),
            _ => Invariant($"{ends.Start} received symbols at the start and {ends.End} at the end"),
        };
        return which is null ? null : $"{which} are {cause}. They are left out of the score.";
    }

    private static bool LacksMean(Complex[] sent, IEnumerable<Complex> followed)
    {
        Complex arrived = followed.Aggregate(Complex.Zero, Complex.Add);
        return arrived.Magnitude < (sent.Aggregate(Complex.Zero, Complex.Add) - arrived).Magnitude;
    }

    /// <summary>Null for decisions and for a record without noise, which get messages of their own.</summary>
    private static ErrorStretches? StretchesOf(Frame frame, RecordedCarrier carrier, int? receivedValues)
    {
        double[] errors = [.. PointsOf(frame).Zip(carrier.Followed(), (x, y) => (y - x).Power())];
        return receivedValues <= frame.Constellation.Order || errors.Average() < NoNoise
            ? null
            : new ErrorStretches(errors);
    }

    private static double Noise(Complex[] sent, IEnumerable<Complex> received) =>
        sent.Zip(received, (x, y) => (y - x).Power()).Average();

    private static void RequireUsable(Complex[] values, string name)
    {
        const double Largest = 1e30;
        if (values.Length is < LeastSymbols or > MostSymbols)
        {
            throw new BadInputException(
                $"There are {values.Length} {name} symbols. Give {LeastSymbols} to {MostSymbols}."
            );
        }

        if (Array.FindIndex(values, value => !(value.Magnitude < Largest)) is >= 0 and int index)
        {
            throw new BadInputException(
                $"The {name} symbol number {index + 1} is not a finite number. "
                    + "Cut both records to the part that is whole."
            );
        }

        if (Array.TrueForAll(values, value => value == values[0]))
        {
            throw new BadInputException(
                $"Could not align: the {name} symbols are all the same. Check that the right array was saved."
            );
        }
    }

    private static RecordedCarrier Follow(Complex[] sent, Complex[] received)
    {
        (Complex stepGain, double correlation) = new SymbolMatch(sent, received).Require();

        // A phase that turns within a block shrinks the block's gain, and not that of the steps.
        return new[] { 0, stepGain.Phase }
            .Select(turnRad => new RecordedCarrier(sent, received, (int)(50 / correlation), turnRad))
            .FirstOrDefault(carrier => carrier.FollowedGain > 0.8 * Math.Sqrt(stepGain.Magnitude))
            ?? throw new BadInputException(
                "The received symbols' phase changes too fast to follow. "
                    + "Recover the carrier first, and give the symbols that come out."
            );
    }

    /// <summary>Indices of another order of the points, Gray for natural say, still correlate well.</summary>
    private static void RequireOwnPoints(Frame frame, IEnumerable<Complex> followed)
    {
        Constellation points = frame.Constellation;
        var clusters = frame
            .Symbols.ToArray()
            .Zip(followed)
            .AggregateBy(
                pair => pair.First,
                (Sum: Complex.Zero, Energy: 0.0, Count: 0),
                (all, pair) => (all.Sum + pair.Second, all.Energy + pair.Second.Power(), all.Count + 1)
            )
            .Select(each =>
                (Point: each.Key, Centre: each.Value.Sum / each.Value.Count, each.Value.Energy, each.Value.Count)
            )
            .ToArray();
        double scatter =
            clusters.Sum(cluster => cluster.Energy - (cluster.Count * cluster.Centre.Power()))
            / Math.Max(1, frame.Symbols.Length - clusters.Length);
        double chance = 2 * scatter * clusters.Length / frame.Symbols.Length;
        double level = Math.Sqrt(
            clusters.Sum(cluster => cluster.Centre.Power()) / clusters.Sum(cluster => points[cluster.Point].Power())
        );
        int Nearest(Complex centre) =>
            Enumerable.Range(0, points.Order).MinBy(point => (points[point] - (centre / level)).Power());
        double Error(Func<int, Complex, int> home) =>
            clusters.Sum(cluster =>
                cluster.Count * (points[home(cluster.Point, cluster.Centre)] - (cluster.Centre / level)).Power()
            ) / frame.Symbols.Length;

        // Distortion moves the clusters too, but not far, and not squarely onto other points.
        double fromOwn = Error((point, _) => point) - chance,
            fromNearest = Error((_, centre) => Nearest(centre));
        bool isPermuted =
            fromOwn > 4 * fromNearest
            && fromOwn > 1e-4
            && clusters.DistinctBy(cluster => Nearest(cluster.Centre)).Count() == clusters.Length;
        if (isPermuted || fromOwn > 0.15)
        {
            throw new BadInputException(
                "The received symbols gather at other places than the points that were sent, as when indices "
                    + "count another constellation or another order (Gray for natural, say). "
                    + "Give the sent points themselves, or the constellation's file in the order of the indices."
            );
        }
    }

    /// <param name="cost">The noise with one phase for the record, over that with the phase followed.</param>
    private static string? RequireSteady(RecordedCarrier carrier, double cost)
    {
        const string Remedy = "Recover the carrier first, or add --window 40 for the bench's blind phase search.";
        double steadiness = carrier.Gain.Magnitude / carrier.FollowedGain;
        return carrier.TurnRad != 0 || steadiness < 0.9 || (cost > 2 && steadiness < 0.995)
                ? throw new BadInputException(
                    "The received symbols' phase is not steady: "
                        + $"they hold phase noise, a frequency offset or cycle slips. {Remedy}"
                )
            : cost > 1.15 && steadiness < 0.9999
                ? Invariant($"The received symbols' phase wanders, which costs {10 * Math.Log10(cost):F1} dB and ")
                    + Invariant($"is scored as noise. {Remedy}")
            : null;
    }

    private static string? RequireSoft(int? receivedValues, int order, double noise) =>
        noise < NoNoise ? "The received symbols are the sent ones, with no noise. Check that they are the right array."
        : receivedValues <= order
            ? throw new BadInputException(
                $"The received symbols take only {receivedValues} values, so they are decisions. "
                    + "Give the samples from before the decision."
            )
        : null;
}
