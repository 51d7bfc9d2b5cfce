namespace LabCkf;

// The figures of one run of a test, for each way in which phase recovery settled a symmetry's ambiguity.
internal static partial class Evaluator
{
    private const int CloudSymbols = 6000;

    /// <summary>Scores frames of one constellation as a single run, with one σ² for each polarisation.</summary>
    /// <param name="metrics">Null for the standard ones.</param>
    public static Score ScoreRun(
        IReadOnlyList<Frame> frames,
        IReadOnlyList<ReceivedFrame> received,
        IDecoder? decoder,
        IReadOnlyList<Metric>? metrics = null
    )
    {
        metrics ??= StandardMetrics.All;
        if (received[0].DelayedCopy is not null)
        {
            return PolarisationScores.MeanOf(
                ScoreTogether(frames, received, decoder, metrics),
                ScoreTogether(frames, [.. received.Select(frame => frame.DelayedCopy!)], decoder, metrics),
                areCopies: true
            );
        }

        Score[] scores =
        [
            .. from pair in frames.Zip(received)
            group pair by pair.Second.Polarisation into carried
            orderby carried.Key
            let sent = carried.Select(pair => pair.First).ToArray()
            select ScoreTogether(sent, [.. carried.Select(pair => pair.Second)], decoder, metrics),
        ];
        return scores is [var x, var y] ? PolarisationScores.MeanOf(x, y, areCopies: false) : scores.Single();
    }

    private static Score ScoreTogether(
        IReadOnlyList<Frame> frames,
        IReadOnlyList<ReceivedFrame> received,
        IDecoder? decoder,
        IReadOnlyList<Metric> metrics
    )
    {
        TestRun? RunOf(Func<ReceivedFrame, ReceivedFrame?> choose, TestRun? similar = null) =>
            received.All(frame => choose(frame) is not null)
                ? new(frames, [.. received.Select(frame => choose(frame)!)], decoder) { Similar = similar }
                : null;
        Constellation points = frames[0].Constellation;
        int? spacing = received[0].PilotAided?.Spacing;
        int shown = Math.Min(CloudSymbols, received[0].Length);

        // Where the receiver has pilots, what it makes of them is the picture to show.
        ReceivedFrame pictured = received[0].PilotAided?.Frame ?? received[0];
        TestRun? slipFree = RunOf(frame => frame.SlipFree);
        return new Score(
            new TestRun(frames, received, decoder).MeasureAll(metrics),
            new ReceivedCloud(frames[0].Symbols[..shown].ToArray(), pictured.I[..shown], pictured.Q[..shown])
        )
        {
            SlipFree = slipFree?.MeasureAll(metrics),
            PilotAided = RunOf(frame => frame.PilotAided?.Frame, slipFree)
                ?.WithoutPilots(spacing!.Value)
                .MeasureAll(metrics),
            PilotSpacing = spacing,
            PaprDb = points.PaprDb,
            EntropyBits = points.Probabilities is null ? null : points.EntropyBits,
        };
    }
}
