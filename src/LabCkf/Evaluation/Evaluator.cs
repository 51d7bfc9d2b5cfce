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

        Task scoring = Task.CompletedTask;
        foreach (RunPart[] parts in layout.Parts.Chunk(Math.Max(1, symbolsAtOnce / layout.PartSymbols)))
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
            ReceivedFrame[] received = [.. await channel.SendAllAsync(query, cancellation)];

            // These are scored while the next are sent, so that no core waits for the last frame of either.
            await scoring;
            scoring = Task.Run(() => Tally(parts, frames, received), cancellation);
        }

        await scoring;
        return tally.Total;
    }
}
