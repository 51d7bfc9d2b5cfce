using System.Numerics;
using LabCkf.Numerics;

namespace LabCkf.Runs;

/// <summary>
/// Now and then during training, puts a cloud in live.json and a comparison with QAM in the log. Nothing reads them
/// back.
/// </summary>
internal sealed class PreviewRecorder(IChannelHost host, RunFolder run, TimeProvider clock)
{
    private const double LeastGapSeconds = 0.5;
    private const double TimeShare = 0.02;
    private const int LeastSymbols = 8000;
    private const int MostSymbols = 64_000;

    // Its own noise, whatever the run's seed, so that it never meets the frames that were trained on.
    private const ulong PreviewSeed = 0x9EE4_0000_0000;

    private long _last = clock.GetTimestamp();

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
            && clock.GetElapsedTime(_last).TotalSeconds < Math.Max(LeastGapSeconds, _costSeconds / TimeShare ?? 0)
        )
        {
            return;
        }

        long start = clock.GetTimestamp();
        int symbols = (int)Math.Clamp(state.Usage.Symbols / state.Iterations / 8, LeastSymbols, MostSymbols);
        ulong seed = SeededRandom.Derive(PreviewSeed, state.Iterations);
        LinkPreview preview = await host.PreviewAsync(new PreviewRequest(result(), symbols, seed), cancellation)
            ?? LinkPreview.Of(last.Query.Frames[0], last.Received[0]);
        run.Live.Show(state.Iterations, preview.Sent, preview.Cloud);
        if (preview.Scores is { } scores)
        {
            run.Events.Add(Describe(state.Iterations, scores.Result, scores.Qam));
        }

        _last = clock.GetTimestamp();
        _costSeconds = Math.Min(_costSeconds ?? double.MaxValue, clock.GetElapsedTime(start, _last).TotalSeconds);
    }

    private ReferenceEvent Describe(int iteration, Score result, Score qam)
    {
        bool bitwise = run.Manifest.Settings["objective"]?.ToString() == "gmi";
        double? Bits(Rates? rates) => RunEvent.Rounded((bitwise ? rates?.Gmi : rates?.Mi)?.Mean);
        return new ReferenceEvent
        {
            Iteration = iteration,
            Rate = Bits(result.Plain),
            RateSlipFree = Bits(result.SlipFree),
            QamRate = Bits(qam.Plain),
            QamRateSlipFree = Bits(qam.SlipFree),
            Health = run.Live.Health,
        };
    }
}
