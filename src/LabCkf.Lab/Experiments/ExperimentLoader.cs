using System.Text.Json.Nodes;
using LabCkf.External;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>What an experiment is loaded for. Only a training has its method and its start checked.</summary>
internal enum Purpose
{
    Train,
    Test,
    Track,
}

/// <summary>Lays a request's settings over an experiment file or a stored run, and checks the whole.</summary>
internal static class ExperimentLoader
{
    /// <summary>From the request's experiment file, or from the defaults if it names none.</summary>
    public static Experiment Load(Request request, Purpose purpose, LabContext context)
    {
        string? file = request.Text(RequestKey.ExperimentFile);
        return Load(Read(file), file, request, purpose, context);
    }

    /// <param name="given">What <paramref name="file"/> holds, or one cell of it if it is a sweep.</param>
    public static Experiment Load(SettingNode given, string? file, Request request, Purpose purpose, LabContext context)
    {
        RequireOneChannel(given);
        bool training = purpose == Purpose.Train;
        Experiment asWritten = Bind(given, context.Catalog);
        HashSet<string> idleAsWritten = [.. IdleSettings.Of(asWritten, training: true).Select(idle => idle.Key)];
        string folder = FolderOf(file);
        Experiment experiment = Override(given, request, folder, context.Catalog);
        if (training)
        {
            experiment = StartWiring.Resolve(experiment, given, folder, request, context);
        }

        // One file may serve to train and then to track.
        if (purpose != Purpose.Track && given.Take(TrackedExperiment.Table) is { } track)
        {
            context.Note($"{track.Origin}: [track], with any drift in it, has an effect only in labckf track.");
            experiment = experiment with { Track = null };
        }

        IdleSettings.RefuseOrNote(given, experiment, training, idleAsWritten, request, context);
        if (training)
        {
            RequireTrainable(experiment, given);
        }

        return experiment;
    }

    /// <summary>A run's own settings, as run.json holds them, under those of the request.</summary>
    public static Experiment LoadStored(JsonObject settings, string runFolder, Request request, Catalog catalog)
    {
        SettingNode stored = SettingsJson.ToNode(settings, Path.Combine(runFolder, RunFolder.ManifestName));
        if (request.ChoosesChannel)
        {
            // A test that suited a simulation could hold a bench for hours.
            Array.ForEach(["test", "receiver", "set", "tune", "predistortion", "tuning"], key => stored.Take(key));
        }

        // Defaults are stored too, and this one must not pass for the user's choice.
        if (settings[RecoverySettings.Table]?["pilot_spacing"]?.AsDouble() == RecoverySettings.DefaultPilotSpacing)
        {
            stored.Take(RecoverySettings.PilotSpacingKey);
        }

        return Override(stored, request, Path.GetFullPath(runFolder), catalog);
    }

    /// <summary>What a file gives. With no file, nothing.</summary>
    public static SettingNode Read(string? file) =>
        file is null ? SettingNode.NewTable("") : TomlReader.Parse(TextFile.Read(file), file);

    /// <summary>Where the paths in a file start from. With no file, the working folder.</summary>
    public static string FolderOf(string? file) =>
        file is null ? Environment.CurrentDirectory : Path.GetDirectoryName(Path.GetFullPath(file))!;

    /// <summary>Checks each key by itself, and nothing more.</summary>
    public static Experiment Bind(SettingNode given, Catalog catalog)
    {
        FiberSpelling.Accept(given);
        BenchValues.SplitQuotedKeys(given);
        Experiment bound = SettingsBinder.Bind(given, new Experiment(catalog));
        bool seeksSpacing =
            bound.HasCarrier && (bound.Recovery.Kind.SendsPilots || bound.Shaping != ShapingKind.Geometric);
        return seeksSpacing && bound.BestPilotSpacing is null
            ? bound with
            {
                BestPilotSpacing = given.Find(RecoverySettings.PilotSpacingKey) is null,
            }
            : bound;
    }

    public static void RequireOneChannel(SettingNode given)
    {
        if (given.Find(RequestKey.Channel) is { } channel && given.Find(RequestKey.Bench) is not null)
        {
            throw channel.Error("'channel' and 'bench' both name the channel. Keep one.");
        }
    }

    private static void RequireTrainable(Experiment experiment, SettingNode given)
    {
        experiment.ValidateMethod();
        if (experiment is { Method.OwnsDecoder: true, Receiver: ReceiverKind.Gaussian })
        {
            throw given
                .Find(RequestKey.Receiver)!
                .Error(
                    $"{experiment.Method.Name} always trains for its network receiver. "
                        + "Leave the receiver unset; both are reported."
                );
        }
    }

    /// <param name="folder">Where the paths in <paramref name="given"/> start from.</param>
    private static Experiment Override(SettingNode given, Request request, string folder, Catalog catalog)
    {
        Request settings = BenchName
            .LocateIn(request)
            .Without(RequestKey.ExperimentFile, RequestKey.Out, RequestKey.Monitor)
            .Without(RequestKey.Start, RequestKey.StartLabels);
        if (settings.ChoosesChannel)
        {
            given.Take(settings.Has(RequestKey.Bench) ? RequestKey.Channel : RequestKey.Bench);
        }

        if (settings.Has(RecoverySettings.PilotSpacingKey))
        {
            given.Take(RequestKey.BestPilotSpacing);
        }

        Experiment Located()
        {
            Experiment bound = Bind(given, catalog);
            return bound with { Bench = bound.Bench is null ? null : BenchName.Locate(bound.Bench, folder) };
        }

        // Which key "snr_db" stands for is known only once the rest has chosen the channel.
        settings.Without([.. SweepFile.AnyChannelKeys]).LayOver(given, new Experiment(catalog));
        Experiment chosen = Located();
        foreach (GivenSetting setting in settings.All)
        {
            string key = ChannelKeys.Require(setting, chosen);
            if (key != setting.Key)
            {
                given.Set(key, setting.NodeFor(chosen));
            }
        }

        Experiment experiment = TuningWiring.Check(BenchValues.Apply(Located(), given), given);
        if (experiment.Bench is not null)
        {
            return experiment;
        }

        if (experiment.IsForetold)
        {
            return TwinWiring.Resolve(experiment, given, folder);
        }

        if (experiment.Polarisations == 2 && !SendsTwoPolarisations(experiment))
        {
            throw (given.Find(RequestKey.Polarisations) ?? given).Error(
                $"the channel {experiment.ChannelName} does not tell two polarisations apart. Leave this setting out."
            );
        }

        if (experiment.Channel == ExternalChannel.Kind)
        {
            return WithProgram(experiment, given, folder);
        }

        // A model refuses settings that cannot be used together.
        experiment.CreateModel();
        return experiment;
    }

    private static bool SendsTwoPolarisations(Experiment experiment) =>
        !experiment.Channel.ReachesOutside && experiment.CreateModel().Capabilities.Polarisations == 2;

    private static Experiment WithProgram(Experiment experiment, SettingNode given, string folder)
    {
        string table = ExternalChannel.Kind.Name;
        if (experiment.Table(table) is not ExternalSettings { Command: [{ Length: > 0 }, ..] } external)
        {
            SettingNode culprit = given.Find("external.command") ?? given.Find(RequestKey.Channel)!;
            throw culprit.Error(
                "the external channel needs a program. "
                    + "In an experiment file, put command = [\"python\", \"channel.py\"] under [external]."
            );
        }

        return experiment.With(table, external with { Directory = Path.GetFullPath(external.Directory, folder) });
    }
}
