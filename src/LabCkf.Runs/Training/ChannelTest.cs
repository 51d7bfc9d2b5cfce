using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>What a test measures beside the result.</summary>
/// <param name="Baselines">By "start", "qam" or "ipm".</param>
internal sealed record Comparison(OrderedDictionary<string, Transmission> Baselines, bool HasRival)
{
    /// <summary>Each baseline gets a network of its own, so that like is compared with like.</summary>
    public bool FitsBaselines { get; init; }
}

/// <summary>Measures constellations on fresh symbols, and stores what it finds in the run if there is one.</summary>
internal sealed class ChannelTest(IChannelHost host, Experiment experiment, RunFolder? run, IRunObserver observer)
{
    private readonly TestSettings _size = experiment.Test.On(host) with { Metrics = experiment.Catalog.Metrics };

    public LinkChoices Choices { get; init; } = new(host, experiment, observer);

    public async Task<TestDecoder> FitDecoderAsync(Transmission sent, CancellationToken cancellation)
    {
        await PauseIfAskedAsync(cancellation);
        double done = 0;
        using IDisposable stage = observer.Stage("Fitting the decoder", () => (done, ""));
        TestDecoder decoder = await StartFitAsync(sent, cancellation).Unwrap();
        if (run is not null)
        {
            decoder.Save(run.Root);
        }

        done = 1;
        return decoder;
    }

    public async Task<TestResults> ScoreAsync(
        string name,
        Transmission result,
        IDecoder? decoder,
        Comparison comparison,
        CancellationToken cancellation
    )
    {
        OrderedDictionary<string, Transmission> baselines = comparison.Baselines;
        Metric objective = ObjectiveOf(result.Constellation, decoder);
        await PauseIfAskedAsync(cancellation);
        Rival? rival = comparison.HasRival
            ? await Choices.RivalAsync(result, baselines.GetValueOrDefault("qam"), cancellation)
            : null;
        List<Side> sides = [.. baselines.Values.Select(sent => new Side(sent, comparison.FitsBaselines))];
        if (rival is not null)
        {
            sides.Add(new Side(rival.Sent, NeedsDecoder: objective == StandardMetrics.NetworkMi));
        }

        await (run?.Control.BeginFinalTestAsync(host, cancellation) ?? Task.CompletedTask);
        (Score[] scores, bool wasInTurns) = await MeasureAsync(result, decoder, sides, cancellation);
        TestResults results = TestResults.Of(name, _size, scores[0], Choices.Chosen(result)) with
        {
            Decoder = experiment.DecoderMemory is null ? null : SettingKey.NameOf(ReceiverKind.Recurrent),
            Baselines = baselines.Count == 0 ? null : new(baselines.Keys.Zip(scores[1..], Baseline)),
        };
        if (wasInTurns && baselines.IndexOf("qam") is >= 0 and int qam)
        {
            results = results.WithGains(new PairedScores(scores[0], scores[1 + qam]));
        }

        if (rival is not null)
        {
            RateSummary gain = scores[0].Realisable[objective]!.Minus(scores[^1].Realisable[objective]!);
            results = results with
            {
                Rival = new(Described(rival.Sent, scores[^1])) { Name = rival.Name, Exponent = rival.Exponent },
                GainOverRival = Estimate.OfGain(gain, objective.Key),
            };
            results = results with { Advice = RivalAdvice.For(results, experiment) };
        }

        (string, Constellation)[] ofRival = rival is null ? [] : [("the rival", rival.Sent.Constellation)];
        results = results with { Twin = host.BasisOf([("the result", result.Constellation), .. ofRival]) };
        return Store(results, scores[0].Cloud);

        KeyValuePair<string, ScoreResult> Baseline(string key, Score score) =>
            new(key, Described(baselines[key], score));
    }

    private Task PauseIfAskedAsync(CancellationToken cancellation) =>
        run?.Control.PauseIfAskedAsync(host, cancellation) ?? Task.CompletedTask;

    /// <summary>The figure in which the result and its rival are compared.</summary>
    private Metric ObjectiveOf(Constellation result, IDecoder? decoder) =>
        experiment.Objective == Objective.Gmi && result.Labels is not null ? StandardMetrics.Gmi
        : experiment.TrainedReceiver != ReceiverKind.Gaussian && decoder is not null ? StandardMetrics.NetworkMi
        : StandardMetrics.Mi;

    private ScoreResult Described(Transmission sent, Score score) => ScoreResult.Of(score, Choices.Chosen(sent));

    private Task<Task<TestDecoder>> StartFitAsync(Transmission sent, CancellationToken cancellation) =>
        TestDecoder.StartFitAsync(
            host.Channel,
            sent,
            _size.Symbols,
            experiment.Seed,
            cancellation,
            experiment.DecoderMemory,
            recaptures: _size.Captures > 1
        );

    /// <returns>The result's score first, and then those of the others.</returns>
    private async Task<(Score[] Scores, bool WasInTurns)> MeasureAsync(
        Transmission result,
        IDecoder? decoder,
        List<Side> others,
        CancellationToken cancellation
    )
    {
        double symbols = (1.0 + others.Count) * _size.Runs * _size.Symbols * (_size.Captures ?? 1);
        long? before = null;
        using IDisposable stage = observer.Stage("Testing", () =>
            (Math.Min(1, (host.Channel.Usage.Symbols - before) / symbols ?? 0), "")
        );
        List<Task<TestDecoder>?> fits = [];
        foreach (Side other in others)
        {
            fits.Add(other.NeedsDecoder ? await StartFitAsync(other.Sent, cancellation) : null);
        }

        List<(Transmission Sent, IDecoder? Decoder)> sides = [(result, decoder)];
        foreach ((Side other, Task<TestDecoder>? fit) in others.Zip(fits))
        {
            sides.Add((other.Sent, fit is null ? null : await fit));
        }

        before = host.Channel.Usage.Symbols;
        bool takesTurns = others.Count > 0 || _size.Captures > 1;
        if (takesTurns && host.AlternateAsync(sides, _size, experiment.Seed, cancellation) is { } inTurns)
        {
            return (await inTurns, true);
        }

        List<Score> scores = [];
        foreach ((Transmission sent, IDecoder? own) in sides)
        {
            scores.Add(await Evaluator.ScoreAsync(host.Channel, sent, _size, experiment.Seed, own, cancellation));
        }

        return ([.. scores], false);
    }

    private TestResults Store(TestResults results, ReceivedCloud cloud)
    {
        if (run is not null)
        {
            CloudCsv.Save(run[RunFolder.CloudName], cloud);
            run.Manifest.Settings["test"] = SettingsJson.ToJson(_size);
            run.Manifest.Tuned = results.Tuned;
            run.Manifest.Results = results;
            run.SaveManifest();
        }

        return results;
    }

    private sealed record Side(Transmission Sent, bool NeedsDecoder);
}
