using System.Text.Json.Nodes;

namespace LabCkf.Runs;

/// <summary>Takes a tracking run from wherever it stands to its end, if it has one: a test on the link as it then is, and the report.</summary>
internal static class TrackingRun
{
    public static async Task FinishAsync(
        RunFolder run,
        Experiment experiment,
        Constellation start,
        OpenChannel open,
        IRunObserver observer,
        CancellationToken cancellation
    )
    {
        if (run.Manifest.Results is null)
        {
            run.SetOutcome(RunStatus.Running);
            await new ChannelUse(open, run, observer).RunAsync(
                async host =>
                {
                    var job = new TrackingJob(experiment, start, host, run, observer, TimeProvider.System);
                    await job.RunAsync(cancellation);
                    await TestAsync(run, experiment, host, job, observer, cancellation);
                },
                cancellation
            );
        }

        RunReport.Complete(run);
    }

    private static async Task TestAsync(
        RunFolder run,
        Experiment experiment,
        IChannelHost host,
        TrackingJob job,
        IRunObserver observer,
        CancellationToken cancellation
    )
    {
        Task<JsonObject> ScoreAsync(string name, Constellation points, IDecoder? decoder, RunFolder? store) =>
            new ChannelTest(host, experiment, store, observer).ScoreAsync(
                name,
                new(points, job.OperatingPoint),
                decoder,
                cancellation
            );

        async Task<JsonObject> BaselineAsync(Constellation baseline)
        {
            JsonObject scored = await ScoreAsync("", baseline, decoder: null, store: null);
            Array.ForEach(["name", "test", "decoder"], key => scored.Remove(key));
            return scored;
        }

        (ModulationFormat service, FinalTest covered) = (job.Tracker.Service, experiment.FinalTest);
        var baselines = new JsonObject();

        // Bench time is scarce, and the references have measured QAM all along.
        if (covered == FinalTest.Full && !host.IsHardware)
        {
            baselines["qam"] = await BaselineAsync(Qam.Create(service.Constellation.Order));
        }

        if (covered == FinalTest.Full && service.Promotion != 0)
        {
            baselines.Insert(0, "start", await BaselineAsync(job.Tracker.Start));
        }

        ILearnedDecoder? decoder = covered == FinalTest.GaussianOnly ? null : job.Tracker.Decoder;
        JsonObject results = await ScoreAsync("In service", service.Constellation, decoder, run);
        results["baselines"] = baselines;
        run.SaveManifest();
    }
}
