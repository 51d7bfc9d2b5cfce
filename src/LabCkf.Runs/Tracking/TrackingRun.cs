using System.Text.Json.Nodes;

namespace LabCkf.Runs;

/// <param name="Start">Where there is a checkpoint, that holds the start, and this only gives its order and labels.</param>
/// <param name="Follow">Puts the open channel under the drift schedule.</param>
internal sealed record TrackingJob(
    Experiment Experiment,
    TrackSettings Settings,
    Constellation Start,
    Func<IChannelHost, ILinkDrift> Follow
);

/// <summary>Takes a tracking run from wherever it stands to its end, if it has one: a test on the link as it then is, and the report.</summary>
internal static class TrackingRun
{
    public static async Task FinishAsync(
        RunFolder run,
        TrackingJob job,
        OpenChannel open,
        IRunObserver terminal,
        CancellationToken cancellation
    )
    {
        if (run.Manifest.Results is null)
        {
            run.SetOutcome(RunStatus.Running);
            await new ChannelUse(open, run, terminal).RunAsync(
                async host =>
                {
                    ILinkDrift link = job.Follow(host);
                    Tracker tracker = await new TrackingLoop(
                        job,
                        link,
                        host.IsHardware,
                        run,
                        terminal,
                        TimeProvider.System
                    ).RunAsync(cancellation);
                    await TestAsync(run, job, new DriftedHost(host, link.Channel), tracker, terminal, cancellation);
                },
                cancellation
            );
        }

        RunReport.Complete(run);
    }

    private static async Task TestAsync(
        RunFolder run,
        TrackingJob job,
        IChannelHost host,
        Tracker tracker,
        IRunObserver terminal,
        CancellationToken cancellation
    )
    {
        async Task<JsonObject> BaselineAsync(Constellation baseline)
        {
            JsonObject scored = await new ChannelTest(host, job.Experiment, run: null, terminal).ScoreAsync(
                "",
                baseline,
                decoder: null,
                cancellation
            );
            return new JsonObject(
                scored
                    .Where(member => member.Key is not ("name" or "test" or "decoder"))
                    .Select(member => KeyValuePair.Create(member.Key, member.Value?.DeepClone()))
            );
        }

        (ModulationFormat service, FinalTest covered) = (tracker.Service, job.Experiment.FinalTest);
        var baselines = new JsonObject();

        // Bench time is scarce, and the references have measured QAM all along.
        if (covered == FinalTest.Full && !host.IsHardware)
        {
            baselines["qam"] = await BaselineAsync(Qam.Create(job.Start.Order));
        }

        if (covered == FinalTest.Full && service.Promotion != 0)
        {
            baselines.Insert(0, "start", await BaselineAsync(tracker.Start));
        }

        ILearnedDecoder? decoder = covered == FinalTest.GaussianOnly ? null : tracker.Decoder;
        JsonObject results = await new ChannelTest(host, job.Experiment, run, terminal).ScoreAsync(
            "In service",
            service.Constellation,
            decoder,
            cancellation
        );
        results["baselines"] = baselines;
        run.SaveManifest();
    }

    /// <summary>The host with its channel as the drift has left it. It does not own the host.</summary>
    private sealed record DriftedHost(IChannelHost Host, IChannel Channel) : IChannelHost
    {
        public bool IsHardware => Host.IsHardware;

        public Dials? Dials => Host.Dials;

        public TestSettings DefaultTest => Host.DefaultTest;

        public ValueTask DisposeAsync() => ValueTask.CompletedTask;
    }
}
