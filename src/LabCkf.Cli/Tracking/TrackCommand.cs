using System.CommandLine;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli;

internal static class TrackCommand
{
    public static Command Create(Terminal terminal)
    {
        var start = new Argument<string>("start")
        {
            Description = "A run's folder, a file of points, qam or ipm.",
            HelpName = "run|file|qam|ipm",
        };
        var file = new Option<string>("--experiment")
        {
            HelpName = "FILE",
            Description = "Take the channel, [ckf] and [track] from an experiment file.",
        };
        var command = new Command(
            TrackingRecord.Command,
            "Keep a constellation good while the link drifts, until stopped. A run is tracked on its own channel unless another is given."
        )
        {
            start,
            file,
            StartWiring.Labels,
            Options.Channel,
            Options.Bench,
            Options.Snr,
            Options.LaunchPower,
            Options.Window,
            Options.Order,
            Options.Objective,
            Options.Receiver,
            Options.Symmetry,
            Options.MaxPapr,
            Options.ZeroMean,
            Options.PilotSpacing,
            TrackOptions.Drift,
            TrackOptions.MaxProbeShare,
            TrackOptions.MaxProbeSize,
            TrackOptions.Interval,
            Options.Iterations,
            Options.MaxQueries,
            Options.MaxSeconds,
            Options.Seed,
            Options.Runs,
            Options.Symbols,
            Options.Out,
            Options.Json,
            MonitorCommand.Flag,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                EvaluationTarget target = EvaluationTarget.Resolve(
                    parsed.GetRequiredValue(start),
                    parsed.Given(file),
                    parsed,
                    terminal
                );
                Experiment experiment = TrackOptions.Apply(target.Experiment, parsed.Given(file), parsed, terminal);
                DriftWiring.Check(experiment);
                experiment.ValidateService(target.Constellation);
                string drifting = experiment.Track!.Drift.Length > 0 ? ", with drift" : "";
                var manifest = RunManifest.New(
                    TrackingRecord.Command,
                    $"{experiment.Order} points from {target.Name} tracked on {experiment.DescribeChannel()}{drifting}",
                    experiment.ToJson(training: true)
                );
                manifest.Json.With(TunedRecord.Member(experiment.Held));
                using RunFolder run = parsed.Given(Options.Out) is { } folder
                    ? CreateIn(folder, manifest)
                    : RunFolder.CreateNumbered(DefaultFolder(experiment), manifest);
                run.SaveConstellation(target.Constellation);
                Array.ForEach([.. target.Notes], note => run.Events.AddMessage(new ChannelEvent("note", note)));
                await FinishAsync(run, experiment, parsed, terminal, cancellation);
            }
        );
        return command;
    }

    public static async Task FinishAsync(
        RunFolder run,
        Experiment experiment,
        ParseResult parsed,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        experiment = experiment with
        {
            Track = experiment.Track ?? new(),
            Held = TunedRecord.Of(run.Manifest) ?? OperatingPoint.None,
        };
        DriftWiring.Check(experiment);

        // Until there is a checkpoint, what is in service is the start.
        string points = File.Exists(run[TrackingRecord.FileOf(0)])
            ? run[TrackingRecord.FileOf(0)]
            : run[RunFolder.ConstellationName];
        Constellation start = ConstellationCsv.Load(points);
        terminal.UnfinishedRun = run.Root;
        await using MonitorSite? monitor = MonitorCommand.StartIfAsked(parsed, run, terminal);
        try
        {
            await TrackingRun.FinishAsync(run, experiment, start, experiment.Opener(terminal), terminal, cancellation);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // This is how a run without a limit ends, so its account is due.
            PrintIfPossible(terminal, run, parsed.GetValue(Options.Json));
            throw;
        }

        terminal.UnfinishedRun = null;
        TrackingPrinter.Print(terminal, run, parsed.GetValue(Options.Json));
    }

    private static void PrintIfPossible(Terminal terminal, RunFolder run, bool json)
    {
        try
        {
            TrackingPrinter.Print(terminal, run, json);
        }
        catch (IOException)
        {
            // The terminal has closed, which is what stopped the run. The account is in run.json.
        }
    }

    private static RunFolder CreateIn(string folder, RunManifest manifest) =>
        Path.Exists(Path.Combine(folder, TrackingRecord.PromotionsFolder))
        && !File.Exists(Path.Combine(folder, RunFolder.ManifestName))
            ? throw new BadInputException(
                $"{folder} holds '{TrackingRecord.PromotionsFolder}', which a run would overwrite. Choose another --out."
            )
            : RunFolder.Create(folder, manifest);

    private static string DefaultFolder(Experiment experiment) =>
        Path.Combine(
            "runs",
            FormattableString.Invariant(
                $"{TimeProvider.System.GetLocalNow():yyyyMMdd-HHmmss}-track-{experiment.ChannelName}-{experiment.Order}"
            )
        );
}
