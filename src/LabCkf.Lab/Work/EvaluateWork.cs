using LabCkf.Bench;
using LabCkf.Runs;

namespace LabCkf.Wiring;

internal static class EvaluateWork
{
    /// <param name="named">qam, ipm, a file or a run's folder. Recorded data may need none.</param>
    public static async Task<WorkResult> RunAsync(
        string? named,
        Request request,
        LabContext context,
        CancellationToken cancellation
    )
    {
        request.Only(RequestKey.Monitor).Refuse("in evaluate");
        request = TwinWiring.ChooseIn(request);
        if (RecordedEvaluation.TryRun(named, request, context, cancellation) is { } recorded)
        {
            return recorded;
        }

        var target = EvaluationTarget.IsShapedQam(named!)
            ? EvaluationTarget.ShapedQam(request, context)
            : EvaluationTarget.Resolve(named!, request, Purpose.Test, context);
        Experiment experiment = target.Experiment;
        if (experiment is { KeepsCaptures: true, Bench: not null } && !request.Has(RequestKey.Out))
        {
            throw new BadInputException("Captures are kept in a run's folder. Add --out DIR.");
        }

        double[]? attenuationsDb = AttenuationsDb(request, target);
        RunManifest manifest = context.Functions.Stamp(
            RunManifest.New(
                "evaluate",
                $"{target.Name}, {experiment.Order} points, on {experiment.DescribeChannel()}",
                experiment.ToJson(training: false)
            )
        );
        using RunFolder? run = request.Text(RequestKey.Out) is { } folder
            ? RunFolder.Create(folder, manifest, context.Clock)
            : null;
        if (run is not null)
        {
            target.SaveIn(run);
        }

        if (attenuationsDb is not null)
        {
            var sweep = AttenuationRun.Start(run, experiment, target.Name, target.Constellation, attenuationsDb);
            WorkResult swept = await FinishAsync(sweep, manifest, request, context, cancellation);
            return swept with { Scored = target.Constellation };
        }

        Constellation scored = await ScoreAsync(target, manifest, run, context, cancellation);
        return new WorkResult(manifest, run?.Root) { Scored = scored };
    }

    public static Task<WorkResult> FinishAsync(
        AttenuationRun sweep,
        RunManifest manifest,
        Request request,
        LabContext context,
        CancellationToken cancellation
    ) =>
        ResumableWork.FinishAsync(
            () => sweep.FinishAsync(sweep.Experiment.Opener(context), context.Observer, cancellation),
            () => new WorkResult(manifest, sweep.Run?.Root) { Attenuations = sweep.Table },
            request,
            context
        );

    private static async Task<Constellation> ScoreAsync(
        EvaluationTarget target,
        RunManifest manifest,
        RunFolder? run,
        LabContext context,
        CancellationToken cancellation
    )
    {
        Experiment experiment = target.Experiment;
        Constellation scored = target.Constellation;
        var use = new ChannelUse(experiment.Opener(context), run, context.Observer);
        await use.RunAsync(
            async host =>
            {
                var test = new ChannelTest(host, experiment, run, use);
                Transmission sent = target.IsShapedOnLink
                    ? (await test.Choices.ShapedQamAsync(cancellation)).Sent
                    : await test.Choices.SettleAsync(target.Constellation, cancellation);
                scored = sent.Constellation;
                run?.SaveConstellation(scored);
                TestDecoder? decoder = target.Decoder;
                if (decoder is null && experiment.Receiver is ReceiverKind.Network or ReceiverKind.Recurrent)
                {
                    decoder = await test.FitDecoderAsync(sent, cancellation);
                }

                var comparison = new Comparison([], experiment.Rival ?? !target.IsBaseline);
                TestResults results = await test.ScoreAsync(target.Name, sent, decoder, comparison, cancellation);
                manifest.Results = results with { Labels = target.LabelSource };
                manifest.Settings["test"] = results.Test.ToJson();
            },
            cancellation
        );
        if (run is not null)
        {
            RunReport.Complete(run);
        }

        return scored;
    }

    /// <summary>Null unless a sweep of attenuations is asked for.</summary>
    private static double[]? AttenuationsDb(Request request, EvaluationTarget target)
    {
        Experiment experiment = target.Experiment;
        if (request.Find(RequestKey.Attenuations) is not { } given)
        {
            return null;
        }

        if (experiment.Bench is null)
        {
            throw new BadInputException($"{given.Origin} needs a bench. Add --bench FILE or --bench virtual.");
        }

        if (target.IsShapedOnLink)
        {
            throw EvaluationTarget.NeedsItsLink();
        }

        request.Only(RequestKey.Rival).Refuse($"with {given.Origin}");
        double[] attenuationsDb = AttenuationSweep.Parse(string.Join(',', given.Texts), given.Origin);
        if (request.Has(RequestKey.Receiver) && experiment.Receiver == ReceiverKind.Network)
        {
            throw new BadInputException(
                $"{given.Origin} scores with the Gaussian receiver only. Leave --receiver out."
            );
        }

        if (experiment.ReachesOutside)
        {
            AttenuationSweep.CheckLimits(BenchParameters.Of(BenchFile.Load(experiment.Bench)), attenuationsDb);
        }

        TuningWiring.RequireNone(experiment, "A sweep of attenuations");
        return attenuationsDb;
    }
}
