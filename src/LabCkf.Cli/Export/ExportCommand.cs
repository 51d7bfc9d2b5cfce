using System.CommandLine;
using System.Text.Json.Nodes;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli;

internal static class ExportCommand
{
    private const string DefaultFolder = "export";

    public static Command Create(Terminal terminal)
    {
        var source = new Argument<string>("run")
        {
            Description = "A run's folder; or qam, ipm or a file of points.",
            HelpName = "run|qam|ipm|file",
        };
        var folder = new Option<string>("--out")
        {
            HelpName = "DIR",
            Description =
                "Where to write. Nothing is overwritten. Default: a new folder named export, inside the run if there is one.",
        };
        var command = new Command(
            "export",
            "Write a run's constellation, labels, decoder, history and tuned values as .mat, .npz and CSV, and a waveform to play."
        )
        {
            source,
            StartWiring.Labels,
            Options.Order,
            folder,
            Options.Json,
        };
        foreach (Option option in WaveformExport.Options)
        {
            command.Add(option);
        }

        command.SetAction(parsed => Run(parsed.GetRequiredValue(source), parsed.Given(folder), parsed, terminal));
        return command;
    }

    private static void Run(string source, string? folder, ParseResult parsed, Terminal terminal)
    {
        string? run =
            source.ToUpperInvariant() is not ("QAM" or "IPM")
            && RunManifest.FolderOf(source) is var path
            && Directory.Exists(path)
                ? path
                : null;
        Constellation constellation = run is null
            ? EvaluationTarget.Resolve(source, null, parsed, terminal).Constellation
            : PointsOf(run, parsed, terminal);
        var export = new RunExport(constellation, run);
        var waveform = WaveformExport.Prepare(parsed, constellation, SymbolRecording.NameOf(source), run);
        List<(string Name, Action<string> Write)> files = [.. export.Files, .. waveform.Files];

        folder ??= ExportFolder.Numbered(Path.Combine(run ?? "", DefaultFolder));
        ExportFolder.Write(folder, files);
        terminal.ReportNotes([.. export.Notes, .. waveform.Notes(folder)]);
        if (constellation.HasMean())
        {
            terminal.Report(new ChannelEvent("warning", MeanWarning(constellation)));
        }

        if (parsed.GetValue(Options.Json))
        {
            terminal.PrintJson(
                new JsonObject
                {
                    ["folder"] = Path.GetFullPath(folder),
                    ["files"] = new JsonArray([.. files.Select(file => JsonValue.Create(file.Name))]),
                    ["waveform"] = waveform.Play(),
                }
            );
            return;
        }

        terminal.Out.WriteLine($"Exported to {folder}:");
        files.ForEach(file => terminal.Out.WriteLine($"  {file.Name}"));
    }

    private static string MeanWarning(Constellation constellation) =>
        FormattableString.Invariant($"The constellation has a mean, at {constellation.MeanDb():0} dB. ")
        + "An AC-coupled transmitter, as most are, will not send it, and the rate can then be far lower. "
        + "Train with --zero-mean for such a transmitter.";

    // Not through EvaluationTarget, which asks where a bench's run is to be scored.
    private static Constellation PointsOf(string run, ParseResult parsed, Terminal terminal)
    {
        RunManifest.Read(run);
        if (parsed.Given(Options.Order) is not null)
        {
            throw new BadInputException(
                $"--order is for qam and ipm, and {run} has its own points. Leave --order out."
            );
        }

        var points = ConstellationFile.Load(run, parsed.Given(StartWiring.Labels));
        terminal.ReportNotes(points.Notes);
        return points.Constellation;
    }
}
