using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>Measures constellations on fresh symbols, and stores what it finds in the run if there is one.</summary>
internal sealed class ChannelTest(IChannelHost host, Experiment experiment, RunFolder? run, IRunObserver observer)
{
    private readonly TestSettings _size = experiment.Test.On(host) with { Metrics = experiment.Catalog.Metrics };
    private long _uncountedSymbols;
    private int _measured;

    /// <summary>Null if the experiment tunes nothing. Otherwise each constellation is scored at its own best values.</summary>
    public RunTuning? Tuning { get; } = RunTuning.Of(host, experiment, observer);

    private long TestSymbols => (long)_size.Runs * _size.Symbols;

    /// <summary>The constellation at the test's settings, or at its own best ones if the experiment tunes any.</summary>
    public async Task<Transmission> SettleAsync(Constellation constellation, CancellationToken cancellation) =>
        Tuning is null ? new(constellation, host.Start) : await Tuning.SettleAsync(constellation, cancellation);

    public async Task<TestDecoder> FitDecoderAsync(Transmission sent, CancellationToken cancellation)
    {
        double done = 0;
        using IDisposable stage = observer.Stage("Fitting the decoder", () => (done, ""));
        TestDecoder decoder = await FitAsync(sent, cancellation);
        if (run is not null)
        {
            decoder.Save(run.Root);
        }

        done = 1;
        return decoder;
    }

    public async Task<TestResults> ScoreAsync(
        string name,
        Transmission sent,
        IDecoder? decoder,
        CancellationToken cancellation
    )
    {
        using IDisposable stage = Stage(constellations: 1);
        Score score = await MeasureAsync(sent, decoder, cancellation);
        return Store(ResultsOf(name, sent, score), score.Cloud);
    }

    /// <summary>With the Gaussian receiver. Nothing is stored.</summary>
    public async Task<ScoreResult> ScoreBaselineAsync(Transmission sent, CancellationToken cancellation)
    {
        using IDisposable stage = Stage(constellations: 1);
        return ScoreResult.Of(await MeasureAsync(sent, decoder: null, cancellation), Tuned(sent));
    }

    /// <summary>Scores a trained constellation beside the baselines.</summary>
    public async Task CompareAsync(Transmission result, IDecoder decoder, CancellationToken cancellation)
    {
        const string Name = "Trained";
        var baselines = new OrderedDictionary<string, Transmission>();
        foreach ((string key, Constellation points) in Baselines(result.Constellation.Order))
        {
            baselines[key] = await SettleAsync(points, cancellation);
        }

        using IDisposable stage = Stage(constellations: 1 + baselines.Count);
        Transmission qam = baselines["qam"];
        if (host.AlternateAsync([(result, decoder), (qam, null)], _size, experiment.Seed, cancellation) is { } inTurns)
        {
            Score[] scores = await inTurns;
            TestResults paired = ResultsOf(Name, result, scores[0]).WithGains(new PairedScores(scores[0], scores[1]));
            Store(
                paired with
                {
                    Baselines = new() { ["qam"] = ScoreResult.Of(scores[1], Tuned(qam)) },
                },
                scores[0].Cloud
            );
            return;
        }

        Score score = await MeasureAsync(result, decoder, cancellation);
        OrderedDictionary<string, ScoreResult> scored = [];
        foreach ((string key, Transmission baseline) in baselines)
        {
            // Where queries are free a baseline gets a network of its own, so that like is compared with like.
            TestDecoder? own = host.IsHardware ? null : await FitAsync(baseline, cancellation);
            scored[key] = ScoreResult.Of(await MeasureAsync(baseline, own, cancellation), Tuned(baseline));
        }

        Store(ResultsOf(Name, result, score) with { Baselines = scored }, score.Cloud);
    }

    private IEnumerable<(string Key, Constellation Points)> Baselines(int order)
    {
        if (!host.IsHardware && experiment is { StartPoints: { } start, Start: not ("qam" or "ipm") })
        {
            yield return ("start", start);
        }

        yield return ("qam", Qam.Create(order));
        if (!host.IsHardware)
        {
            yield return ("ipm", Ipm.Create(order));
        }
    }

    // What a drift has moved is not tuned, and is recorded with the tracking.
    private OperatingPoint Tuned(Transmission sent) => Tuning is null ? host.Start : sent.OperatingPoint;

    private Task<TestDecoder> FitAsync(Transmission sent, CancellationToken cancellation) =>
        TestDecoder.FitAsync(
            host.Channel,
            sent,
            _size.Symbols,
            experiment.Seed,
            cancellation,
            experiment.DecoderMemory
        );

    private Task<Score> MeasureAsync(Transmission sent, IDecoder? decoder, CancellationToken cancellation)
    {
        // Symbols sent to fit a decoder are no part of the test's progress.
        _uncountedSymbols = host.Channel.Usage.Symbols - (_measured++ * TestSymbols);
        return Evaluator.ScoreAsync(host.Channel, sent, _size, experiment.Seed, decoder, cancellation);
    }

    private IDisposable Stage(int constellations)
    {
        (_uncountedSymbols, _measured) = (host.Channel.Usage.Symbols, 0);
        double Fraction() => (host.Channel.Usage.Symbols - _uncountedSymbols) / (double)TestSymbols;
        return observer.Stage("Testing", () =>
            ((_measured == 0 ? Fraction() : Math.Min(Fraction(), _measured)) / constellations, "")
        );
    }

    private TestResults ResultsOf(string name, Transmission sent, Score score) =>
        TestResults.Of(name, _size, score, Tuned(sent)) with
        {
            Decoder = experiment.DecoderMemory is null ? null : SettingKey.NameOf(ReceiverKind.Recurrent),
        };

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
}
