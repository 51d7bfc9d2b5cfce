using System.CommandLine;
using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli;

internal static class ResumeCommand
{
    // Not those of train: they amend the stored run, where those would lay another experiment over it.
    private static readonly Option<string> Bench = Options.Text(
        "--bench",
        "FILE",
        "The run's bench file, if it has moved or another is to take its place."
    );

    private static readonly Option<string> Program = Options.Text(
        "--experiment",
        "FILE",
        "Take the external program's command, directory and timeout_s from this file, and nothing else."
    );

    private static readonly Option<string> Iterations = Options.Text(
        "--iterations",
        "N",
        "Go on to this many iterations in all, in place of the run's limits. A finished result is kept first."
    );

    public static Command Create(Terminal terminal)
    {
        var folder = new Argument<string>("run") { Description = "The run's folder." };
        var command = new Command("resume", "Carry on with a run after a stop or a crash, or train it for longer.")
        {
            folder,
            Bench,
            Program,
            Iterations,
            Options.Json,
            MonitorCommand.Flag,
        };
        command.SetAction(
            (parsed, cancellation) =>
                RunAsync(RunManifest.FolderOf(parsed.GetRequiredValue(folder)), parsed, terminal, cancellation)
        );
        return command;
    }

    private static async Task RunAsync(
        string folder,
        ParseResult parsed,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        using RunFolder run = RunFolder.Open(folder, terminal);
        RunManifest manifest = run.Manifest;
        if (!manifest.IsTraining && !manifest.IsTracking && !AttenuationRun.IsIn(manifest))
        {
            throw new BadInputException(
                $"{run.Root} holds an evaluation, which has no training to carry on. Run labckf evaluate again."
            );
        }

        var resumption = new Resumption(run, Changes(parsed, terminal));
        Experiment experiment = ExperimentLoader.Load(parsed, resumption.Settings, run.Root).AsItBegan(manifest);
        if (resumption.NeedsChannel && experiment is { Bench: { } benchFile, ReachesOutside: true })
        {
            // A mistake in it must leave the run as it is.
            BenchFile.Load(benchFile);
        }

        resumption.Begin();
        if (manifest.IsCompleted)
        {
            terminal.Say("This run is already complete.");
        }

        await (
            manifest.IsTracking ? TrackCommand.FinishAsync(run, experiment, parsed, terminal, cancellation)
            : manifest.IsTraining ? TrainCommand.FinishAsync(run, experiment, parsed, terminal, cancellation)
            : SweepEvaluation.FinishAsync(AttenuationRun.Resume(run, experiment), parsed, terminal, cancellation)
        );
    }

    private static ResumeChanges Changes(ParseResult parsed, Terminal terminal) =>
        new(
            parsed.Given(Bench) is { } bench ? BenchPath(bench) : null,
            parsed.Given(Program) is { } file ? ProgramIn(file, parsed, terminal) : null,
            parsed.Given(Iterations) is { } count ? IterationCount(count) : null
        );

    private static string BenchPath(string bench) =>
        bench.Equals(Experiment.VirtualBench, StringComparison.OrdinalIgnoreCase)
            ? throw new BadInputException(
                "A run cannot change to the virtual bench. Name a bench file, or leave --bench out."
            )
            : Path.GetFullPath(bench);

    private static JsonObject ProgramIn(string file, ParseResult parsed, Terminal terminal) =>
        ExperimentLoader.Load(parsed, file, terminal, training: false)
            is { Bench: null, Channel.ReachesOutside: true } experiment
        && experiment.Table(experiment.Channel.Name) is { } external
            ? new JsonObject(
                SettingsJson
                    .ToJson(external)
                    .Where(member => member.Key is "command" or "directory" or "timeout_s")
                    .Select(member => KeyValuePair.Create(member.Key, member.Value?.DeepClone()))
            )
            : throw new BadInputException(
                $"{file} names no external program, which is all that resume takes from it. For a bench, give --bench."
            );

    private static int? IterationCount(string text)
    {
        var stop = SettingNode.NewTable(Iterations.Name);
        stop.Set("iterations", new SettingNode(Options.NumberOrText(text), Iterations.Name));
        return SettingsBinder.Bind<StopSettings>(stop).Iterations;
    }
}
