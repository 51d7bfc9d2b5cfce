using LabCkf.Numerics;

namespace LabCkf;

/// <summary>Scores a constellation on fresh, uniformly random symbols through any channel.</summary>
internal static partial class Evaluator
{
    // Keeps a test's symbols and noise apart from those of any training iteration with the same seed.
    private const long TestStream = -0x7E57;

    // Bounds a test's memory while giving every core a run.
    private static readonly int SymbolsAtOnce = 200_000 * Environment.ProcessorCount;

    public static async Task<Score> ScoreAsync(
        IChannel channel,
        Constellation constellation,
        TestSettings test,
        ulong seed,
        IDecoder? decoder,
        CancellationToken cancellation
    )
    {
        int framesPerRun = ((test.Symbols - 1) / channel.Capabilities.MaxFrameSymbols) + 1;

        // Where noise cannot be repeated there is hardware, and each query is worth filling.
        int symbolsAtOnce = channel.Capabilities.CanRepeatNoise
            ? SymbolsAtOnce
            : channel.Capabilities.MaxBatchSymbols * channel.Capabilities.QueriesAtOnce;
        var parts = new List<Score>();
        foreach (int[] runs in Enumerable.Range(0, test.Runs).Chunk(Math.Max(1, symbolsAtOnce / test.Symbols)))
        {
            int firstFrame = runs[0] * framesPerRun;
            var frames = new Frame[runs.Length * framesPerRun];
            Parallel.For(0, frames.Length, frame =>
            {
                // The lengths of a run's frames differ by at most one and add up to the run's.
                int length = (test.Symbols + (frame % framesPerRun)) / framesPerRun;
                ulong symbolSeed = SeededRandom.Derive(seed, TestStream, 0, firstFrame + frame);
                frames[frame] = new Frame(
                    constellation,
                    SymbolSequences.Uniform(constellation.Order, length, symbolSeed)
                );
            });

            var query = new ChannelQuery(frames, SeededRandom.Derive(seed, TestStream, 1))
            {
                FirstFrame = firstFrame,
                IsTest = true,
            };
            ReceivedFrame[] received = [.. await channel.SendAllAsync(query, cancellation)];
            var scores = new Score[runs.Length];
            Parallel.For(0, runs.Length, new ParallelOptions { CancellationToken = cancellation }, run =>
            {
                Range range = (run * framesPerRun)..((run + 1) * framesPerRun);
                scores[run] = ScoreRun(frames[range], received[range], decoder);
            });
            parts.AddRange(
                scores.Select(score => score with { Cloud = (parts.FirstOrDefault() ?? score).Cloud }).ToArray()
            );
        }

        return Score.Combine(parts);
    }
}
