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
        List<Score>[] scores =
        [
            [],
            [],
        ];
        int runsAtOnce = Math.Clamp(2_000_000 / test.Symbols, 1, 16);
        foreach (int[] runs in Enumerable.Range(0, test.Runs).Chunk(runsAtOnce))
        {
            ChannelQuery[] queries =
            [
                .. runs.SelectMany(run =>
                    sides.Select(
                        (side, n) => Run(channel, side, test.Symbols, SeededRandom.Derive(seed, TestStream, run, n))
                    )
                ),
            ];
            IReadOnlyList<ReceivedFrame>[] received = await channel.SendEachAsync(queries, ct);
            var scored = new Score[queries.Length];
            Parallel.For(0, queries.Length, n =>
                scored[n] = Evaluator.ScoreRun(queries[n].Frames, received[n], n % 2 == 0 ? decoder : null)
            );
            for (int n = 0; n < scored.Length; n++)
            {
                scores[n % 2].Add(scored[n] with { Cloud = (scores[n % 2].FirstOrDefault() ?? scored[n]).Cloud });
            }
        }

        return new PairedScores(Score.Combine(scores[0]), Score.Combine(scores[1]));
    }

    public static int Uploads(ChannelCapabilities channel, TestSettings test)
    {
        int frames = FramesPerRun(channel, test.Symbols);
        return 2 * test.Runs * (((frames - 1) / (channel.MaxBatchSymbols / (((test.Symbols - 1) / frames) + 1))) + 1);
    }

    private static int FramesPerRun(ChannelCapabilities channel, int symbols) =>
        ((symbols - 1) / channel.MaxFrameSymbols) + 1;

    private static ChannelQuery Run(BenchChannel channel, Constellation constellation, int symbols, ulong seed)
    {
        int frames = FramesPerRun(channel.Capabilities, symbols);
        Frame Draw(int frame) =>
            new(
                constellation,
                SymbolSequences.Uniform(
                    constellation.Order,
                    (symbols + frame) / frames,
                    SeededRandom.Derive(seed, frame)
                )
            );
        return new ChannelQuery([.. Enumerable.Range(0, frames).Select(Draw)], seed) { IsTest = true };
    }
}
