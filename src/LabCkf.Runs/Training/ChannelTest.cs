using System.Text.Json.Nodes;
using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>Measures constellations on fresh symbols, and stores what it finds in the run if there is one.</summary>
internal sealed class ChannelTest(IChannelHost host, Experiment experiment, RunFolder? run, IRunObserver observer)
{
    private readonly TestSettings _size = experiment.Test.On(host);
    private long _uncountedSymbols;
    private int _measured;

    /// <summary>Null if the experiment tunes nothing. Otherwise each constellation is scored at its own best values.</summary>
    public RunTuning? Tuning { get; } = RunTuning.Of(host, experiment, observer);

    private long TestSymbols => (long)_size.Runs * _size.Symbols;

    public async Task<TestDecoder> FitDecoderAsync(Constellation constellation, CancellationToken cancellation)
    {
        await SettleAsync([constellation], cancellation);
        double done = 0;
        using IDisposable stage = observer.Stage("Fitting the decoder", () => (done, ""));
        TestDecoder decoder = await TestDecoder.FitAsync(
            host.Channel,
            constellation,
            _size.Symbols,
            experiment.Seed,
            cancellation,
            experiment.DecoderMemory
        );
        if (run is not null)
        {
            decoder.Save(run.Root);
        }

        done = 1;
        return decoder;
    }

    /// <returns>The "results" of run.json.</returns>
    public async Task<JsonObject> ScoreAsync(
        string name,
        Constellation constellation,
        IDecoder? decoder,
        CancellationToken cancellation
    )
    {
        await SettleAsync([constellation], cancellation);
        using IDisposable stage = Stage(constellations: 1);
        return Store(name, constellation, await MeasureAsync(constellation, decoder, cancellation), more: null);
    }

    /// <summary>Scores a trained constellation beside the baselines.</summary>
    public async Task CompareAsync(Constellation result, IDecoder decoder, CancellationToken cancellation)
    {
        const string Name = "Trained";
        Constellation qam = Qam.Create(result.Order),
            ipm = Ipm.Create(result.Order);
        (string Key, Constellation Points)[] others =
            host.IsHardware ? [("qam", qam)]
            : experiment is { StartPoints: { } start, Start: not ("qam" or "ipm") }
                ? [("start", start), ("qam", qam), ("ipm", ipm)]
            : [("qam", qam), ("ipm", ipm)];
        await SettleAsync([.. others.Select(other => other.Points)], cancellation);
        using IDisposable stage = Stage(constellations: 1 + others.Length);
        if (host.CompareAsync(result, qam, _size, experiment.Seed, decoder, cancellation) is { } alternating)
        {
            PairedScores paired = await alternating;
            JsonObject more = ResultsJson.Of(paired);
            foreach ((_, JsonNode? baseline) in more["baselines"]!.AsObject())
            {
                baseline!.AsObject().With(TunedFor(qam));
            }

            Store(Name, result, paired.Result, more);
            return;
        }

        Score score = await MeasureAsync(result, decoder, cancellation);
        var baselines = new JsonObject();
        foreach ((string key, Constellation points) in others)
        {
            baselines[key] = await MeasureBaselineAsync(points, cancellation);
        }

        Store(Name, result, score, new JsonObject { ["baselines"] = baselines });
    }

    // Where queries are free a baseline gets a network of its own, so that like is compared with like.
    private async Task<JsonObject> MeasureBaselineAsync(Constellation baseline, CancellationToken cancellation)
    {
        TestDecoder? decoder = host.IsHardware
            ? null
            : await TestDecoder.FitAsync(
                host.Channel,
                baseline,
                _size.Symbols,
                experiment.Seed,
                cancellation,
                experiment.DecoderMemory
            );
        return ResultsJson.Of(await MeasureAsync(baseline, decoder, cancellation)).With(TunedFor(baseline));
    }

    private Task SettleAsync(Constellation[] constellations, CancellationToken cancellation) =>
        Tuning?.SettleAsync(constellations, cancellation) ?? Task.CompletedTask;

    private JsonObject? TunedFor(Constellation constellation) => TunedRecord.Member(host.Dials?.For(constellation));

    private Task<Score> MeasureAsync(Constellation constellation, IDecoder? decoder, CancellationToken cancellation)
    {
        // Symbols sent to fit a decoder are no part of the test's progress.
        _uncountedSymbols = host.Channel.Usage.Symbols - (_measured++ * TestSymbols);
        return Evaluator.ScoreAsync(host.Channel, constellation, _size, experiment.Seed, decoder, cancellation);
    }

    private IDisposable Stage(int constellations)
    {
        _uncountedSymbols = host.Channel.Usage.Symbols;
        double Fraction() => (host.Channel.Usage.Symbols - _uncountedSymbols) / (double)TestSymbols;
        return observer.Stage("Testing", () =>
            ((_measured == 0 ? Fraction() : Math.Min(Fraction(), _measured)) / constellations, "")
        );
    }

    private JsonObject Store(string name, Constellation constellation, Score score, JsonObject? more)
    {
        JsonObject results = new JsonObject { ["name"] = name, ["test"] = SettingsJson.ToJson(_size) }
            .With(ResultsJson.Of(score))
            .With(TunedFor(constellation))
            .With(more);
        if (experiment.DecoderMemory is not null)
        {
            results["decoder"] = SettingKey.NameOf(ReceiverKind.Recurrent);
        }

        if (run is not null)
        {
            CloudCsv.Save(run[RunFolder.CloudName], score.Cloud);
            run.Manifest.Settings["test"] = SettingsJson.ToJson(_size);
            run.Manifest.Json.With(TunedFor(constellation));
            run.Manifest.Results = results;
            run.SaveManifest();
        }

        return results;
    }
}
