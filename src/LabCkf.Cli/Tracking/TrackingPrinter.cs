using System.Text.Json.Nodes;
using LabCkf.Runs;

namespace LabCkf.Cli;

/// <summary>A tracking run's account, with its final test if it has come to one.</summary>
internal static class TrackingPrinter
{
    public static void Print(Terminal terminal, RunFolder run, bool json)
    {
        RunManifest manifest = run.Manifest;
        if (manifest.Json[TrackingRecord.SummaryKey] is not JsonObject tracking)
        {
            return;
        }

        if (json)
        {
            terminal.PrintJson(
                new JsonObject()
                    .With(manifest.Results)
                    .With(
                        new JsonObject
                        {
                            [TrackingRecord.SummaryKey] = tracking.DeepClone(),
                            ["settings"] = manifest.Settings.DeepClone(),
                            ["run"] = Path.GetFullPath(run.Root),
                        }
                    )
            );
            return;
        }

        if (manifest.Results is not null)
        {
            terminal.PrintResults(manifest, run.Root, json: false);
            terminal.Out.WriteLine();
        }

        foreach (string line in TrackingAccount.Describe(tracking))
        {
            terminal.Out.WriteLine(line);
        }
    }
}
