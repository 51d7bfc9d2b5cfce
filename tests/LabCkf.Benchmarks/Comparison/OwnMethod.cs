namespace LabCkf.Benchmarks;

/// <summary>One of our trainers.</summary>
internal sealed record OwnMethod(string Name, string Colour, Func<TrainingSetup, ITrainer> Create)
    : ComparedMethod(Name, Colour)
{
    private const int WarmUpIterations = 16;

    public bool NeedsGradient { get; init; }

    /// <summary>Slow, and with no schedule: a single run is tested as it passes each budget.</summary>
    public bool OneRun { get; init; }

    public override bool RunsOn(ComparisonLink link) => !NeedsGradient || link.Open().Capabilities.HasGradient;

    public override async IAsyncEnumerable<Trained> TrainAsync(ComparisonLink link)
    {
        long iterationSymbols = await WarmUpAsync(link);
        IEnumerable<(long[] Stops, int Seed)> runs = OneRun
            ? [(Budgets, 1)]
            : Runs.Select(run => (new[] { run.Budget }, run.Seed));
        int Iterations(long budget) => (int)Math.Round((double)budget / iterationSymbols);

        foreach ((long[] stops, int seed) in runs)
        {
            IChannel channel = link.Open();
            double start = CpuSeconds;
            ITrainer trainer = Create(new TrainingSetup(channel.Capabilities, ComparisonLink.Order, (ulong)seed));
            double spent = 0;
            int iteration = 0;
            foreach (long budget in stops.Where(budget => budget >= iterationSymbols))
            {
                for (; iteration < Iterations(budget); iteration++)
                {
                    await trainer.StepAsync(channel, iteration, Iterations(stops[^1]));
                }

                spent += CpuSeconds - start;
                ChannelUsage usage = channel.Usage;
                yield return new Trained(budget, seed, trainer.Constellation, usage.Symbols, usage.Queries, spent);
                start = CpuSeconds;
            }
        }
    }

    /// <summary>A throwaway run, which keeps compilation out of the times.</summary>
    /// <returns>The symbols in an iteration.</returns>
    private async Task<long> WarmUpAsync(ComparisonLink link)
    {
        IChannel channel = link.Open();
        ITrainer trainer = Create(new TrainingSetup(channel.Capabilities, ComparisonLink.Order, 0));
        int iterations = OneRun ? 1 : WarmUpIterations;
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            await trainer.StepAsync(channel, iteration, iterations);
        }

        return channel.Usage.Symbols / iterations;
    }
}
