using LabCkf.Numerics;

namespace LabCkf.Bench;

internal static class AlternatingTest
{
    // Keeps a test's symbols apart from those of any training iteration with the same seed.
    private const long TestStream = -0xA17E;

    /// <summary>No two runs share a capture, so the differences are independent even where captures differ more than runs do.</summary>
    public static async Task<PairedScores> CompareAsync(
        BenchChannel channel,
        Constellation result,
        Constellation qam,
        TestSettings test,
        ulong seed,
        IDecoder? decoder,
        CancellationToken ct
    )
    {
        Constellation[] sides = [result, qam];
        ScoreTally[] tallies = [new(), new()];
        var layout = new TestLayout(test, channel.Capabilities);
        int partsAtOnce = Math.Clamp(TestLayout.MostPartSymbols / layout.PartSymbols, 1, 16);
        foreach (RunPart[] parts in layout.Parts.Chunk(partsAtOnce))
        {
            ChannelQuery[] queries =
            [
                .. parts.SelectMany(part =>
                    sides.Select((side, n) => Query(side, part, SeededRandom.Derive(seed, TestStream, part.Run, n)))
                ),
            ];
            IReadOnlyList<ReceivedFrame>[] received = await channel.SendEachAsync(queries, ct);
            var scored = new Score[queries.Length];
            Parallel.For(0, queries.Length, n =>
                scored[n] = Evaluator.ScoreRun(queries[n].Frames, received[n], n % 2 == 0 ? decoder : null)
            );
            for (int n = 0; n < scored.Length; n++)
            {
                tallies[n % 2].Add(parts[n / 2], scored[n]);
            }
        }

        return new PairedScores(tallies[0].Total, tallies[1].Total);
    }

    public static int Uploads(ChannelCapabilities channel, TestSettings test)
    {
        var layout = new TestLayout(test, channel);
        return 2 * test.Runs * (((layout.FramesPerRun - 1) / layout.FramesPerQuery) + 1);
    }

    private static ChannelQuery Query(Constellation constellation, RunPart part, ulong seed)
    {
        Frame Draw(int symbols, int frame) =>
            new(
                constellation,
                SymbolSequences.Uniform(
                    constellation.Order,
                    symbols,
                    SeededRandom.Derive(seed, part.FirstFrame + frame)
                )
            );
        return new ChannelQuery([.. part.FrameSymbols.Select(Draw)], seed)
        {
            FirstFrame = part.FirstFrame,
            IsTest = true,
        };
    }
}
