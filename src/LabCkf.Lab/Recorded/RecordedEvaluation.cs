using System.CommandLine;
using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>evaluate with data that was recorded earlier in a channel's place.</summary>
internal static class RecordedEvaluation
{
    private static readonly Option<string[]> Capture = new("--capture")
    {
        HelpName = "FILE...",
        Description =
            "Score a saved scope capture (.trc, .bin, .wfm, .isf, .h5, SigMF, CSV) of an exported waveform. "
            + "Name the export's folder before it.",
        AllowMultipleArgumentsPerToken = true,
    };

    private static readonly Option<string> ScopeChannels = new("--scope-channels")
    {
        HelpName = "N,N",
        Description = "With --capture: which of the saved channels are I and Q, counted from 1.",
    };
    private static readonly Option<string> SampleRate = new("--sample-rate")
    {
        HelpName = "HZ",
        Description = "With --capture: the scope's rate, if its file does not say.",
    };
    private static readonly Option<string> Dispersion = new("--dispersion")
    {
        HelpName = "PS/NM",
        Description = "With --capture: the link's total dispersion, to be undone.",
    };
    private static readonly Option<string> Sent = new("--sent")
    {
        HelpName = "FILE[:NAME]",
        Description = "With --received: the points that were sent, or their indices.",
    };
    private static readonly Option<string> Received = new("--received")
    {
        HelpName = "FILE[:NAME]",
        Description = "Score recorded symbols (CSV, .npy, .npz, .mat). Without --sent, the file holds both.",
    };

    private static readonly Option<string> Column = new("--column")
    {
        HelpName = "N[,N]",
        Description =
            "With --received: which column (polarisation) to score, from 1; or the sent and the received one.",
    };

    public static IReadOnlyList<Option> OwnOptions { get; } =
    [Capture, ScopeChannels, SampleRate, Dispersion, Sent, Received, Column];

    /// <returns>False if no recorded data was given, and so a channel is meant.</returns>
    public static bool TryRun(string? target, ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        Option[] common =
        [
            Options.Window,
            Options.PilotSpacing,
            Options.Receiver,
            Options.Seed,
            Options.Out,
            Options.Json,
        ];
        RecordedChoices choices;
        if (parsed.GetValue(Capture) is [_, ..] files)
        {
            OptionValues.RequireOnly(
                parsed,
                [.. common, Capture, ScopeChannels, SampleRate, Dispersion],
                "on a saved capture"
            );
            choices = OptionValues.Bind<RecordedChoices>(parsed);
            string waveform = target
                ?? throw new BadInputException(
                    "Name the exported waveform first: labckf evaluate EXPORT --capture FILE."
                );
            Publish(
                CaptureRecording.Load(waveform, files, choices, cancellation),
                choices,
                parsed,
                terminal,
                cancellation
            );
            return true;
        }

        bool isTargetData =
            target is not null
            && (parsed.Given(Sent) ?? parsed.Given(Received)) is null
            && SymbolFiles.HoldsBoth(target);
        if ((isTargetData ? target : parsed.Given(Received)) is not { } received)
        {
            RequireNoneMeant(target, parsed);
            return false;
        }

        OptionValues.RequireOnly(
            parsed,
            [.. common, Sent, Received, Column, StartWiring.Labels, Options.Order, Options.Runs, Options.Symbols],
            "on recorded symbols"
        );
        choices = OptionValues.Bind<RecordedChoices>(parsed);
        ArrayPath? sent = parsed.Given(Sent) is { } text ? ArrayPath.Parse(text) : null;
        Publish(
            SymbolRecording.Load(isTargetData ? null : target, sent, ArrayPath.Parse(received), choices, cancellation),
            choices,
            parsed,
            terminal,
            cancellation
        );
        return true;
    }

    private static void RequireNoneMeant(string? target, ParseResult parsed)
    {
        if (OwnOptions.FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false }) is { } stray)
        {
            throw new BadInputException(
                stray == Capture
                    ? "--capture needs a value: FILE."
                    : $"{stray.Name} needs {(stray == Sent || stray == Column ? Received : (Option)Capture).Name} FILE. Add that, or leave it out."
            );
        }

        if (target is null)
        {
            throw new BadInputException(
                "evaluate needs something to score: qam, ipm, a file of points or a run's folder. See labckf evaluate --help."
            );
        }

        if (
            File.Exists(target) && (ScopeFile.IsNamedAsCapture(target) || Path.GetFileName(target) == WaveformFile.Name)
        )
        {
            throw new BadInputException(
                "A capture is scored against the waveform that was played. Give both: labckf evaluate EXPORT --capture FILE."
            );
        }
    }

    private static void Publish(
        Recording recording,
        RecordedChoices choices,
        ParseResult parsed,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        Score score = recording.Score(
            ExperimentWiring.Defaults with
            {
                Receiver = choices.Receiver,
                Seed = choices.Seed,
            },
            cancellation
        );
        var settings = new JsonObject
        {
            ["order"] = recording.Constellation.Order,
            ["receiver"] = SettingKey.NameOf(choices.Receiver),
            ["seed"] = choices.Seed,
            ["test"] = SettingsJson.ToJson(recording.Test),
        };
        var manifest = RunManifest.New(
            "evaluate",
            $"{recording.Name}, {recording.Constellation.Order} points, on {recording.Source}",
            settings
        );
        manifest.Results = new JsonObject { ["name"] = recording.Name, ["test"] = SettingsJson.ToJson(recording.Test) }
            .With(ResultsJson.Of(score))
            .With(new JsonObject { ["recorded"] = recording.Findings });
        if (choices.Receiver == ReceiverKind.Recurrent)
        {
            manifest.Results["decoder"] = SettingKey.NameOf(choices.Receiver);
        }

        using RunFolder? run = parsed.Given(Options.Out) is { } folder ? RunFolder.Create(folder, manifest) : null;
        foreach (ChannelEvent note in recording.Notes)
        {
            run?.Events.AddMessage(note);
            terminal.Report(note);
        }

        if (run is not null)
        {
            run.SaveConstellation(recording.Constellation);
            CloudCsv.Save(run[RunFolder.CloudName], score.Cloud);
            RunReport.Complete(run);
        }

        terminal.PrintResults(manifest, run?.Root, parsed.GetValue(Options.Json));
    }
}
