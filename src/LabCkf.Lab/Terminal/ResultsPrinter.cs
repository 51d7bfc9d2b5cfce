using System.Text.Json.Nodes;
using LabCkf.Runs;

namespace LabCkf.Wiring;

internal static class ResultsPrinter
{
    /// <param name="runFolder">Null when nothing was stored.</param>
    public static void PrintResults(this Terminal terminal, RunManifest manifest, string? runFolder, bool json)
    {
        if (json)
        {
            terminal.PrintJson(
                new JsonObject()
                    .With(manifest.Results)
                    .With(
                        new JsonObject
                        {
                            ["training"] = manifest.Training?.DeepClone(),
                            ["settings"] = manifest.Settings.DeepClone(),
                            ["run"] = runFolder is null ? null : Path.GetFullPath(runFolder),
                        }
                    )
            );
            return;
        }

        var table = new ResultsTable(manifest.Results!);
        string?[] lines =
        [
            manifest.Description,
            "",
            table.ToText(),
            "",
            .. table.Notes,
            manifest.Training is { } training ? ResultsTable.Describe(training) : null,
            runFolder is null ? null : $"Report: {Path.Combine(runFolder, RunFolder.ReportName)}",
        ];
        foreach (string line in lines.OfType<string>())
        {
            terminal.Out.WriteLine(line);
        }
    }
}
