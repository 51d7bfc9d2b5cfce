using LabCkf.Runs;

namespace LabCkf.Wiring;

internal static class TrainWork
{
    public static async Task<WorkResult> RunAsync(Request request, LabContext context, CancellationToken cancellation)
    {
        request = TwinWiring.ChooseIn(request);
        TwinWiring.RefuseStrayCaptures(request);
        Experiment experiment = ExperimentLoader.Load(request, Purpose.Train, context);

        // A stored run that does not say so began directly on its bench.
        experiment = experiment.Replays ? experiment with { Replay = true } : experiment;
        string description =
            $"{experiment.Order} points trained{experiment.DescribeShaping()} "
            + $"by {experiment.Method.Name} on {experiment.DescribeChannel()}";
        RunManifest manifest = context.Functions.Stamp(
            RunManifest.New("train", description, experiment.ToJson(training: true))
        );
        string name = $"{experiment.ChannelName}-{experiment.Order}";
        using RunFolder run = ResumableWork.CreateFolder(request, manifest, name, context.Clock);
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
        OpenChannel open = experiment.Opener(context);
        Task Train(CancellationToken stop) => TrainingRun.FinishAsync(run, experiment, open, context.Observer, stop);
        return ResumableWork.FinishAsync(
            () => run.Control.OfferAsync(Train, cancellation),
            () => new WorkResult(run.Manifest, run.Root),
            request,
            context
        );
    }
}
