using LabCkf.Numerics;

namespace LabCkf;

/// <summary>Scores a constellation on fresh, independent symbols through any channel.</summary>
internal static partial class Evaluator
{
    // Keeps a test's symbols and noise apart from those of any training iteration with the same seed.
    private const long TestStream = -0x7E57;

    // Bounds a test's memory while giving every core a run.
    private static readonly int SymbolsAtOnce = 200_000 * Environment.ProcessorCount;

    public static async Task<Score> ScoreAsync(
        IChannel channel,
        Transmission sent,
        TestSettings test,
        ulong seed,
        IDecoder? decoder,
        CancellationToken cancellation
    )
    {
        var layout = new TestLayout(test, channel.Capabilities);
        int FrameNumber(RunPart part) => (part.Run * layout.FramesPerRun) + part.FirstFrame;
        Frame Draw(int symbols, int number) =>
            new(
                sent.Constellation,
                SymbolSequences.Independent(
                    sent.Constellation,
                    symbols,
                    SeededRandom.Derive(seed, TestStream, 0, number)
                )
            );

        // Where noise cannot be repeated there is hardware, and each query is worth filling.
        int symbolsAtOnce = channel.Capabilities.CanRepeatNoise
            ? SymbolsAtOnce
            : channel.Capabilities.MaxBatchSymbols * channel.Capabilities.QueriesAtOnce;
        var tally = new ScoreTally();
        void Tally(RunPart[] parts, Frame[] frames, ReceivedFrame[] received)
        {
            var scores = new Score[parts.Length];
            Parallel.For(0, parts.Length, new ParallelOptions { CancellationToken = cancellation }, n =>
            {
                int start = FrameNumber(parts[n]) - FrameNumber(parts[0]);
                Range range = start..(start + parts[n].FrameSymbols.Length);
                scores[n] = ScoreRun(frames[range], received[range], decoder, test.Metrics);
            });
            foreach ((RunPart part, Score score) in parts.Zip(scores))
            {
                tally.Add(part, score);
            }
        }

        async Task<(Frame[], ReceivedFrame[])> SendAsync(RunPart[] parts)
        {
            int firstFrame = FrameNumber(parts[0]);
            int[] lengths = [.. parts.SelectMany(part => part.FrameSymbols)];
            var frames = new Frame[lengths.Length];
            Parallel.For(0, frames.Length, frame => frames[frame] = Draw(lengths[frame], firstFrame + frame));

            var query = new ChannelQuery(frames, SeededRandom.Derive(seed, TestStream, 1))
            {
                OperatingPoint = sent.OperatingPoint,
                FirstFrame = firstFrame,
                IsTest = true,
            };
            return (frames, [.. await channel.SendAllAsync(query, cancellation)]);
        }

        Task scoring = Task.CompletedTask;
        try
        {
            foreach (RunPart[] parts in layout.Parts.Chunk(Math.Max(1, symbolsAtOnce / layout.PartSymbols)))
            {
                // A model sends while the last runs are scored, so that no core waits. Hardware does not: its
                // timeouts and its safe state need free threads, and its queries are too large to hold two.
                if (!channel.Capabilities.CanRepeatNoise)
                {
                    await scoring;
                }

                (Frame[] frames, ReceivedFrame[] received) = await SendAsync(parts);
                await scoring;
                scoring = Task.Run(() => Tally(parts, frames, received), cancellation);
            }

            await scoring;
            return tally.Total;
        }
        finally
        {
            // After a failure too, nothing may go on using the caller's decoder.
            await scoring.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
