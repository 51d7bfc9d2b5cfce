using LabCkf.Channels;

namespace LabCkf.Bench.Tests;

public class ChannelTests
{
    [Fact]
    public async Task With_noise_and_linewidth_alone_the_bench_agrees_with_the_symbol_level_link()
    {
        await using Rig rig = new Rig(new() { Link = VirtualLinkSettings.Ideal with { LinewidthHz = 100e3 } }).Set(
            "awg",
            "max_samples = 262144"
        );
        var test = new TestSettings { Runs = 6, Symbols = 50_000 };

        Score onBench = await Evaluator.ScoreAsync(await rig.OpenAsync(), Qam.Create(64), test, 1, null, default);
        Score modelled = await Evaluator.ScoreAsync(
            new BpsChannel(new BpsSettings()),
            Qam.Create(64),
            test,
            1,
            null,
            default
        );

        Assert.Equal(modelled.MiSlipFree.Mean, onBench.MiSlipFree.Mean, 0.03);
    }

    [Fact]
    public async Task Pairs_come_back_in_the_order_asked_from_as_few_uploads_as_hold_them()
    {
        await using var rig = new Rig();
        BenchChannel channel = await rig.OpenAsync();
        int symbols = channel.Capabilities.FitFrameSymbols(frames: 24, wantedSymbols: 2300, multipleOf: 16);
        ChannelQuery query = Rig.Query(24, symbols, 1) with { Paired = true };
        (ChannelUsage before, int rangesSet) = (channel.Usage, Rig.Sent(rig.Bench.Scope, "RANG").Length - 1);

        Truth.AssertReceived(query, await channel.SendAllAsync(query, default));

        Assert.Equal(new ChannelUsage(3, 24, 24 * symbols, 3), channel.Usage - before);
        Assert.Equal(3, channel.Capabilities.QueriesFor(24, symbols));
        Assert.InRange(24.0 * symbols / (3 * channel.Capabilities.MaxBatchSymbols), 0.98, 1);
        Assert.Single(Rig.Sent(rig.Bench.Scope, "RANG")[rangesSet..].Distinct());
    }

    [Fact]
    public async Task The_drive_is_one_RMS_whatever_the_constellations_peak_and_clipping_is_counted()
    {
        await using Rig rig = new Rig().Set("signal", "headroom_db = 8");
        BenchChannel channel = await rig.OpenAsync();
        int clipped = 0;

        foreach (Constellation constellation in new[] { Qam.Create(4), Ipm.Create(64) })
        {
            Frame frame = new(constellation, SymbolSequences.Balanced(constellation.Order, 4096, 1));
            await channel.SendAsync(new ChannelQuery([frame, frame, frame, frame], 1), default);
            float[] played = [.. rig.Bench.Awg.Awg.Output(1).Samples, .. rig.Bench.Awg.Awg.Output(4).Samples];
            Assert.Equal(-8, 10 * Math.Log10(played.Average(sample => sample * sample)), 0.1);
            clipped += played.Count(sample => Math.Abs(sample) > 0.997);
        }

        // A few more samples round to the last code than lay beyond it.
        Assert.InRange(channel.Clipping.DacClipped, 0.85 * clipped, clipped);
        Assert.Contains("The DAC clipped", Assert.Single(rig.Events("warning")));
    }

    [Fact]
    public async Task The_next_upload_goes_out_while_the_last_is_still_being_received()
    {
        await using var rig = new Rig();
        using var secondCapture = new ManualResetEventSlim();
        bool overlapped = false;

        // The clipping warning comes from the first upload's receive work, which is held there until the scope is armed
        // again.
        rig.Set("signal", "headroom_db = 6").OnEvent = message =>
            overlapped |= message.Kind == EventKind.Warning && secondCapture.Wait(TimeSpan.FromMinutes(1));
        BenchChannel channel = await rig.OpenAsync();
        int armings = 0;
        rig.Bench.Scope.Scope.Arming = () =>
        {
            if (++armings == 3)
            {
                secondCapture.Set();
            }
        };

        await channel.SendAsync(Rig.Query(24, 2000, 1), default);

        Assert.True(overlapped);
    }

    [Fact]
    public async Task Drift_cancels_between_alternating_captures()
    {
        // The SNR falls by 6 dB during the test. Measured one after the other, QAM would lead itself by half a bit.
        await using var rig = new Rig(new() { Drift = "snr_db 2:16 42:10" });
        BenchChannel channel = await rig.OpenAsync(window: 128);

        Score[] scores = await AlternatingTest.ScoreAsync(
            channel,
            [(Qam.Create(16), null), (Qam.Create(16), null)],
            new TestSettings { Runs = 20, Symbols = 10_000 },
            1,
            default
        );

        var same = new PairedScores(scores[0], scores[1]);
        Assert.True(same.Qam.MiSlipFree.PerRun[0] - same.Qam.MiSlipFree.PerRun[^1] > 0.7);
        Assert.Equal(same.Qam.MiSlipFree.Mean, same.Result.MiSlipFree.Mean, 0.06);
        Assert.True(same.GainOverSlipFree.Ci95 > 0);
        Assert.Equal(
            1 + (2 * AlternatingTest.Uploads(channel.Capabilities, new TestSettings { Runs = 20, Symbols = 10_000 })),
            channel.Usage.Uploads
        );
    }

    [Fact]
    public async Task Extended_memory_takes_in_one_upload_what_needs_two_without_it()
    {
        await using Rig rig = new Rig(new() { Link = new() { SymbolRateBaud = 25e9 } }).Set(
            "awg",
            "extended_memory = true",
            "max_samples = 1000000"
        );
        BenchChannel channel = await rig.OpenAsync();
        ChannelQuery query = Rig.Query(100, 2000, 1);

        Truth.AssertReceived(query, await channel.SendAsync(query, default));

        Assert.Equal(1, channel.Usage.Queries);
    }
}
