using System.CommandLine;
using LabCkf.Bench;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>evaluate --attenuations: the rate against received power.</summary>
internal static class SweepEvaluation
{
    public static Option<string> Attenuations { get; } =
        new("--attenuations")
        {
            HelpName = "FIRST:STEP:LAST",
            Description = "On a bench, score at each of these attenuations in dB, such as 10:1:16 or 10,12,15.",
        };

    /// <summary>The attenuations asked for, in dB. Null without the option.</summary>
    public static double[]? From(ParseResult parsed)
    {
        if (parsed.Given(Attenuations) is not { } text)
        {
            return null;
        }

        double[] attenuationsDb = AttenuationSweep.Parse(text, Attenuations.Name);
        if (parsed.Given(Options.Receiver)?.Equals("network", StringComparison.OrdinalIgnoreCase) == true)
        {
            throw new BadInputException(
                $"{Attenuations.Name} scores with the Gaussian receiver only. Leave --receiver out."
            );
        }

        if (
            parsed.Given(Options.Bench) is { } bench
            && !bench.Equals(Experiment.VirtualBench, StringComparison.OrdinalIgnoreCase)
        )
        {
            AttenuationSweep.CheckLimits(BenchParameters.Of(BenchFile.Load(bench)), attenuationsDb);
        }

        return attenuationsDb;
    }

    public static async Task FinishAsync(
        AttenuationRun sweep,
        ParseResult parsed,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        bool json = parsed.GetValue(Options.Json);
        terminal.UnfinishedRun = sweep.Run?.Root;
        try
        {
            await sweep.FinishAsync(sweep.Experiment.Opener(terminal), terminal, cancellation);
        }
        finally
        {
            // What was measured is shown even if the rest never is. JSON is whole or absent.
            if (!json && sweep.HasRows)
            {
                Print(sweep, terminal.Out);
            }
        }

        terminal.UnfinishedRun = null;
        if (json)
        {
            terminal.PrintJson(sweep.Table.ToJson());
        }
    }

    private static void Print(AttenuationRun sweep, TextWriter output)
    {
        string files = sweep.Run is { } run
            ? $"Report: {run[RunFolder.ReportName]}, with sweep.csv and sweep.svg beside it"
            : "Add --out DIR for a CSV file and a picture.";
        foreach (string line in sweep.Table.ToLines().Append(files))
        {
            output.WriteLine(line);
        }
    }
}
