using System.CommandLine;
using System.Diagnostics;
using LabCkf.Bench;
using LabCkf.Dsp;
using LabCkf.Runs;
using LabCkf.VirtualBench;

namespace LabCkf.Cli;

internal static class CheckCommand
{
    /// <summary>Enough to tell a linewidth to about a tenth.</summary>
    private const int ProbeSymbols = 131_072;

    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("bench")
        {
            HelpName = "FILE|virtual",
            Description = $"The bench file. Default: {InitCommand.FileName}.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var dryRun = new Option<bool>("--dry-run")
        {
            Description = "Print what would be sent, and contact no instrument.",
        };
        var folder = new Option<string>("--out")
        {
            HelpName = "DIR",
            Description = "The folder for the pictures. Default: bench-check.",
        };
        var command = new Command("check", "Name each instrument, send QAM, and say what was found and what to fix.")
        {
            file,
            Options.Bench,
            dryRun,
            Options.Snr,
            Options.Window,
            Options.Order,
            Options.Seed,
            folder,
            Options.Json,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                Experiment experiment = Load(parsed.GetValue(file), parsed, terminal);
                BenchRequest request = experiment.ToBenchRequest();
                bool json = parsed.GetValue(Options.Json);
                using VirtualTestBed? simulator = VirtualBenchFile.StartIfAsked(request);
                if (parsed.GetValue(dryRun))
                {
                    BenchFile bench =
                        json ? throw new BadInputException("--dry-run prints text only. Leave --json out.")
                        : simulator is null ? BenchFile.Load(request.Bench)
                        : VirtualBenchFile.Of(simulator);
                    await DryRun.PrintAsync(bench, experiment.Order, terminal.Out, cancellation);
                    return;
                }

                Testbed testbed = await BenchHost.OpenTestbedAsync(request, simulator, terminal.Report, cancellation);
                try
                {
                    await CheckAsync(
                        testbed,
                        experiment,
                        parsed.Given(folder) ?? "bench-check",
                        json,
                        terminal,
                        cancellation
                    );
                }
                catch (Exception error)
                {
                    await testbed.CloseAfterAsync(error);
                    throw;
                }

                await testbed.DisposeAsync();
            }
        );
        return command;
    }

    private static Experiment Load(string? named, ParseResult parsed, Terminal terminal)
    {
        if (named is not null && parsed.Given(Options.Bench) is not null)
        {
            throw new BadInputException($"Both '{named}' and --bench name the bench. Give one of them.");
        }

        Experiment experiment = ExperimentLoader.Load(parsed, file: null, terminal);
        string bench = experiment.Bench ?? (named is { Length: > 0 } ? named : InitCommand.FileName);
        bool isVirtual = bench.Equals(Experiment.VirtualBench, StringComparison.OrdinalIgnoreCase);
        return !isVirtual && parsed.Given(Options.Snr) is not null
                ? throw new BadInputException("--snr has no effect on a bench file. It applies to the virtual bench.")
            : named is null && experiment.Bench is null && !File.Exists(bench)
                ? throw new BadInputException(
                    $"There is no {bench} here. Name a bench file or 'virtual', or write one with: labckf bench init"
                )
            : experiment with { Bench = isVirtual ? Experiment.VirtualBench : bench };
    }

    private static async Task CheckAsync(
        Testbed testbed,
        Experiment experiment,
        string folder,
        bool json,
        Terminal terminal,
        CancellationToken ct
    )
    {
        // Whoever comes to a bench that was left live wants it dark, and the check would light it again.
        if (testbed.WasFoundLive)
        {
            throw new ChannelFailedException(
                "The bench was found live, so nothing was switched on or checked. Run this command again to check it."
            );
        }

        // The names come first, since they help most when what follows fails.
        if (!json)
        {
            CheckReport.Print(terminal.Out, "Instruments", CheckReport.Instruments(testbed));
        }

        ulong probeSeed = experiment.ToBenchRequest().ProbeSeed(terminal.UploadClock);
        using BenchSession session = await BenchSession.StartAsync(testbed, terminal.Report, probeSeed, ct);
        ICarrierRecovery recovery = new BlindPhaseSearch(experiment.Recovery.Settings);
        Frame[] frames = session.ProbeFrames(Qam.Create(experiment.Order), ProbeSymbols);
        Measurement probe = await session.ProbeAsync(frames, OperatingPoint.None, ct);
        ReceivedFrame[]? received = probe
            .Reception.Frames?.Zip(frames, (got, sent) => recovery.RecoverAsArrived(sent, got.Copy(), isTest: true))
            .ToArray();
        var report = new CheckReport(session, experiment, probe)
        {
            QamScore = received is null ? null : Evaluator.ScoreRun(frames, received, decoder: null),
            Forecast = received is null
                ? null
                : await ForecastAsync(session.CreateChannel(experiment.Recovery), experiment, ct),
        };
        await testbed.CloseAsync();
        report.Publish(folder, json, terminal);
        if (!probe.Reception.Accepted)
        {
            throw new ChannelFailedException(
                $"The test signal did not come through. {probe.Reception.Rejection.Message}"
            );
        }
    }

    /// <summary>Times a real iteration: the second, since the first also pays for compiling and for setting up the scope.</summary>
    private static async Task<RunForecast> ForecastAsync(
        BenchChannel channel,
        Experiment experiment,
        CancellationToken ct
    )
    {
        ITrainer trainer = experiment.CreateTrainer(channel.Capabilities);
        TrainerPlan plan = trainer.Plan;
        await channel.RunAsync(trainer.Iterate(0, plan.DefaultIterations, ct), ct);
        var clock = Stopwatch.StartNew();
        await channel.RunAsync(trainer.Iterate(1, plan.DefaultIterations, ct), ct);
        int decoderUploads = (int)
            Math.Ceiling((double)DecoderFitting.Symbols(experiment.Order) / channel.Capabilities.MaxBatchSymbols);
        return new RunForecast(
            plan.DefaultIterations * plan.QueriesPerIteration,
            decoderUploads + (2 * AlternatingTest.Uploads(channel.Capabilities, BenchHost.TestOnABench)),
            clock.Elapsed.TotalSeconds / plan.QueriesPerIteration
        );
    }
}
