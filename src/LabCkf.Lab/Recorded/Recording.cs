using System.Text.Json.Nodes;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>Recorded data that has passed every check, as the runs of a test.</summary>
/// <param name="Sent">
/// If there are fewer of these than of <paramref name="Received"/>, they were sent over and over.
/// </param>
/// <param name="Source">Follows "on" in the results' heading.</param>
/// <param name="Findings">For --json and run.json.</param>
/// <param name="Notes">The findings in words, and warnings.</param>
internal sealed record Recording(
    string Name,
    IReadOnlyList<Frame> Sent,
    IReadOnlyList<ReceivedFrame> Received,
    string Source,
    JsonObject Findings,
    IReadOnlyList<ChannelEvent> Notes
)
{
    /// <summary>With fewer to learn from, a network scores well below the Gaussian receiver.</summary>
    private const int LeastFittingSymbolsAPoint = 200;

    /// <summary>With 2, the frames are X's and Y's in turns, and each two were received together.</summary>
    public int Lanes { get; init; } = 1;

    /// <summary>Both lanes carry the same symbols.</summary>
    public bool AreCopies { get; init; }

    public Constellation Constellation => Sent[0].Constellation;

    public TestSettings Test => new() { Runs = Received.Count, Symbols = Sent[0].Symbols.Length };

    /// <summary>A network is fitted to every other run and scored on the rest, and then the other way round.</summary>
    public Score Score(Experiment experiment, CancellationToken cancellation)
    {
        if (experiment.Receiver == ReceiverKind.Recurrent && Repeats())
        {
            throw new BadInputException(
                "The sent symbols repeat, so a receiver with memory could learn the pattern and flatter the "
                    + "rate. Record one period of a long random pattern, or use --receiver network."
            );
        }

        IDecoder?[] decoders =
            experiment.Receiver == ReceiverKind.Gaussian
                ? [null, null]
                : [Fit(half: 1, experiment, cancellation), Fit(half: 0, experiment, cancellation)];
        var scores = new Score[Received.Count];
        Parallel.For(0, scores.Length, new ParallelOptions { CancellationToken = cancellation }, run =>
            scores[run] = Evaluator.ScoreRun(
                [Sent[run % Sent.Count]],
                [Received[run]],
                decoders[HalfOf(run)],
                experiment.Catalog.Metrics
            )
        );
        Score MeanOf(Score[] together) => PolarisationScores.MeanOf(together[0], together[1], AreCopies);
        return LabCkf.Score.Combine(Lanes == 1 ? scores : [.. scores.Chunk(2).Select(MeanOf)]);
    }

    private bool Repeats()
    {
        const int ProofSymbols = 64;
        ushort[] all = [.. Sent.SelectMany(frame => frame.Symbols.ToArray())];
        return all.AsSpan(1).IndexOf(all.AsSpan(0, ProofSymbols)) >= 0;
    }

    private int HalfOf(int run) => run % Sent.Count / Lanes % 2;

    private TestDecoder Fit(int half, Experiment experiment, CancellationToken cancellation)
    {
        int[] runs = [.. Enumerable.Range(0, Received.Count).Where(run => HalfOf(run) == half)];
        int least = LeastFittingSymbolsAPoint * Constellation.Order;
        if ((long)runs.Length * Test.Symbols < least)
        {
            throw new BadInputException(
                "A network is fitted to half of the runs and scored on the others, which for "
                    + $"{Constellation.Order} points takes two runs and {2 * least} symbols or more. "
                    + "Record more, or leave --receiver out."
            );
        }

        runs = [.. runs.Take(Math.Max(1, DecoderFitting.Symbols(Constellation.Order) / Test.Symbols))];
        Frame[] sent = [.. runs.Select(run => Sent[run % Sent.Count])];
        return new TestDecoder(
            DecoderFitting.Fit(
                experiment.DecoderMemory,
                sent,
                [.. runs.Select(run => Received[run])],
                experiment.Seed,
                cancellation
            ),
            Received[0].SlipFree is null
                ? null
                : DecoderFitting.Fit(
                    experiment.DecoderMemory,
                    sent,
                    [.. runs.Select(run => Received[run].SlipFree!)],
                    experiment.Seed,
                    cancellation
                )
        );
    }
}
