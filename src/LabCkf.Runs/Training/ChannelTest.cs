using System.Text.Json.Nodes;
using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>Measures constellations on fresh symbols, and stores what it finds in the run if there is one.</summary>
internal sealed class ChannelTest(IChannelHost host, Experiment experiment, RunFolder? run, IRunObserver observer)
{
    private readonly TestSettings _size = experiment.Test.On(host);

    public async Task<NetworkDecoder> FitDecoderAsync(Constellation constellation, CancellationToken cancellation)
    {
        double done = 0;
        using IDisposable stage = observer.Stage("Fitting the decoder", () => (done, ""));
        NetworkDecoder decoder = await DecoderFitting.FitAsync(host.Channel, constellation, _size.Symbols, experiment.Seed, cancellation);
        if (run is not null)
        {
            StoredDecoder.Save(run.Root, decoder);
        }

        done = 1;
        return decoder;
    }

    /// <returns>The "results" of run.json.</returns>
    public async Task<JsonObject> ScoreAsync(string name, Constellation constellation, IDecoder? decoder, CancellationToken cancellation)
    {
        using IDisposable stage = Stage(constellations: 1);
        return Store(name, await MeasureAsync(constellation, decoder, cancellation), more: null);
    }

    /// <summary>Scores a trained constellation beside the baselines.</summary>
    public async Task CompareAsync(Constellation result, IDecoder decoder, CancellationToken cancellation)
    {
        const string Name = "Trained";
        using IDisposable stage = Stage(constellations: host.IsHardware ? 2 : 3);
        Constellation qam = Qam.Create(result.Order);
        if (host.CompareAsync(result, qam, _size, experiment.Seed, decoder, cancellation) is { } alternating)
        {
            PairedScores paired = await alternating;
            Store(Name, paired.Result, ResultsJson.Of(paired));
            return;
        }

        Score score = await MeasureAsync(result, decoder, cancellation);
        var baselines = new JsonObject { ["qam"] = ResultsJson.Of(await MeasureAsync(qam, decoder: null, cancellation)) };
        if (!host.IsHardware)
        {
            baselines["ipm"] = ResultsJson.Of(await MeasureAsync(Ipm.Create(result.Order), decoder: null, cancellation));
        }

        Store(Name, score, new JsonObject { ["baselines"] = baselines });
    }

    private Task<Score> MeasureAsync(Constellation constellation, IDecoder? decoder, CancellationToken cancellation) =>
        Evaluator.ScoreAsync(host.Channel, constellation, _size, experiment.Seed, decoder, cancellation);

    private IDisposable Stage(int constellations)
    {
        long before = host.Channel.Usage.Symbols;
        return observer.Stage("Testing", () => ((host.Channel.Usage.Symbols - before) / ((double)constellations * _size.Runs * _size.Symbols), ""));
    }

    private JsonObject Store(string name, Score score, JsonObject? more)
    {
        JsonObject results = new JsonObject { ["name"] = name, ["test"] = SettingsJson.ToJson(_size) }.With(ResultsJson.Of(score)).With(more);
        if (run is not null)
        {
            CloudCsv.Save(run[RunFolder.CloudName], score.Cloud);
            run.Manifest.Settings["test"] = SettingsJson.ToJson(_size);
            run.Manifest.Results = results;
            run.SaveManifest();
        }

        return results;
    }
}
