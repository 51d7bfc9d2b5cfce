using System.CommandLine;
using System.Text.Json.Nodes;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>What evaluate was asked to score, and on which channel.</summary>
/// <param name="Decoder">A run's own, when it is scored on the channel that the decoder was fitted to.</param>
internal sealed record EvaluationTarget(
    string Name,
    Constellation Constellation,
    Experiment Experiment,
    TestDecoder? Decoder = null
)
{
    /// <summary>The file and array that the labels came from, or "row order". Null if there are none, or they are QAM's or a run's own.</summary>
    public string? LabelSource { get; private init; }

    /// <summary>The choices made in reading a file. They have been shown already.</summary>
    public IReadOnlyList<string> Notes { get; private init; } = [];

    public static EvaluationTarget Resolve(string target, string? experimentFile, ParseResult parsed, Terminal terminal)
    {
        Experiment FromOptions() => ExperimentLoader.Load(parsed, experimentFile, terminal, training: false);
        string path = RunManifest.FolderOf(target);
        string? labels = parsed.Given(StartWiring.Labels);
        EvaluationTarget found;
        ConstellationFile points;
        if (target.ToUpperInvariant() is "QAM" or "IPM")
        {
            Experiment experiment = FromOptions();
            points = RunStart.Load(target, labels, experiment.Order);
            found = new EvaluationTarget(target.ToUpperInvariant(), points.Constellation, experiment);
        }
        else if (Directory.Exists(path))
        {
            found = OfRun(path, experimentFile is null ? null : FromOptions(), experimentFile, parsed, terminal);
            points = new ConstellationFile(found.Constellation, null, []).WithLabels(labels);
        }
        else
        {
            points = File.Exists(ArrayPath.Parse(path).Path)
                ? ConstellationFile.Load(path, labels)
                : throw new BadInputException(
                    $"There is no file or run '{target}'. Give qam or ipm (with --order), a file of points, or a run's folder."
                );
            found = new EvaluationTarget(Path.GetFileName(path), points.Constellation, FromOptions());
        }

        int order = points.Constellation.Order;
        if (parsed.Given(Options.Order) is not null && found.Experiment.Order != order)
        {
            throw new BadInputException(
                $"--order is {found.Experiment.Order}, but {target} has {order} points. Leave --order out."
            );
        }

        string[] notes =
            points.MayLackLabels && parsed.CommandResult.Command.Options.Contains(StartWiring.Labels)
                ?
                [
                    .. points.Notes,
                    $"{found.Name} has no labels, so there is no GMI. Give --labels FILE, or --labels rows to let row order stand in for them.",
                ]
                : [.. points.Notes];
        terminal.ReportNotes(notes);
        return found with
        {
            Constellation = points.Constellation,
            Experiment = found.Experiment with { Order = order },
            LabelSource = points.LabelSource,
            Notes = notes,
        };
    }

    private static EvaluationTarget OfRun(
        string folder,
        Experiment? fromFile,
        string? experimentFile,
        ParseResult parsed,
        Terminal terminal
    )
    {
        RunManifest manifest = RunManifest.Read(folder);
        string points = Path.Combine(folder, RunFolder.ConstellationName);
        if (!File.Exists(points))
        {
            throw new BadInputException(
                $"{folder} has no constellation yet. Carry on with: labckf resume {RunFolder.Quote(folder)}"
            );
        }

        Experiment experiment = fromFile ?? ExperimentLoader.Load(parsed, manifest, folder);
        bool isRecorded = manifest.Results?["recorded"] is not null;
        if (
            fromFile is null
            && (isRecorded || experiment.ReachesOutside)
            && parsed.Given(Options.Bench) is null
            && parsed.Given(Options.Channel) is null
        )
        {
            throw new BadInputException(
                $"{folder} was made on {(isRecorded ? "recorded data" : experiment.DescribeChannel())}. Say where to score it, with --bench, --channel or --experiment."
            );
        }

        if (manifest.IsTraining && manifest.Training?["stopped_by"] is null)
        {
            terminal.Report(
                new ChannelEvent("warning", $"{folder} has not finished training. This scores its last checkpoint.")
            );
        }

        // A bench drifts, so a decoder fitted there on another day says little.
        JsonObject now = experiment.ToJson(training: false);

        // Read and written again, an older run's settings gain the defaults of keys that have been added since.
        JsonObject then = SettingsBinder
            .Bind(SettingsJson.ToNode(manifest.Settings, RunFolder.ManifestName), ExperimentWiring.Defaults)
            .ToJson(training: false);
        string[] channelKeys =
        [
            "channel",
            "bench",
            "carrier_recovery",
            .. experiment.Catalog.Channels.Select(kind => kind.Name),
        ];
        bool sameChannel =
            !experiment.ReachesOutside && channelKeys.All(key => JsonNode.DeepEquals(now[key], then[key]));
        bool sameDecoder = JsonNode.DeepEquals(now["recurrent"], manifest.Settings["recurrent"]);
        experiment = TuningWiring.HeldAt(experiment, manifest, parsed, experimentFile, terminal);
        sameChannel &= TuningWiring.HoldsAll(experiment, manifest);
        if (manifest.Json[TrackingRecord.SummaryKey]?["link"] is JsonObject drifted)
        {
            sameChannel = false;
            terminal.Report(
                new ChannelEvent(
                    "note",
                    $"{folder} has drifted to {string.Join(", ", drifted.Select(key => $"{key.Key} = {key.Value}"))}. That drift is not applied here."
                )
            );
        }

        string name = Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)));
        return new EvaluationTarget(
            name,
            ConstellationCsv.Load(points),
            experiment,
            sameChannel && sameDecoder ? TestDecoder.Load(folder) : null
        );
    }
}
