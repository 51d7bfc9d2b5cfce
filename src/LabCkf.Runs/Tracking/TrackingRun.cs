namespace LabCkf.Runs;

/// <summary>
/// Takes a tracking run from wherever it stands to its end, if it has one: a test on the link as it then is, and the
/// report.
/// </summary>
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
                    var job = new TrackingJob(experiment, start, host, run, observer, run.Clock);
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
        // Everything is tested at the settings that tracking has held.
        experiment = experiment with { Tune = null, Tuning = null };
        var test = new ChannelTest(host, experiment, run, observer)
        {
            Choices = new(host, experiment, observer) { Start = job.Held },
        };
        Transmission AsTheLinkIs(Constellation points) => new(points, job.OperatingPoint);
        (ModulationFormat service, FinalTest covered) = (job.Tracker.Service, experiment.FinalTest);
        OrderedDictionary<string, Transmission> baselines = [];

        // Bench time is scarce, and the references have measured QAM all along.
        if (covered == FinalTest.Full && !host.IsHardware)
        {
            baselines["qam"] = AsTheLinkIs(Qam.Create(service.Constellation.Order));
        }

        if (covered == FinalTest.Full && service.Promotion != 0)
        {
            baselines.Insert(0, "start", AsTheLinkIs(job.Tracker.Start));
        }

        ILearnedDecoder? decoder = covered == FinalTest.GaussianOnly ? null : job.Tracker.Decoder;
        var comparison = new Comparison(baselines, experiment.EndsWithRival);
        TestResults results = await test.ScoreAsync(
            "In service",
            AsTheLinkIs(service.Constellation),
            decoder,
            comparison,
            cancellation
        );
        run.Manifest.Results = results with { Baselines = results.Baselines ?? [] };
        run.SaveManifest();
    }
}
