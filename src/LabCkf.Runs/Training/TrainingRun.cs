using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>
/// Takes a run from wherever it stands to its report. Each stage stores its result and is skipped once that exists.
/// </summary>
internal static class TrainingRun
{
    public static async Task FinishAsync(
        RunFolder run,
        Experiment experiment,
        OpenChannel open,
        IRunObserver observer,
        CancellationToken cancellation
    )
    {
        if (run.Manifest.Results is null)
        {
            experiment = RunStart.Keep(run, experiment);
            run.SetOutcome(RunStatus.Running);
            var use = new ChannelUse(open, run, observer);
            if (!experiment.ReachesOutside)
            {
                ReportWarmUp.StartWithFigure();
            }

            try
            {
                await use.RunAsync(host => TrainAndTestAsync(run, experiment, host, use, cancellation), cancellation);
            }
            finally
            {
                await ReportWarmUp.FinishAsync();
            }
        }

        RunReport.Complete(run);
    }

    private static async Task TrainAndTestAsync(
        RunFolder run,
        Experiment experiment,
        IChannelHost host,
        IRunObserver observer,
        CancellationToken cancellation
    )
    {
        RunReplay? replay = RunReplay.Of(host, experiment, observer);
        (Transmission result, LinkChoices choices) = await TrainAsync(
            run,
            experiment,
            host,
            replay,
            observer,
            cancellation
        );
        if (replay is not null)
        {
            int symbols = experiment.Test.On(host).Symbols;
            TestSize size = experiment.Test.WithFewUploads(host.Channel.Capabilities, symbols, experiment.Stop);
            experiment = experiment with { Test = size };
        }

        var test = new ChannelTest(host, experiment, run, observer) { Choices = choices };
        result = await choices.SpacePilotsAsync(result, cancellation);
        if (experiment is { FinalTest: not FinalTest.GaussianOnly, ReachesOutside: false })
        {
            ReportWarmUp.StartWithRun(run.Root);
        }

        TestDecoder? decoder = TestDecoder.Load(run.Root)
            ?? (
                experiment.FinalTest == FinalTest.GaussianOnly ? null : await test.FitDecoderAsync(result, cancellation)
            );
        var comparison = new Comparison([], experiment.EndsWithRival) { FitsBaselines = !host.IsHardware };
        foreach ((string key, Constellation points) in Baselines(experiment, host.IsHardware))
        {
            comparison.Baselines[key] = await choices.SettleAsync(points, cancellation);
        }

        await test.ScoreAsync("Trained", result, decoder, comparison, cancellation);
    }

    private static IEnumerable<(string Key, Constellation Points)> Baselines(Experiment experiment, bool isHardware)
    {
        if (experiment.FinalTest != FinalTest.Full)
        {
            yield break;
        }

        if (!isHardware && experiment is { StartPoints: { } start, Start: not ("qam" or "ipm") })
        {
            yield return ("start", start);
        }

        yield return ("qam", Qam.Create(experiment.Order));
        if (!isHardware)
        {
            yield return ("ipm", Ipm.Create(experiment.Order));
        }
    }

    // A method of its own, so that the trainer's memory is free before the test.
    private static async Task<(Transmission Result, LinkChoices Choices)> TrainAsync(
        RunFolder run,
        Experiment experiment,
        IChannelHost host,
        RunReplay? replay,
        IRunObserver observer,
        CancellationToken cancellation
    )
    {
        var onChannel = new LinkChoices(host, experiment, observer);
        ITrainer trainer = experiment.CreateTrainer(replay?.Capabilities ?? host.Channel.Capabilities);
        run.Manifest.Settings[experiment.Method.Table] = SettingsJson.ToJson(trainer.Plan.SettingsUsed);
        run.SaveManifest();
        ReplayTrainer? loop = replay?.Wrap(trainer, onChannel.Tuning);
        trainer = loop ?? onChannel.Tuning?.Wrap(trainer) ?? trainer;
        var job = new TrainingJob(trainer, host, experiment.Stop, run, observer, run.Clock) { Replay = loop };
        await job.RunAsync(cancellation);
        if (trainer.Decoder is { } decoder)
        {
            new TestDecoder(decoder).Save(run.Root);
        }

        LinkChoices choices = replay?.ChoicesAfter(loop!, onChannel) ?? onChannel;
        choices.Tuning?.Finish();
        return (job.Result, choices);
    }
}
