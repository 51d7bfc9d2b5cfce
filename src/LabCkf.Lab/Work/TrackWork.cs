using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

internal static class TrackWork
{
    /// <param name="start">A run's folder, a file of points, qam or ipm.</param>
    public static async Task<WorkResult> RunAsync(
        string start,
        Request request,
        LabContext context,
        CancellationToken cancellation
    )
    {
        request.Only(RequestKey.Attenuations, RequestKey.Method).Refuse("in track");
        var target = EvaluationTarget.Resolve(start, request.Without(TrackedExperiment.Table), Purpose.Track, context);
        if (target.Experiment.IsForetold)
        {
            throw new BadInputException(
                "A twin of captures never drifts, so there is nothing to track. Add --bench FILE."
            );
        }

        Experiment experiment = TrackedExperiment.From(target.Experiment, request, context);
        experiment = TrackedExperiment.WithSymmetryOf(target.Constellation, experiment, request, context);
        DriftWiring.Check(experiment);
        experiment.ValidateService(target.Constellation);
        string drifting = experiment.Track!.Drift.Length > 0 ? ", with drift" : "";
        RunManifest manifest = context.Functions.Stamp(
            RunManifest.New(
                TrackingRecord.Command,
                $"{experiment.Order} points from {target.Name} tracked on {experiment.DescribeChannel()}{drifting}",
                experiment.ToJson(training: true)
            )
        );
        manifest.Tuned = experiment.Held.OrNull();
        RequireNoPromotions(request.Text(RequestKey.Out));
        string name = $"track-{experiment.ChannelName}-{experiment.Order}";
        using RunFolder run = ResumableWork.CreateFolder(request, manifest, name, context.Clock);
        target.SaveIn(run);
        return await FinishAsync(run, experiment, request, context, cancellation);
    }

    public static Task<WorkResult> FinishAsync(
        RunFolder run,
        Experiment experiment,
        Request request,
        LabContext context,
        CancellationToken cancellation
    )
    {
        experiment = experiment with
        {
            Track = experiment.Track ?? new(),
            Held = run.Manifest.Tuned ?? OperatingPoint.None,
        };
        DriftWiring.Check(experiment);

        // Until there is a checkpoint, what is in service is the start.
        string first = run[TrackingRecord.FileOf(0)];
        Constellation start = ConstellationCsv.Load(File.Exists(first) ? first : run[RunFolder.ConstellationName]);
        OpenChannel open = experiment.Opener(context);
        Task Track(CancellationToken stop) =>
            TrackingRun.FinishAsync(run, experiment, start, open, context.Observer, stop);
        return ResumableWork.FinishAsync(
            () => run.Control.OfferAsync(Track, cancellation),
            () => new WorkResult(run.Manifest, run.Root),
            request,
            context
        );
    }

    private static void RequireNoPromotions(string? folder)
    {
        const string Promotions = TrackingRecord.PromotionsFolder;
        if (folder is not null && Path.Exists(Path.Combine(folder, Promotions)) && !RunManifest.IsIn(folder))
        {
            throw new BadInputException(
                $"{folder} holds '{Promotions}', which a run would overwrite. Choose another --out."
            );
        }
    }
}
