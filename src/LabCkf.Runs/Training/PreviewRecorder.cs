using System.Diagnostics;
using System.Numerics;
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

    // The quickest so far, since the first goes mostly to compiling and any other may meet a busy PC.
    private double? _costSeconds;

    /// <param name="last">Shown where the channel has nothing better.</param>
    public async Task AfterIterationAsync(
        TrainingState state,
        Func<Transmission> result,
        Exchange last,
        CancellationToken cancellation
    )
    {
        // Most is gained in the first iterations, which may be over in less than one gap.
        bool isLandmark = BitOperations.IsPow2(state.Iterations) || state.StoppedBy != StopReason.None;
        if (
            !isLandmark
            && Stopwatch.GetElapsedTime(_last).TotalSeconds < Math.Max(LeastGapSeconds, _costSeconds / TimeShare ?? 0)
        )
        {
            return;
        }

        long start = Stopwatch.GetTimestamp();
        int symbols = (int)Math.Clamp(state.Usage.Symbols / state.Iterations / 8, LeastSymbols, MostSymbols);
        ulong seed = SeededRandom.Derive(PreviewSeed, state.Iterations);
        LinkPreview preview = await host.PreviewAsync(new PreviewRequest(result(), symbols, seed), cancellation)
            ?? LinkPreview.Of(last.Query.Frames[0], last.Received[0]);
        run.Live.Show(state.Iterations, preview.Sent, preview.Cloud);
        if (preview.Scores is { } scores)
        {
            run.Events.Add(TrackingRecord.ReferenceKind, Describe(state.Iterations, scores.Result, scores.Qam));
        }

        _last = Stopwatch.GetTimestamp();
        _costSeconds = Math.Min(_costSeconds ?? double.MaxValue, Stopwatch.GetElapsedTime(start, _last).TotalSeconds);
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
        foreach (
            (string key, RateSummary? rate) in rates.Where(pair =>
                pair.Rate is not null && double.IsFinite(pair.Rate.Mean)
            )
        )
        {
            json[key] = Math.Round(rate!.Mean, 4);
        }

        return host.Health is { } health ? json.With(new JsonObject { ["health"] = health }) : json;
    }
}
