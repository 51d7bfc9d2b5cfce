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
            await use.RunAsync(
                async host =>
                {
                    var test = new ChannelTest(host, experiment, run, use);
                    Transmission result = await TrainAsync(
                        run,
                        experiment,
                        host,
                        test.Choices.Tuning,
                        use,
                        cancellation
                    );
                    result = await test.Choices.SpacePilotsAsync(result, cancellation);
                    TestDecoder? decoder = TestDecoder.Load(run.Root)
                        ?? (
                            experiment.FinalTest == FinalTest.GaussianOnly
                                ? null
                                : await test.FitDecoderAsync(result, cancellation)
                        );
                    var comparison = new Comparison([], experiment.EndsWithRival) { FitsBaselines = !host.IsHardware };
                    foreach ((string key, Constellation points) in Baselines(experiment, host.IsHardware))
                    {
                        comparison.Baselines[key] = await test.Choices.SettleAsync(points, cancellation);
                    }

                    await test.ScoreAsync("Trained", result, decoder, comparison, cancellation);
                },
                cancellation
            );
        }

        RunReport.Complete(run);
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
    private static async Task<Transmission> TrainAsync(
        RunFolder run,
        Experiment experiment,
        IChannelHost host,
        RunTuning? tuning,
        IRunObserver observer,
        CancellationToken cancellation
    )
    {
        ITrainer trainer = experiment.CreateTrainer(host.Channel.Capabilities);
        run.Manifest.Settings[experiment.Method.Table] = SettingsJson.ToJson(trainer.Plan.SettingsUsed);
        run.SaveManifest();
        var job = new TrainingJob(tuning?.Wrap(trainer) ?? trainer, host, experiment.Stop, run, observer, run.Clock);
        await job.RunAsync(cancellation);
        if (trainer.Decoder is { } decoder)
        {
            new TestDecoder(decoder).Save(run.Root);
        }

        tuning?.Finish();
        return job.Result;
    }
}
