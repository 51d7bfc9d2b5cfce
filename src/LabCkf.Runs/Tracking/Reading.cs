namespace LabCkf.Runs;

/// <summary>
/// Frames as received in one iteration, scored by the Gaussian receiver: GMI if that is the objective, otherwise MI.
/// </summary>
internal sealed class Reading
{
    // A windowed receiver is worse near a frame's ends than on a link that never stops.
    private const int MostEdgeSymbols = 64;

    public Reading(IEnumerable<Frame> sent, IEnumerable<ReceivedFrame> received, bool bitwise)
    {
        Sent = [.. sent.Select(frame => frame with { Symbols = frame.Symbols[Inner(frame.Symbols.Length)] })];
        Received =
        [
            .. received.Select(frame => new ReceivedFrame(frame.I[Inner(frame.Length)], frame.Q[Inner(frame.Length)])
            {
                DataShare = frame.DataShare,
            }),
        ];

        // One σ² for all frames, as in a test. With one of its own, a frame would hide much of what a false lock costs.
        double variance = Sent.Zip(Received, (frame, got) =>
                GaussianReceiver.NoiseVariance(frame.Constellation, frame.Symbols.Span, got)
            )
            .Average();
        FrameRates = Rates(
            (frame, got) =>
                bitwise && frame.Constellation.Labels is not null
                    ? GaussianReceiver.BitCrossEntropyBits(frame.Constellation, frame.Symbols.Span, got, variance)
                    : GaussianReceiver.CrossEntropyBits(frame.Constellation, frame.Symbols.Span, got, variance)
        );
    }

    public Frame[] Sent { get; }

    public ReceivedFrame[] Received { get; }

    public double[] FrameRates { get; }

    public double Rate => FrameRates.Average();

    public int Symbols => Received.Sum(frame => frame.Length);

    public double[] FrameRatesWith(IDecoder decoder) =>
        Rates((frame, got) => decoder.CrossEntropyBits(frame.Symbols.Span, got));

    private static Range Inner(int length) =>
        Math.Min(MostEdgeSymbols, length / 16) is var edge ? edge..^edge : default;

    private double[] Rates(Func<Frame, ReceivedFrame, double> lossBits)
    {
        double[] rates = new double[Sent.Length];
        Parallel.For(0, rates.Length, n =>
            rates[n] = Received[n].DataShare * (Sent[n].Constellation.EntropyBits - lossBits(Sent[n], Received[n]))
        );
        return rates;
    }
}
