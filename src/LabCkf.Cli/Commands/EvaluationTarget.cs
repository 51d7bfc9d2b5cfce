using System.CommandLine;
using System.Text.Json.Nodes;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli;

/// <summary>What evaluate was asked to score, and on which channel.</summary>
/// <param name="Decoder">A run's own, when it is scored on the channel that the decoder was fitted to.</param>
internal sealed record EvaluationTarget(string Name, Constellation Constellation, WiredExperiment Experiment, TestDecoder? Decoder = null)
{
    private static readonly string[] ChannelKeys = ["channel", "bench", "awgn", "nlpn", "bps", "fibre"];

    public static EvaluationTarget Resolve(string target, string? experimentFile, ParseResult parsed, Terminal terminal)
    {
        WiredExperiment FromOptions() => ExperimentLoader.Load(parsed, experimentFile, terminal, training: false);
        if (target.ToUpperInvariant() is "QAM" or "IPM")
        {
            WiredExperiment experiment = FromOptions();
            string name = target.ToUpperInvariant();
            return new EvaluationTarget(name, name == "QAM" ? Qam.Create(experiment.Order) : Ipm.Create(experiment.Order), experiment);
        }

        string path = RunManifest.FolderOf(target);
        EvaluationTarget found = Directory.Exists(path) ? OfRun(path, experimentFile is null ? null : FromOptions(), parsed, terminal)
            : Path.Exists(path) ? new EvaluationTarget(Path.GetFileName(path), ConstellationCsv.Load(path), FromOptions())
            : throw new BadInputException($"There is no file or run '{target}'. Give qam or ipm (with --order), a CSV file of points, or a run's folder.");
        return parsed.Given(Options.Order) is null || found.Experiment.Order == found.Constellation.Order
            ? found with { Experiment = found.Experiment with { Order = found.Constellation.Order } }
            : throw new BadInputException($"--order is {found.Experiment.Order}, but {target} has {found.Constellation.Order} points. Leave --order out.");
    }

    private static EvaluationTarget OfRun(string folder, WiredExperiment? fromFile, ParseResult parsed, Terminal terminal)
    {
        RunManifest manifest = RunManifest.Read(folder);
        string points = Path.Combine(folder, RunFolder.ConstellationName);
        if (!File.Exists(points))
        {
            throw new BadInputException($"{folder} has no constellation yet. Carry on with: labckf resume {RunFolder.Quote(folder)}");
        }

        WiredExperiment experiment = fromFile ?? ExperimentLoader.Load(parsed, manifest, folder);
        if (fromFile is null && experiment.ReachesOutside && parsed.Given(Options.Bench) is null && parsed.Given(Options.Channel) is null)
        {
            throw new BadInputException($"{folder} was made on {experiment.DescribeChannel()}. Say where to score it, with --bench, --channel or --experiment.");
        }

        if (manifest.IsTraining && manifest.Training?["stopped_by"] is null)
        {
            terminal.Report(new ChannelEvent("warning", $"{folder} has not finished training. This scores its last checkpoint."));
        }

        // A bench drifts, so a decoder fitted there on another day says little.
        JsonObject now = experiment.ToJson(training: false);
        bool sameChannel = !experiment.ReachesOutside && ChannelKeys.All(key => JsonNode.DeepEquals(now[key], manifest.Settings[key]));
        bool sameDecoder = JsonNode.DeepEquals(now["recurrent"], manifest.Settings["recurrent"]);
        string name = Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)));
        return new EvaluationTarget(name, ConstellationCsv.Load(points), experiment, sameChannel && sameDecoder ? TestDecoder.Load(folder) : null);
    }
}
