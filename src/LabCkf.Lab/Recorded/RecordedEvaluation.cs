using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>evaluate with data that was recorded earlier in a channel's place.</summary>
internal static class RecordedEvaluation
{
    private static readonly string[] CommonKeys =
    [
        RequestKey.Window,
        RecoverySettings.PilotSpacingKey,
        RequestKey.Polarisations,
        RequestKey.Receiver,
        RequestKey.Seed,
        RequestKey.Out,
    ];

    private static readonly string[] CaptureKeys = [RequestKey.Capture, "scope_channels", "sample_rate", "dispersion"];
    private static readonly string[] SequenceKeys = ["symbol_rate", "roll_off"];
    private static readonly string[] SymbolKeys = [RequestKey.Sent, RequestKey.Received, "column"];

    /// <returns>Null if no recorded data was given, and so a channel is meant.</returns>
    public static WorkResult? TryRun(
        string? target,
        Request request,
        LabContext context,
        CancellationToken cancellation
    )
    {
        RecordedChoices choices;
        Recording recording;
        bool namesSymbols = request.Has(RequestKey.Sent) || request.Has(RequestKey.Received);
        string[] files = request.Find(RequestKey.Capture)?.Texts ?? [];
        if (files.Length > 0 && request.Text(RequestKey.Sent) is { } sequence)
        {
            string[] keys = [.. CaptureKeys, .. SequenceKeys, RequestKey.Sent, RequestKey.Labels, RequestKey.Order];
            choices = Choices(request, keys, "on a saved capture");
            recording = SequenceRecording.Load(target, ArrayPath.Parse(sequence), files, choices, cancellation);
        }
        else if (files.Length > 0)
        {
            request.Only(SequenceKeys).Refuse("without --sent, since an export has its own");
            choices = Choices(request, CaptureKeys, "on a saved capture");
            string waveform = target
                ?? throw new BadInputException(
                    "Name the exported waveform first: labckf evaluate EXPORT --capture FILE. "
                        + "For a sequence of your own, add --sent FILE, --symbol-rate and --roll-off."
                );
            recording = CaptureRecording.Load(waveform, files, choices, cancellation);
        }
        else if (request.Text(RequestKey.Received) is { } received)
        {
            choices = SymbolChoices(request);
            ArrayPath? sent = request.Text(RequestKey.Sent) is { } text ? ArrayPath.Parse(text) : null;
            recording = SymbolRecording.Load(target, sent, ArrayPath.Parse(received), choices, cancellation);
        }
        else if (target is not null && !namesSymbols && SymbolFiles.HoldsBoth(target))
        {
            choices = SymbolChoices(request);
            recording = SymbolRecording.Load(null, null, ArrayPath.Parse(target), choices, cancellation);
        }
        else
        {
            RequireNoneMeant(target, request);
            return null;
        }

        return Score(recording, choices, request.Text(RequestKey.Out), context, cancellation);
    }

    private static RecordedChoices SymbolChoices(Request request) =>
        Choices(
            request,
            [.. SymbolKeys, RequestKey.Labels, RequestKey.Order, RequestKey.Runs, RequestKey.Symbols],
            "on recorded symbols"
        );

    private static RecordedChoices Choices(Request request, string[] ownKeys, string circumstance)
    {
        request.Without([.. CommonKeys, .. ownKeys]).Refuse(circumstance);
        return request
            .Without(RequestKey.Out, RequestKey.Capture, RequestKey.Sent, RequestKey.Received)
            .BindOptions<RecordedChoices>();
    }

    private static void RequireNoneMeant(string? target, Request request)
    {
        if (request.Only([.. CaptureKeys, .. SequenceKeys, .. SymbolKeys]).All is [var stray, ..])
        {
            string needed = SymbolKeys.Contains(stray.Key) ? "--received" : "--capture";
            throw new BadInputException(
                stray.Key == RequestKey.Capture
                    ? $"{stray.Origin} needs a value: FILE."
                    : $"{stray.Origin} needs {needed} FILE. Add that, or leave it out."
            );
        }

        if (target is null)
        {
            throw new BadInputException(
                "evaluate needs something to score: qam, ipm, a file of points or a run's folder. "
                    + "See labckf evaluate --help."
            );
        }

        if (
            File.Exists(target) && (ScopeFile.IsNamedAsCapture(target) || Path.GetFileName(target) == WaveformFile.Name)
        )
        {
            throw new BadInputException(
                "A capture is scored against the waveform that was played. "
                    + "Give both: labckf evaluate EXPORT --capture FILE."
            );
        }
    }

    private static WorkResult Score(
        Recording recording,
        RecordedChoices choices,
        string? folder,
        LabContext context,
        CancellationToken cancellation
    )
    {
        Score score = recording.Score(
            context.Defaults with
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
        string both = score.PerPolarisation is null ? "" : ", two polarisations";
        var manifest = RunManifest.New(
            "evaluate",
            $"{recording.Name}, {recording.Constellation.Order} points, on {recording.Source}{both}",
            settings
        );
        manifest.Results = TestResults.Of(recording.Name, recording.Test, score) with
        {
            Recorded = recording.Findings,
            Decoder = choices.Receiver == ReceiverKind.Recurrent ? SettingKey.NameOf(choices.Receiver) : null,
        };

        using RunFolder? run = folder is null ? null : RunFolder.Create(folder, manifest, context.Clock);
        foreach (ChannelEvent note in recording.Notes)
        {
            run?.Events.AddMessage(note);
            context.Observer.Report(note);
        }

        if (run is not null)
        {
            run.SaveConstellation(recording.Constellation);
            CloudCsv.Save(run[RunFolder.CloudName], score.Cloud);
            RunReport.Complete(run);
        }

        return new WorkResult(manifest, run?.Root) { Scored = recording.Constellation };
    }
}
