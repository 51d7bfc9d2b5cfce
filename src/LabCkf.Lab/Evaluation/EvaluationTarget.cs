using System.Text.Json.Nodes;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>What is to be scored, and on which channel.</summary>
/// <param name="Decoder">A run's own, when it is scored on the channel that the decoder was fitted to.</param>
internal sealed record EvaluationTarget(
    string Name,
    Constellation Constellation,
    Experiment Experiment,
    TestDecoder? Decoder = null
)
{
    /// <summary>The labels' file and array, or "row order". Null for none, for QAM's and for a run's own.</summary>
    public string? LabelSource { get; private init; }

    /// <summary>The choices made in reading a file. They have been shown already.</summary>
    private IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>One of the built-in constellations, which needs no rival unless one is asked for.</summary>
    public bool IsBaseline { get; private init; }

    /// <summary>Its probabilities are still to be chosen on the link.</summary>
    public bool IsShapedOnLink { get; private init; }

    // A file or a run of that name keeps its meaning.
    public static bool IsShapedQam(string target) =>
        target.Equals(Rival.ShapedName, StringComparison.OrdinalIgnoreCase) && !Path.Exists(target);

    public static BadInputException NeedsItsLink() =>
        new(
            $"{Rival.ShapedName} is shaped for one link. "
                + $"First run 'labckf evaluate {Rival.ShapedName} --out DIR', and then give that folder."
        );

    public static EvaluationTarget ShapedQam(Request request, LabContext context)
    {
        request.Only(RequestKey.Labels, RequestKey.Shaping).Refuse($"on {Rival.ShapedName}");
        var shaping = new GivenSetting(
            RequestKey.Shaping,
            SettingKey.NameOf(ShapingKind.Probabilistic),
            Rival.ShapedName
        );
        Experiment experiment = ExperimentLoader.Load(
            SettingsIn(new([.. request.All, shaping])),
            Purpose.Test,
            context
        );
        experiment.Constraints.Check(experiment.Order, start: null);
        return new EvaluationTarget(
            Rival.ShapedName.ToUpperInvariant(),
            CrossQam.Labelled(experiment.Order),
            experiment
        )
        {
            IsBaseline = true,
            IsShapedOnLink = true,
        };
    }

    public static bool IsBuiltIn(string target) => target.ToUpperInvariant() is "QAM" or "IPM";

    public static EvaluationTarget Resolve(string target, Request request, Purpose purpose, LabContext context)
    {
        Experiment Load() => ExperimentLoader.Load(SettingsIn(request), purpose, context);
        string path = RunManifest.FolderOf(target);
        string? labels = request.Text(RequestKey.Labels);
        EvaluationTarget found;
        ConstellationFile points;
        if (IsBuiltIn(target))
        {
            Experiment experiment = Load();
            points = RunStart.Load(target, labels, experiment.Order);
            found = new EvaluationTarget(target.ToUpperInvariant(), points.Constellation, experiment)
            {
                IsBaseline = true,
            };
        }
        else if (Directory.Exists(path))
        {
            found = OfRun(path, request.Has(RequestKey.ExperimentFile) ? Load() : null, request, purpose, context);
            points = new ConstellationFile(found.Constellation, null, []).WithLabels(labels);
        }
        else if (File.Exists(ArrayPath.Parse(path).Path))
        {
            points = ConstellationFile.Load(path, labels);
            found = new EvaluationTarget(Path.GetFileName(path), points.Constellation, Load());
        }
        else
        {
            throw IsShapedQam(target)
                ? NeedsItsLink()
                : new BadInputException(
                    $"There is no file or run '{target}'. "
                        + "Give qam or ipm (with --order), a file of points, or a run's folder."
                );
        }

        int order = points.Constellation.Order;
        if (request.Find(RequestKey.Order)?.Origin is { } origin && found.Experiment.Order != order)
        {
            throw new BadInputException(
                $"{origin} is {found.Experiment.Order}, but {target} has {order} points. Leave {origin} out."
            );
        }

        List<string> notes = [.. points.Notes];
        if (points.MayLackLabels)
        {
            notes.Add(
                $"{found.Name} has no labels, so there is no GMI. "
                    + "Give --labels FILE, or --labels rows to let row order stand in for them."
            );
        }

        context.Note(notes);
        return found with
        {
            Constellation = points.Constellation,
            Experiment = found.Experiment with { Order = order },
            LabelSource = points.LabelSource,
            Notes = notes,
        };
    }

    public void SaveIn(RunFolder run)
    {
        run.SaveConstellation(Constellation);
        foreach (string note in Notes)
        {
            run.Events.AddMessage(new ChannelEvent(EventKind.Note, note));
        }
    }

    private static Request SettingsIn(Request request) => request.Without(RequestKey.Labels, RequestKey.Attenuations);

    private static EvaluationTarget OfRun(
        string folder,
        Experiment? fromFile,
        Request request,
        Purpose purpose,
        LabContext context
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

        // Keeping captures was a wish for that run alone.
        var settings = new JsonObject().With(manifest.Settings);
        Array.ForEach([.. KeptCaptures.Keys], key => settings.Remove(key));
        if (settings[RequestKey.Bench] is not null)
        {
            // Checking what it tuned would open the bench file that the run names, which the user has not given.
            Array.ForEach(["tune", "predistortion", "tuning"], key => settings.Remove(key));
        }

        Experiment experiment = fromFile
            ?? ExperimentLoader.LoadStored(settings, folder, SettingsIn(request), context.Catalog);
        bool isRecorded = manifest.Results?.Recorded is not null;
        if (fromFile is null && (isRecorded || experiment.ReachesOutside) && !request.ChoosesChannel)
        {
            throw new BadInputException(
                $"{folder} was made on {(isRecorded ? "recorded data" : experiment.DescribeChannel())}. "
                    + "Say where to score it, with --bench, --channel or --experiment."
            );
        }

        if (manifest.IsTraining && manifest.Training?.StoppedBy is null)
        {
            context.Warn($"{folder} has not finished training. This scores its last checkpoint.");
        }

        bool decoderFits = IsAsStored(experiment, manifest);
        experiment = TuningWiring.HeldAt(experiment, manifest, request, purpose, context);
        decoderFits &= TuningWiring.HoldsAll(experiment, manifest);
        if (manifest.Tracking?.Link is { } drifted)
        {
            decoderFits = false;
            string values = string.Join(
                ", ",
                drifted.Select(key => FormattableString.Invariant($"{key.Key} = {key.Value}"))
            );
            context.Note($"{folder} has drifted to {values}. That drift is not applied here.");
        }

        string name = Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)));
        Constellation constellation = ConstellationCsv.Load(points);
        return new EvaluationTarget(name, constellation, experiment, decoderFits ? TestDecoder.Load(folder) : null);
    }

    /// <summary>Whether the channel and the decoder's shape are the run's. A bench drifts, so it never is.</summary>
    private static bool IsAsStored(Experiment experiment, RunManifest manifest)
    {
        // Read and written again, an older run's settings gain the defaults of keys that have been added since.
        SettingNode stored = SettingsJson.ToNode(manifest.Settings, RunFolder.ManifestName);
        JsonObject then = ExperimentLoader.Bind(stored, experiment.Catalog).ToJson(training: false);
        JsonObject now = experiment.ToJson(training: false);
        IEnumerable<string> channelKeys = experiment
            .Catalog.Channels.Select(kind => kind.Name)
            .Concat([RequestKey.Channel, RequestKey.Bench, RequestKey.Recovery, RequestKey.Polarisations]);
        return !experiment.ReachesOutside
            && channelKeys.All(key => JsonNode.DeepEquals(now[key], then[key]))
            && JsonNode.DeepEquals(now["recurrent"], manifest.Settings["recurrent"]);
    }
}
