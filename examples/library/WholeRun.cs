using LabCkf.Api;

namespace LibraryExamples;

/// <summary>Trains into a run folder, scores the result at other SNRs, and exports it.</summary>
public static class WholeRun
{
    /// <param name="benchFile">Null to train through a simulated link.</param>
    public static async Task RunAsync(string? benchFile)
    {
        var lab = new Lab { Progress = new Progress<LabProgress>(Console.Error.WriteLine) };
        var training = new LabOptions { Settings = { ["order"] = 16, ["test.runs"] = 4 } };
        if (benchFile is null)
        {
            training.Settings["channel"] = "awgn";
            training.Settings["snr_db"] = 10;
        }
        else
        {
            training.Settings["bench"] = benchFile;
        }

        RunResult trained = await lab.TrainAsync(training);
        Console.WriteLine(FormattableString.Invariant($"As trained: {trained.Figures["mi"].Mean:F3} bit/symbol"));
        for (int snrDb = 8; snrDb <= 12; snrDb += 2)
        {
            var test = new LabOptions
            {
                Settings =
                {
                    ["channel"] = "awgn",
                    ["snr_db"] = snrDb,
                    ["test.runs"] = 4,
                },
            };
            Estimate mi = (await lab.EvaluateAsync(trained.Folder, test)).Figures["mi"];
            Console.WriteLine(FormattableString.Invariant($"AWGN at {snrDb} dB: {mi.Mean:F3} ± {mi.Ci95:F3}"));
        }

        Console.WriteLine($"Exported to {await lab.ExportAsync(trained.Folder!)}");
    }
}
