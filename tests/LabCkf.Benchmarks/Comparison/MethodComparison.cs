using System.Globalization;

namespace LabCkf.Benchmarks;

/// <summary>
/// The <c>compare</c> command: trains every method to the same budgets of symbols, and writes the results and their
/// plot.
/// </summary>
internal static class MethodComparison
{
    private const int Order = 64;
    private const int Seeds = 3;
    private const ulong TestSeed = 1000;
    private const long Mega = 1 << 20;
    private static readonly long[] Budgets = [Mega, 4 * Mega, 16 * Mega, 64 * Mega, 256 * Mega];
    private static readonly TestSettings Test = new() { Runs = 30 };

    /// <param name="arguments">
    /// A folder, then the methods to run again: all if none is named, and "none" only to redraw.
    /// </param>
    public static async Task<int> RunAsync(string[] arguments)
    {
        if (
            arguments is not [string folder, .. string[] names]
            || names.Any(name => name != "none" && ComparedMethod.All.All(compared => compared.Name != name))
        )
        {
            Console.Error.WriteLine(
                "Usage: compare FOLDER [none | "
                    + $"{string.Join(' ', ComparedMethod.All.Select(compared => compared.Name))}]"
            );
            return 2;
        }

        string resultsPath = Path.Combine(Directory.CreateDirectory(folder).FullName, "comparison.csv");
        List<ComparisonRow> rows = ComparisonRow.Read(resultsPath);
        foreach (
            ComparedMethod compared in ComparedMethod.All.Where(compared =>
                names.Length == 0 || names.Contains(compared.Name)
            )
        )
        {
            foreach (
                ComparisonLink link in ComparisonLink.All.Where(link =>
                    !compared.NeedsGradient || link.Open().Capabilities.HasGradient
                )
            )
            {
                rows.RemoveAll(row => row.Method == compared.Name && row.Link == link.Key);
                rows.AddRange(await MeasureAsync(compared, link));
                ComparisonRow.Write(resultsPath, rows);
            }
        }

        var qamBits = new Dictionary<string, double>();
        foreach (ComparisonLink link in ComparisonLink.All)
        {
            Score qam = await Evaluator.ScoreAsync(
                link.Open(),
                Qam.Create(Order),
                Test,
                TestSeed,
                decoder: null,
                CancellationToken.None
            );
            qamBits[link.Key] = (qam.MiSlipFree ?? qam.Mi).Mean;
        }

        File.WriteAllText(Path.Combine(folder, "comparison.svg"), ComparisonPlot.Draw(rows, qamBits));
        PrintTable(rows);
        return 0;
    }

    private static async Task<List<ComparisonRow>> MeasureAsync(ComparedMethod compared, ComparisonLink link)
    {
        // A throwaway run gives the symbols in an iteration, and keeps compilation out of the times.
        IChannel channel = link.Open();
        ITrainer trainer = compared.Create(new TrainingSetup(channel.Capabilities, Order, 0));
        int warmUps = 0;
        for (TimeSpan start = CpuTime(); CpuTime() - start < TimeSpan.FromSeconds(1.5); warmUps++)
        {
            await trainer.StepAsync(channel, warmUps, int.MaxValue, CancellationToken.None);
        }

        long iterationSymbols = channel.Usage.Symbols / warmUps;
        int Iterations(long budget) => (int)Math.Max(1, Math.Round((double)budget / iterationSymbols));
        if (compared.OneLongRun)
        {
            long[] passed =
            [
                .. Budgets.Where(budget => Iterations(budget) < trainer.Plan.DefaultIterations),
                trainer.Plan.DefaultIterations * iterationSymbols,
            ];
            return await TrainAsync(
                compared,
                link,
                seed: 1,
                [.. passed.Select(budget => (budget, Iterations(budget)))]
            );
        }

        // Step sizes follow the planned length, so a point part-way through a long run would understate a short one.
        var rows = new List<ComparisonRow>();
        foreach (long budget in Budgets)
        {
            for (int seed = 1; seed <= (budget == Budgets[^1] ? 1 : Seeds); seed++)
            {
                rows.AddRange(await TrainAsync(compared, link, seed, [(budget, Iterations(budget))]));
            }
        }

        return rows;
    }

    private static async Task<List<ComparisonRow>> TrainAsync(
        ComparedMethod compared,
        ComparisonLink link,
        int seed,
        (long Budget, int Iterations)[] stops
    )
    {
        IChannel channel = link.Open();
        ITrainer trainer = compared.Create(new TrainingSetup(channel.Capabilities, Order, (ulong)seed));
        var rows = new List<ComparisonRow>();
        TimeSpan spent = TimeSpan.Zero;
        int iteration = 0;
        foreach ((long budget, int iterations) in stops)
        {
            TimeSpan start = CpuTime();
            for (; iteration < iterations; iteration++)
            {
                await trainer.StepAsync(channel, iteration, stops[^1].Iterations, CancellationToken.None);
            }

            spent += CpuTime() - start;
            Score score = await Evaluator.ScoreAsync(
                link.Open(),
                trainer.Constellation,
                Test,
                TestSeed,
                decoder: null,
                CancellationToken.None
            );
            rows.Add(
                new ComparisonRow(
                    link.Key,
                    compared.Name,
                    budget,
                    seed,
                    channel.Usage.Symbols,
                    channel.Usage.Queries,
                    spent.TotalSeconds,
                    score.Mi.Mean
                )
            );
            Console.Error.WriteLine(rows[^1]);
        }

        return rows;
    }

    private static TimeSpan CpuTime() => Environment.CpuUsage.TotalTime;

    private static void PrintTable(List<ComparisonRow> rows)
    {
        Console.WriteLine(
            $"| Link | Method | {string.Join(" | ", Budgets.Select(budget => $"{budget / Mega} Mi"))} | Queries "
                + "a Mi | CPU ms a Mi |"
        );
        Console.WriteLine($"|---|---|{string.Concat(Enumerable.Repeat("--:|", Budgets.Length + 2))}");
        foreach (
            (ComparisonLink link, ComparedMethod compared) in ComparisonLink.All.SelectMany(
                _ => ComparedMethod.All,
                (link, compared) => (link, compared)
            )
        )
        {
            if (ComparisonRow.Curve(rows, link.Key, compared.Name) is [.., ComparisonRow last] curve)
            {
                string rates = string.Join(
                    " | ",
                    Budgets.Select(budget =>
                        curve
                            .FirstOrDefault(row => row.BudgetSymbols == budget)
                            ?.RateBits.ToString("F3", CultureInfo.InvariantCulture)
                    )
                );
                double megas = (double)last.Symbols / Mega;
                Console.WriteLine(
                    FormattableString.Invariant($"| {link.Key} | `{compared.Name}` | {rates} | ")
                        + FormattableString.Invariant($"{last.Queries / megas:F0} | ")
                        + FormattableString.Invariant($"{1000 * last.CpuSeconds / megas:F0} |")
                );
            }
        }
    }
}
