using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>Carries a stored run on. What is given amends the run, and lays no other experiment over it.</summary>
internal static class ResumeWork
{
    public static async Task<WorkResult> RunAsync(
        string folder,
        Request request,
        LabContext context,
        CancellationToken cancellation
    )
    {
        request
            .Without(RequestKey.Bench, RequestKey.ExperimentFile, RequestKey.Iterations, RequestKey.Monitor)
            .Refuse("in resume");
        using RunFolder run = RunFolder.Open(RunManifest.FolderOf(folder), context.Clock, context.Observer);
        RunManifest manifest = run.Manifest;
        if (!manifest.IsTraining && !manifest.IsTracking && !AttenuationRun.IsIn(manifest))
        {
            throw new BadInputException(
                $"{run.Root} holds an evaluation, which has no training to carry on. Run labckf evaluate again."
            );
        }

        var resumption = new Resumption(run, Changes(request, context));
        Experiment experiment = ExperimentLoader
            .LoadStored(resumption.Settings, run.Root, Request.Empty, context.Catalog)
            .AsItBegan(manifest);
        experiment = experiment with { Replay = experiment.Replay ?? false };
        if (resumption.NeedsChannel && experiment is { Bench: { } benchFile, ReachesOutside: true })
        {
            // A mistake in it must leave the run as it is.
            BenchFile.Load(benchFile);
        }

        if (resumption.NeedsChannel)
        {
            context.Functions.RequireAsIn(run);
        }

        resumption.Begin();
        if (manifest.IsCompleted)
        {
            context.Observer.Say("This run is already complete.");
        }

        return await (
            manifest.IsTracking ? TrackWork.FinishAsync(run, experiment, request, context, cancellation)
            : manifest.IsTraining ? TrainWork.FinishAsync(run, experiment, request, context, cancellation)
            : EvaluateWork.FinishAsync(AttenuationRun.Resume(run, experiment), manifest, request, context, cancellation)
        );
    }

    private static ResumeChanges Changes(Request request, LabContext context) =>
        new(
            request.Text(RequestKey.Bench) is { } bench ? BenchPath(bench) : null,
            request.Has(RequestKey.ExperimentFile) ? ProgramIn(request.Only(RequestKey.ExperimentFile), context) : null,
            request.Inside("stop").Bind<StopSettings>().Iterations
        );

    private static string BenchPath(string bench) =>
        BenchName.IsVirtual(bench)
            ? throw new BadInputException(
                "A run cannot change to the virtual bench. Name a bench file, or leave --bench out."
            )
            : Path.GetFullPath(bench);

    private static JsonObject ProgramIn(Request file, LabContext context)
    {
        Experiment experiment = ExperimentLoader.Load(file, Purpose.Test, context);
        if (experiment is not { Bench: null, Channel.ReachesOutside: true })
        {
            throw new BadInputException(
                $"{file.Text(RequestKey.ExperimentFile)} names no external program, "
                    + "which is all that resume takes from it. For a bench, give --bench."
            );
        }

        JsonObject external = SettingsJson.ToJson(experiment.Table(experiment.Channel.Name)!);
        return new JsonObject(
            external
                .Where(member => member.Key is "command" or "directory" or "timeout_s")
                .Select(member => KeyValuePair.Create(member.Key, member.Value?.DeepClone()))
        );
    }
}
