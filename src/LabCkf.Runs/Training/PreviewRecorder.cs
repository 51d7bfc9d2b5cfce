using System.Diagnostics;
using System.Text.Json.Nodes;
using LabCkf.Numerics;

namespace LabCkf.Runs;

/// <summary>Now and then during training, puts a cloud in live.json and a comparison with QAM in the log. Nothing reads them back.</summary>
internal sealed class PreviewRecorder(IChannelHost host, RunFolder run)
{
    private const double LeastGapSeconds = 0.5;
    private const double TimeShare = 0.02;
    private const int LeastSymbols = 8000;
    private const int MostSymbols = 64_000;

    // Its own noise, whatever the run's seed, so that it never meets the frames that were trained on.
    private const ulong PreviewSeed = 0x9EE4_0000_0000;

    private long _last = Stopwatch.GetTimestamp();
    private double _gapSeconds = host.IsHardware ? 0 : LeastGapSeconds;
    private bool _hasRecorded;

    public async Task AfterIterationAsync(TrainingState state, ITrainer trainer, CancellationToken cancellation)
    {
        if (Stopwatch.GetElapsedTime(_last).TotalSeconds < _gapSeconds && !(_hasRecorded && state.StoppedBy != StopReason.None))
        {
            return;
        }

        long start = Stopwatch.GetTimestamp();
        int symbols = (int)Math.Clamp(state.Usage.Symbols / state.Iterations / 8, LeastSymbols, MostSymbols);
        ulong seed = SeededRandom.Derive(PreviewSeed, state.Iterations);
        if (await host.PreviewAsync(new PreviewRequest(trainer.Constellation, symbols, seed), cancellation) is { } preview)
        {
            run.Live.Show(state.Iterations, preview.Sent, preview.Cloud);
            if (preview.Scores is { } scores)
            {
                run.Events.Add("reference", Describe(state.Iterations, scores.Result, scores.Qam));
            }
        }

        // The first one's time goes mostly to compiling.
        _gapSeconds = Math.Max(LeastGapSeconds, _hasRecorded ? Stopwatch.GetElapsedTime(start).TotalSeconds / TimeShare : 0);
        (_last, _hasRecorded) = (Stopwatch.GetTimestamp(), true);
    }

    private JsonObject Describe(int iteration, Score result, Score qam)
    {
        bool bitwise = run.Manifest.Settings["objective"]?.ToString() == "gmi";
        (string Key, RateSummary? Rate)[] rates =
        [
            ("rate", bitwise ? result.Gmi : result.Mi),
            ("rate_slip_free", bitwise ? result.GmiSlipFree : result.MiSlipFree),
            ("qam_rate", bitwise ? qam.Gmi : qam.Mi),
            ("qam_rate_slip_free", bitwise ? qam.GmiSlipFree : qam.MiSlipFree),
        ];
        var json = new JsonObject { ["iteration"] = iteration };
        foreach ((string key, RateSummary? rate) in rates.Where(pair => pair.Rate is not null && double.IsFinite(pair.Rate.Mean)))
        {
            json[key] = Math.Round(rate!.Mean, 4);
        }

        return host.Health is { } health ? json.With(new JsonObject { ["health"] = health }) : json;
    }
}
