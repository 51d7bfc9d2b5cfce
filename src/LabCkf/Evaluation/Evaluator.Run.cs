using LabCkf.Numerics;

namespace LabCkf;

// The figures of one run of a test, for each way in which phase recovery settled a symmetry's ambiguity.
internal static partial class Evaluator
{
    private const int CloudSymbols = 6000;

    /// <summary>Scores frames of one constellation as a single run, with one estimate of σ² for them all.</summary>
    public static Score ScoreRun(IReadOnlyList<Frame> frames, IReadOnlyList<ReceivedFrame> received, IDecoder? decoder)
    {
        int shown = Math.Min(CloudSymbols, received[0].Length);

        // Where the receiver has pilots, what it makes of them is the picture to show.
        ReceivedFrame pictured = received[0].PilotAided?.Frame ?? received[0];
        return new Score(
            BothReceivers(frames, received, decoder),
            new ReceivedCloud(frames[0].Symbols[..shown].ToArray(), pictured.I[..shown], pictured.Q[..shown])
        )
        {
            SlipFree = received.All(frame => frame.SlipFree is not null)
                ? BothReceivers(frames, [.. received.Select(frame => frame.SlipFree!)], decoder)
                : null,
            PilotAided = received.All(frame => frame.PilotAided is not null)
                ? PilotAided(frames, [.. received.Select(frame => frame.PilotAided!)], decoder)
                : null,
            PilotSpacing = received[0].PilotAided?.Spacing,
            PaprDb = frames[0].Constellation.PaprDb,
        };
    }

    private static Rates BothReceivers(
        IReadOnlyList<Frame> frames,
        IReadOnlyList<ReceivedFrame> received,
        IDecoder? decoder
    ) => Gaussian(frames, received) with { MiNetwork = Network(frames, received, decoder) };

    // Pilots carry no data, so they lower the rates. NGMI and BER say what the FEC meets, which is the data alone.
    private static Rates PilotAided(IReadOnlyList<Frame> frames, PilotAidedFrame[] aided, IDecoder? decoder)
    {
        int spacing = aided[0].Spacing;
        ReceivedFrame[] data =
        [
            .. aided.Select(each => new ReceivedFrame(
                PilotAidedFrame.Data<float>(each.Frame.I, spacing),
                PilotAidedFrame.Data<float>(each.Frame.Q, spacing)
            )),
        ];
        Rates gross = Gaussian(
            [.. frames.Select(frame => frame with { Symbols = PilotAidedFrame.Data(frame.Symbols.Span, spacing) })],
            data
        );
        double dataShare = data.Sum(frame => (double)frame.Length) / frames.Sum(frame => (double)frame.Symbols.Length);
        RateSummary? Net(RateSummary? rate) => rate is null ? null : RateSummary.Of([dataShare * rate.Mean]);

        // A decoder may have a memory, so it reads the frames whole.
        return gross with
        {
            Mi = Net(gross.Mi)!,
            Gmi = Net(gross.Gmi),
            MiNetwork = Net(Network(frames, [.. aided.Select(each => each.Frame)], decoder)),
        };
    }

    private static Rates Gaussian(IReadOnlyList<Frame> frames, IReadOnlyList<ReceivedFrame> received)
    {
        Constellation points = frames[0].Constellation;
        double variance = Mean(frames, received, (sent, got) =>
            GaussianReceiver.NoiseVariance(points, sent.Symbols.Span, got)
        );
        double mi =
            points.EntropyBits
            - Mean(frames, received, (sent, got) =>
                GaussianReceiver.CrossEntropyBits(points, sent.Symbols.Span, got, variance)
            );
        var rates = new Rates(RateSummary.Of([mi * received[0].DataShare]));
        if (points.Labels is null)
        {
            return rates;
        }

        double gmi =
            points.EntropyBits
            - Mean(frames, received, (sent, got) =>
                GaussianReceiver.BitCrossEntropyBits(points, sent.Symbols.Span, got, variance)
            );
        double errorsPerSymbol = Mean(frames, received, (sent, got) =>
            (double)HardDecisions.BitErrors(points.Points, [.. points.Labels], sent.Symbols.Span, got.Samples, variance)
            / got.Length
        );
        return rates with
        {
            Gmi = RateSummary.Of([gmi * received[0].DataShare]),
            Ngmi = RateSummary.Of([(gmi + (points.LabelBits - points.EntropyBits)) / points.LabelBits]),
            PreFecBer = RateSummary.Of([errorsPerSymbol / points.LabelBits]),
        };
    }

    private static RateSummary? Network(
        IReadOnlyList<Frame> frames,
        IReadOnlyList<ReceivedFrame> received,
        IDecoder? decoder
    ) =>
        decoder is null
            ? null
            : RateSummary.Of([
                frames[0].Constellation.EntropyBits
                    - Mean(frames, received, (sent, got) => decoder.CrossEntropyBits(sent.Symbols.Span, got)),
            ]);

    private static double Mean(
        IReadOnlyList<Frame> frames,
        IReadOnlyList<ReceivedFrame> received,
        Func<Frame, ReceivedFrame, double> perSymbol
    ) =>
        frames.Zip(received, (sent, got) => got.Length == 0 ? 0 : perSymbol(sent, got) * got.Length).Sum()
        / received.Sum(got => (double)got.Length);
}
