using System.CommandLine;
using LabCkf.Runs;

namespace LabCkf.Cli;

internal static class EvaluateCommand
{
    public static Command Create(Terminal terminal)
    {
        var target = new Argument<string>("constellation")
        {
            Description =
                "qam, ipm, a file of points (text, .npy, .npz or .mat; FILE:NAME picks one array), or a run's folder.",
            HelpName = "qam|ipm|file|run",
        };
        target.Arity = ArgumentArity.ZeroOrOne;
        var file = new Option<string>("--experiment")
        {
            HelpName = "FILE",
            Description = "Take the channel and the test from an experiment file.",
        };
        var command = new Command(
            "evaluate",
            "Score a constellation on any channel. A run is scored on its own unless another is given."
        )
        {
            target,
            file,
            StartWiring.Labels,
            Options.Channel,
            Options.Bench,
            Options.Snr,
            Options.LaunchPower,
            Options.Window,
            Options.PilotSpacing,
            Options.Order,
            Options.Receiver,
            Options.Seed,
            Options.Runs,
            Options.Symbols,
            Options.Out,
            Options.Json,
        };
        foreach (Option option in BenchWiring.EvaluateOptions.Concat(RecordedEvaluation.OwnOptions))
        {
            command.Add(option);
        }

        command.SetAction(
            (parsed, cancellation) =>
                RecordedEvaluation.TryRun(parsed.GetValue(target), parsed, terminal, cancellation)
                    ? Task.CompletedTask
                    : RunAsync(
                        EvaluationTarget.Resolve(parsed.GetRequiredValue(target), parsed.Given(file), parsed, terminal),
                        parsed,
                        terminal,
                        cancellation
                    )
        );
        return command;
    }

    private static async Task RunAsync(
        EvaluationTarget target,
        ParseResult parsed,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        Experiment experiment = target.Experiment;
        if (
            experiment.Bench is null
            && BenchWiring.EvaluateOptions.FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false })
                is { } benchOnly
        )
        {
            throw new BadInputException($"{benchOnly.Name} needs a bench. Add --bench FILE or --bench virtual.");
        }

        double[]? attenuationsDb = SweepEvaluation.From(parsed);
        if (attenuationsDb is not null)
        {
            TuningWiring.RequireNone(experiment, "A sweep of attenuations");
        }

        bool json = parsed.GetValue(Options.Json);
        var manifest = RunManifest.New(
            "evaluate",
            $"{target.Name}, {experiment.Order} points, on {experiment.DescribeChannel()}",
            experiment.ToJson(training: false)
        );
        using RunFolder? run = parsed.Given(Options.Out) is { } folder ? RunFolder.Create(folder, manifest) : null;
        run?.SaveConstellation(target.Constellation);
        Array.ForEach([.. target.Notes], note => run?.Events.AddMessage(new ChannelEvent("note", note)));
        if (attenuationsDb is not null)
        {
            var sweep = AttenuationRun.Start(run, experiment, target.Name, target.Constellation, attenuationsDb);
            await SweepEvaluation.FinishAsync(sweep, parsed, terminal, cancellation);
            return;
        }

        var use = new ChannelUse(experiment.Opener(terminal), run, terminal);
        await use.RunAsync(
            async host =>
            {
                var test = new ChannelTest(host, experiment, run, use);
                Transmission sent = await test.SettleAsync(target.Constellation, cancellation);
                TestDecoder? decoder = target.Decoder
                    ?? (
                        experiment.Receiver is ReceiverKind.Network or ReceiverKind.Recurrent
                            ? await test.FitDecoderAsync(sent, cancellation)
                            : null
                    );
                manifest.Results = await test.ScoreAsync(target.Name, sent, decoder, cancellation);
                manifest.Settings["test"] = manifest.Results["test"]!.DeepClone();
                manifest.Results.With(target.LabelSource is null ? null : new() { ["labels"] = target.LabelSource });
            },
            cancellation
        );
        if (run is not null)
        {
            RunReport.Complete(run);
        }

        terminal.PrintResults(manifest, run?.Root, json);
    }
}
