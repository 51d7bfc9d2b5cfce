using LabCkf.Numerics;

namespace LabCkf;

/// <summary>Short tests that rank candidates on a link, as a real receiver would get them: net of any pilots.</summary>
/// <param name="isBitwise">Rank by GMI, where there are labels.</param>
/// <param name="test">The test to come. A short one gets short trials.</param>
internal sealed class LinkTrials(ChannelCapabilities channel, bool isBitwise, TestSettings test, ulong seed)
{
    // A simulation repeats its noise for every candidate, so that far fewer symbols than a test's can rank them.
    private const int SimulatedSymbolsEach = 65_536;
    private const int TrialsPerTest = 16;
    private const int LeastSymbolsEach = 4096;
    private const int MostQuerySymbols = 1 << 20;

    // Apart from the symbols of any test, so that a choice cannot fit the noise that it is then scored on.
    private const long TrialStream = -0x71A1;

    public bool IsMeasured => !channel.CanRepeatNoise;

    // A twin keeps its bench's limits but pays for no upload, so a small AWG need not cut its trials short.
    private int BatchSymbols => channel.MaxBatchSymbols * (IsMeasured ? 1 : channel.QueriesAtOnce);

    /// <summary>Frames for these candidates that fit one query, which on a bench is one upload.</summary>
    /// <param name="weight">How many times the usual symbols to spend on each.</param>
    public ChannelQuery Query(IReadOnlyList<Constellation> candidates, int round, int weight = 1)
    {
        int room = Math.Min(BatchSymbols, MostQuerySymbols) / candidates.Count;
        long worthEach = weight * Math.Max(LeastSymbolsEach, (long)test.Runs * test.Symbols / TrialsPerTest);
        int symbolsEach = (int)Math.Min(worthEach, IsMeasured ? room : Math.Min(room, weight * SimulatedSymbolsEach));

        // A bench's polarisations differ, so every candidate goes on both.
        int lanes = IsMeasured ? channel.Lanes : 1;
        symbolsEach /= lanes;
        int framesEach = ((symbolsEach - 1) / Math.Min(Math.Max(test.Symbols, 1024), channel.MaxFrameSymbols)) + 1;

        // Queries hold frames in pairs, so an odd one would spill into an upload of its own.
        int frames = framesEach * candidates.Count;
        int length = Math.Min(symbolsEach / framesEach, BatchSymbols / lanes / (frames + (frames % 2)));
        Frame[] sent =
        [
            .. from frame in Enumerable.Range(0, framesEach)
            from points in candidates
            from lane in Enumerable.Range(0, lanes)
            let symbolSeed = SeededRandom.Derive(seed, TrialStream, round, (frame * lanes) + lane)
            select new Frame(points, SymbolSequences.Balanced(points, length, symbolSeed)),
        ];
        return new ChannelQuery(sent, SeededRandom.Derive(seed, TrialStream, round))
        {
            IsTest = true,
            MayRecapture = true,
            RepeatNoise = channel.CanRepeatNoise && framesEach == 1,
        };
    }

    /// <returns>Each candidate's rate, in the order in which they were given to <see cref="Query"/>.</returns>
    public Step<double[]> Rates(ChannelQuery query) =>
        Step.Send(query)
            .Finish(received =>
                query
                    .Frames.Zip(received)
                    .GroupBy(pair => pair.First.Constellation)
                    .AsParallel()
                    .AsOrdered()
                    .Select(frames => RealisableRates.OfEachFrame([.. frames], isBitwise).Average())
                    .ToArray()
            );
}
