using System.CommandLine;
using System.Text.Json.Nodes;
using LabCkf.External;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>Lays the command line's options over an experiment file or a stored run, and checks the whole.</summary>
internal static class ExperimentLoader
{
    private static readonly (Option<string> Option, string Key)[] PlainOptions =
    [
        (Options.Channel, "channel"),
        (Options.Order, "order"),
        (Options.Method, "method"),
        (Options.Objective, "objective"),
        (Options.Receiver, "receiver"),
        (Options.Seed, "seed"),
        (Options.Runs, "test.runs"),
        (Options.Symbols, "test.symbols"),
        (Options.Iterations, "stop.iterations"),
        (Options.MaxQueries, "stop.queries"),
        (Options.MaxSeconds, "stop.seconds"),
        (Options.Symmetry, "constraints.symmetry"),
        (Options.MaxPapr, "constraints.max_papr_db"),
    ];

    /// <param name="training">False when only the channel and the test matter, so the file's training keys are let be.</param>
    public static Experiment Load(ParseResult parsed, string? file, Terminal terminal, bool training = true) =>
        Load(
            parsed,
            file is null ? SettingNode.NewTable("") : TomlReader.Parse(TextFile.Read(file), file),
            file,
            terminal,
            training
        );

    /// <param name="given">What <paramref name="file"/> holds, or one cell of it if it is a sweep.</param>
    public static Experiment Load(ParseResult parsed, SettingNode given, string? file, Terminal terminal, bool training)
    {
        SettingNode? namedChannel = given.Find("channel");
        if (namedChannel is not null && given.Find("bench") is not null)
        {
            throw namedChannel.Error("'channel' and 'bench' both name the channel. Keep one.");
        }

        HashSet<string> idleAsWritten = [.. IdleSettings.Of(Bind(given), training: true).Select(idle => idle.Key)];
        string folder = Path.GetDirectoryName(Path.GetFullPath(file ?? "none"))!;
        Experiment experiment = Override(given, parsed, folder);
        experiment = training ? StartWiring.Resolve(experiment, given, folder, parsed, terminal) : experiment;
        if (given.Find("track") is { } track && parsed.CommandResult.Command.Name != TrackingRecord.Command)
        {
            // One file may serve to train and then to track.
            terminal.Report(
                new ChannelEvent(
                    "note",
                    $"{track.Origin}: [track], with any drift in it, has an effect only in labckf track."
                )
            );
            given.Table!.Remove("track");
            experiment = experiment with { Track = null };
        }

        IdleSettings.RefuseOrNote(given, experiment, training, idleAsWritten, parsed, terminal);

        if (training)
        {
            experiment.ValidateMethod();
        }

        return training && experiment is { Method.OwnsDecoder: true, Receiver: ReceiverKind.Gaussian }
            ? throw given
                .Find("receiver")!
                .Error(
                    $"{experiment.Method.Name} always trains for its network receiver. Leave the receiver unset; both are reported."
                )
            : experiment;
    }

    /// <summary>A run's own settings, under whichever options were given.</summary>
    public static Experiment Load(ParseResult parsed, RunManifest manifest, string runFolder) =>
        Load(parsed, manifest.Settings, runFolder);

    /// <param name="settings">As run.json holds them.</param>
    public static Experiment Load(ParseResult parsed, JsonObject settings, string runFolder)
    {
        SettingNode stored = SettingsJson.ToNode(settings, Path.Combine(runFolder, RunFolder.ManifestName));
        if ((parsed.Given(Options.Bench) ?? parsed.Given(Options.Channel)) is not null)
        {
            // A test that suited a simulation could hold a bench for hours.
            stored.Table!.Remove("test");
            stored.Table.Remove("receiver");
            Array.ForEach(["tune", "predistortion", "tuning"], key => stored.Table.Remove(key));
        }

        return Override(stored, parsed, Path.GetFullPath(runFolder));
    }

    /// <param name="folder">Where the paths in <paramref name="given"/> start from.</param>
    private static Experiment Override(SettingNode given, ParseResult parsed, string folder)
    {
        if (parsed.Given(Options.Bench) is { } bench)
        {
            given.Set(
                "bench",
                new SettingNode(
                    parsed.Given(Options.Channel) is null
                        ? Locate(bench, Environment.CurrentDirectory)
                        : throw new BadInputException("--channel and --bench both name the channel. Give one of them."),
                    Options.Bench.Name
                )
            );
            given.Table!.Remove("channel");
        }
        else if (parsed.Given(Options.Channel) is not null)
        {
            given.Table!.Remove("bench");
        }

        Array.ForEach(PlainOptions, each => Apply(given, parsed, each.Option, each.Key));
        if (parsed.GetResult(Options.ZeroMean) is { Implicit: false } zeroMean)
        {
            given.Set(
                "constraints.zero_mean",
                new SettingNode(zeroMean.GetValueOrDefault<bool>(), Options.ZeroMean.Name)
            );
        }

        Experiment experiment = Bind(given);
        experiment = experiment with { Bench = experiment.Bench is null ? null : Locate(experiment.Bench, folder) };
        ApplyChannelOptions(given, parsed, experiment);
        experiment = TuningWiring.Check(Bind(given) with { Bench = experiment.Bench }, given);
        if (experiment.Bench is not null)
        {
            return experiment;
        }

        if (experiment.Channel == ExternalChannel.Kind)
        {
            return WithProgram(experiment, given, folder);
        }

        // A model refuses settings that cannot be used together.
        experiment.CreateModel();
        return experiment;
    }

    private static Experiment WithProgram(Experiment experiment, SettingNode given, string folder)
    {
        string table = ExternalChannel.Kind.Name;
        return experiment.Table(table) is ExternalSettings { Command: [{ Length: > 0 }, ..] } external
            ? experiment.With(table, external with { Directory = Path.GetFullPath(external.Directory, folder) })
            : throw (given.Find("external.command") ?? given.Find("channel")!).Error(
                "the external channel needs a program. In an experiment file, put command = [\"python\", \"channel.py\"] under [external]."
            );
    }

    // Which key these stand for depends on the channel.
    private static void ApplyChannelOptions(SettingNode given, ParseResult parsed, Experiment experiment)
    {
        string[] idle = [.. IdleSettings.Of(experiment, training: true).Select(each => each.Key)];
        (Option<string> Option, string[] Keys, string Home)[] options =
        [
            (Options.Snr, ["awgn.snr_db", "bps.snr_db"], "awgn, bps and the virtual bench"),
            (Options.LaunchPower, ["nlpn.launch_power_dbm", "fibre.launch_power_dbm"], "nlpn and fibre"),
            (Options.Window, ["bps.window"], "bps and a bench"),
            (Options.PilotSpacing, ["bps.pilot_spacing"], "bps and a bench"),
        ];
        foreach (
            (Option<string> option, string[] keys, string home) in options.Where(each =>
                parsed.Given(each.Option) is not null
            )
        )
        {
            Apply(
                given,
                parsed,
                option,
                keys.FirstOrDefault(key => !idle.Contains(key) && !idle.Contains(key.Split('.')[0]))
                    ?? throw new BadInputException(
                        $"{option.Name} has no effect {IdleSettings.Circumstance(experiment, "channel")}. It applies to {home}."
                    )
            );
        }
    }

    private static void Apply(SettingNode given, ParseResult parsed, Option<string> option, string key)
    {
        if (parsed.Given(option) is { } text)
        {
            given.Set(key, new SettingNode(Options.NumberOrText(text), option.Name));
        }
    }

    private static Experiment Bind(SettingNode given)
    {
        FiberSpelling.Accept(given);
        return SettingsBinder.Bind(given, ExperimentWiring.Defaults);
    }

    private static string Locate(string bench, string folder) =>
        bench.Equals(Experiment.VirtualBench, StringComparison.OrdinalIgnoreCase)
            ? Experiment.VirtualBench
            : Path.GetFullPath(bench, folder);
}
