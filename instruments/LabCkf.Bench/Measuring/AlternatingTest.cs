using LabCkf.Numerics;

namespace LabCkf.Bench;

internal static class AlternatingTest
{
    // Keeps a test's symbols apart from those of any training iteration with the same seed.
    private const long TestStream = -0xA17E;

    /// <summary>
    /// No two runs share a capture, so the differences are independent even where captures differ more than runs do.
    /// </summary>
    public static async Task<Score[]> ScoreAsync(
        BenchChannel channel,
        IReadOnlyList<(Transmission Sent, IDecoder? Decoder)> sides,
        TestSettings test,
        ulong seed,
        CancellationToken ct
    )
    {
        if (test.Captures > 1)
        {
            return await ScoreRecapturedAsync(channel, sides, test, seed, ct);
        }

        ScoreTally[] tallies = [.. sides.Select(_ => new ScoreTally())];
        var layout = new TestLayout(test, channel.Capabilities);
        int partsAtOnce = Math.Clamp(TestLayout.MostPartSymbols / layout.PartSymbols, 1, 16);
        foreach (RunPart[] parts in layout.Parts.Chunk(partsAtOnce))
        {
            ChannelQuery[] queries =
            [
                .. from part in parts
                from side in sides.Index()
                select Query(side.Item.Sent, part, SeededRandom.Derive(seed, TestStream, part.Run, side.Index)),
            ];
            IReadOnlyList<ReceivedFrame>[] received = await channel.SendEachAsync(queries, ct);
            var scored = new Score[queries.Length];
            Parallel.For(0, queries.Length, n =>
                scored[n] = Evaluator.ScoreRun(
                    queries[n].Frames,
                    received[n],
                    sides[n % sides.Count].Decoder,
                    test.Metrics
                )
            );
            for (int n = 0; n < scored.Length; n++)
            {
                tallies[n % sides.Count].Add(parts[n / sides.Count], scored[n]);
            }
        }

        return [.. tallies.Select(tally => tally.Total)];
    }

    /// <summary>For each constellation.</summary>
    public static int Uploads(ChannelCapabilities channel, TestSettings test)
    {
        var layout = new TestLayout(test, channel);
        return layout.Runs * (((layout.FramesPerRun - 1) / layout.FramesPerQuery) + 1);
    }

    /// <summary>
    /// A run is the mean of its captures, which share their symbols and so do not count as independent.
    /// </summary>
    private static async Task<Score[]> ScoreRecapturedAsync(
        BenchChannel channel,
        IReadOnlyList<(Transmission Sent, IDecoder? Decoder)> sides,
        TestSettings test,
        ulong seed,
        CancellationToken ct
    )
    {
        ScoreTally[] tallies = [.. sides.Select(_ => new ScoreTally())];
        foreach (RunPart upload in new TestLayout(test, channel.Capabilities).Uploads)
        {
            foreach ((int side, (Transmission sent, IDecoder? decoder)) in sides.Index())
            {
                ChannelQuery query = Query(sent, upload, SeededRandom.Derive(seed, TestStream, upload.Run, side)) with
                {
                    MayRecapture = true,
                };
                Task scoring = Task.CompletedTask;
                for (int capture = 1; capture <= test.Captures; capture++)
                {
                    IReadOnlyList<ReceivedFrame> received = await channel.SendAsync(query, ct);
                    RunPart part = upload with { EndsRun = upload.EndsRun && capture == test.Captures };
                    await scoring;
                    scoring = Task.Run(
                        () =>
                            tallies[side].Add(part, Evaluator.ScoreRun(query.Frames, received, decoder, test.Metrics)),
                        ct
                    );
                }

                await scoring;
            }
        }

        return [.. tallies.Select(tally => tally.Total)];
    }

    private static ChannelQuery Query(Transmission sent, RunPart part, ulong seed)
    {
        Frame Draw(int symbols, int frame) =>
            new(
                sent.Constellation,
                SymbolSequences.Independent(
                    sent.Constellation,
                    symbols,
                    SeededRandom.Derive(seed, part.FirstFrame + frame)
                )
            );
        return new ChannelQuery([.. part.FrameSymbols.Select(Draw)], seed)
        {
            OperatingPoint = sent.OperatingPoint,
            FirstFrame = part.FirstFrame,
            IsTest = true,
        };
    }
}
