namespace LabCkf.Benchmarks;

/// <summary>
/// The <c>compare</c> command: trains every method to the same budgets of symbols, and writes the results and their
/// plot.
/// </summary>
internal static class MethodComparison
{
    /// <param name="arguments">
    /// A folder, then the methods to run again: all if none is named, and "none" only to redraw.
    /// </param>
    public static async Task<int> RunAsync(string[] arguments)
    {
        string[] known = [.. ComparedMethod.All.Select(compared => compared.Name)];
        if (arguments is not [string folder, .. string[] names] || names.Except([.. known, "none"]).Any())
        {
            Console.Error.WriteLine($"Usage: compare FOLDER [none | {string.Join(' ', known)}]");
            return 2;
        }

        ComparedMethod[] chosen = [.. ComparedMethod.All.Where(each => names.Length == 0 || names.Contains(each.Name))];
        if (chosen.FirstOrDefault(compared => compared.Missing is not null) is { } absent)
        {
            Console.Error.WriteLine($"{absent.Name} cannot run. {absent.Missing} Or name the methods to run.");
            return 2;
        }

        string resultsPath = Path.Combine(Directory.CreateDirectory(folder).FullName, "comparison.csv");
        try
        {
            await MeasureAsync(chosen, resultsPath);
        }
        catch (BadInputException error)
        {
            Console.Error.WriteLine(error.Message);
            return 2;
        }

        var qamBits = new Dictionary<string, double>();
        foreach (ComparisonLink link in ComparisonLink.All)
        {
            Score qam = await link.TestAsync(Qam.Create(ComparisonLink.Order));
            qamBits[link.Key] = (qam.MiSlipFree ?? qam.Mi).Mean;
        }

        // From the file, so that a redraw gives the same digits.
        List<ComparisonRow> rows = ComparisonRow.Read(resultsPath);
        File.WriteAllText(Path.Combine(folder, "comparison.svg"), ComparisonPlot.Draw(rows, qamBits));
        Console.Write(ComparisonTables.Write(rows, qamBits[ComparisonLink.Bps.Key]));
        return 0;
    }

    private static async Task MeasureAsync(ComparedMethod[] chosen, string resultsPath)
    {
        List<ComparisonRow> rows = ComparisonRow.Read(resultsPath);
        foreach (ComparedMethod compared in chosen)
        {
            rows.RemoveAll(row => row.Method == compared.Name);
            foreach (ComparisonLink link in ComparisonLink.All.Where(compared.RunsOn))
            {
                await foreach (Trained trained in compared.TrainAsync(link))
                {
                    Score score = await link.TestAsync(trained.Constellation);
                    rows.Add(ComparisonRow.Of(link, compared, trained, score.Mi.Mean));
                    Console.Error.WriteLine(rows[^1]);
                }
            }

            ComparisonRow.Write(resultsPath, rows);
        }
    }
}
