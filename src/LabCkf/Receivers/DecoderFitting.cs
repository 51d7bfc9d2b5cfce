using LabCkf.Numerics;

namespace LabCkf;

/// <summary>Fits a network receiver to a fixed constellation, for a test.</summary>
internal static class DecoderFitting
{
    private const int Steps = 3000;
    private const double Rate = 0.04;
    private const long SeedStream = 0x4445434F;

    /// <summary>What a fit sends.</summary>
    public static int Symbols(int order) => 8192 * Math.Clamp(order, 16, 128);

    /// <summary>
    /// Sends one batch of test frames, seeded apart from any test's, and fits a new memoryless decoder to it.
    /// </summary>
    /// <param name="testFrameSymbols">The length of a run in the test to come: cycle slips pile up with it.</param>
    public static async Task<NetworkDecoder> FitAsync(
        IChannel channel,
        Transmission sent,
        int testFrameSymbols,
        ulong seed,
        CancellationToken cancellation
    )
    {
        (Frame[] frames, IReadOnlyList<ReceivedFrame> received) = await SendAsync(
            channel,
            sent,
            testFrameSymbols,
            seed,
            cancellation
        );
        return Fit(frames, received, FitSeed(seed), cancellation);
    }

    /// <summary>The batch of <see cref="FitAsync"/>, for any kind of decoder.</summary>
    /// <param name="recaptures">One upload is captured until there are enough symbols.</param>
    public static async Task<(Frame[] Sent, IReadOnlyList<ReceivedFrame> Received)> SendAsync(
        IChannel channel,
        Transmission sent,
        int testFrameSymbols,
        ulong seed,
        CancellationToken cancellation,
        bool recaptures = false
    )
    {
        const int MostFrames = 1024;
        Constellation constellation = sent.Constellation;
        int wanted = Symbols(constellation.Order);
        int frameSymbols = Math.Min(
            Math.Min(Math.Max(testFrameSymbols, wanted / MostFrames), wanted),
            channel.Capabilities.MaxFrameSymbols
        );
        int count = wanted / frameSymbols;
        int distinct = recaptures ? Math.Clamp(channel.Capabilities.RecapturedSymbols / frameSymbols, 1, count) : count;
        Frame[] frames =
        [
            .. from frame in Enumerable.Range(0, distinct)
            let symbolSeed = SeededRandom.Derive(seed, SeedStream, 0, frame)
            select new Frame(constellation, SymbolSequences.Balanced(constellation, frameSymbols, symbolSeed)),
        ];
        var query = new ChannelQuery(frames, SeededRandom.Derive(seed, SeedStream, 1))
        {
            OperatingPoint = sent.OperatingPoint,
            IsTest = true,
            MayRecapture = recaptures,
        };
        var log = new FrameLog();
        while (log.Sent.Count < count)
        {
            log.Keep(new Exchange(query, await channel.SendAllAsync(query, cancellation)));
        }

        return ([.. log.Sent], log.Received);
    }

    /// <summary>The seed of the fit that follows <see cref="SendAsync"/>.</summary>
    public static ulong FitSeed(ulong seed) => SeededRandom.Derive(seed, SeedStream, 2);

    /// <summary>A new decoder, fitted to convergence on frames already received.</summary>
    /// <param name="memory">Null for the memoryless network.</param>
    public static ILearnedDecoder Fit(
        RecurrentShape? memory,
        IReadOnlyList<Frame> frames,
        IReadOnlyList<ReceivedFrame> received,
        ulong seed,
        CancellationToken cancellation
    ) =>
        memory is { } shape
            ? RecurrentDecoder.Fit(shape, frames, received, seed, cancellation)
            : Fit(frames, received, seed, cancellation);

    /// <summary>The same for the memoryless network alone.</summary>
    public static NetworkDecoder Fit(
        IReadOnlyList<Frame> frames,
        IReadOnlyList<ReceivedFrame> received,
        ulong seed,
        CancellationToken cancellation
    )
    {
        var decoder = NetworkDecoder.FromClusters(frames, received);
        decoder.Fit(frames, received, Steps, seed, Rate, cancellation);
        return decoder;
    }
}
