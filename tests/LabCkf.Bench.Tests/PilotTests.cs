using System.Numerics;
using System.Text.Json.Nodes;
using LabCkf.Channels;
using LabCkf.Dsp;

namespace LabCkf.Bench.Tests;

/// <summary>Pilots on the line, and points that are not equally likely.</summary>
public class PilotTests
{
    private static readonly TestSettings Test = new() { Runs = 4, Symbols = 15_000 };

    [Theory]
    [InlineData(0, 64)]
    [InlineData(0, 8)]
    [InlineData(1.2, 32)]
    public async Task With_pilots_the_bench_agrees_with_the_symbol_level_link(double exponent, int spacing)
    {
        await using Rig rig = new Rig(new() { Link = VirtualLinkSettings.Ideal with { LinewidthHz = 100e3 } });
        BenchChannel channel = await rig.Set("awg", "max_samples = 262144").OpenAsync(recovery: PilotRecovery.Kind);
        OperatingPoint point = OperatingPoint.None.With(RecoverySettings.PilotSpacingKey, spacing);
        var model = new BpsChannel(new BpsSettings(), PilotRecovery.Kind);
        var sent = new Transmission(MaxwellBoltzmann.Shape(Qam.Create(64), exponent), point);

        Score onBench = await Evaluator.ScoreAsync(channel, sent, Test, 1, null, default);
        Score modelled = await Evaluator.ScoreAsync(model, sent, Test, 1, null, default);

        Assert.Equal(modelled.Mi.Mean, onBench.Mi.Mean, 0.035);
        Assert.InRange(onBench.Mi.Mean / (1 - (1.0 / spacing)), 5.0, Math.Log2(1 + Math.Pow(10, 1.7)));
        Assert.Empty(rig.Events("fault"));
    }

    [Fact]
    public async Task Frames_that_fill_an_upload_take_another_at_a_closer_spacing_and_too_close_is_refused()
    {
        await using var rig = new Rig();
        BenchChannel channel = await rig.OpenAsync(recovery: PilotRecovery.Kind);
        ChannelQuery query = Rig.Query(8, channel.Capabilities.MaxBatchSymbols / 8, 1) with { Paired = true };
        async Task<long> UploadsAsync(int spacing)
        {
            long before = channel.Usage.Uploads;
            OperatingPoint point = OperatingPoint.None.With(RecoverySettings.PilotSpacingKey, spacing);
            Truth.AssertReceived(query, await channel.SendAllAsync(query with { OperatingPoint = point }, default));
            return channel.Usage.Uploads - before;
        }

        Assert.Equal(1, await UploadsAsync(64));
        Assert.Equal(2, await UploadsAsync(8));
        await Assert.ThrowsAsync<BadInputException>(() => UploadsAsync(7));
        Assert.Equal(1024, channel.Capabilities.FitFrameSymbols(frames: 4, wantedSymbols: 1024, multipleOf: 16));
    }

    [Fact]
    public async Task With_pilots_a_default_iteration_is_one_upload()
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["e.toml"], "carrier_recovery = 'pilots'");
        const string Train = "train --bench virtual --iterations 2 --runs 2 --symbols 3000 --json";

        JsonNode result = (await Labckf.RunAsync(Train, folder["e.toml"], "--out", folder["run"])).Json;

        Assert.Equal([1, 2], Labckf.Events(folder["run"], "iteration").Select(line => (int)line["uploads"]));
        Assert.InRange((double)result["mi"]["mean"], 4.7, 5.4);
    }

    // Only under its probabilities has this QAM a mean, which the AC-coupled transmitter then blocks.
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Points_whose_mean_is_in_their_probabilities_come_back_in_place(bool hasPilots)
    {
        await using var rig = new Rig(new() { Link = new() { AcCoupled = true } });
        BenchChannel channel = await rig.OpenAsync(window: 128, recovery: hasPilots ? PilotRecovery.Kind : null);
        Constellation qam = Qam.Create(16);
        Constellation tilted = qam.WithProbabilities([.. qam.ToPoints().Select(x => Math.Exp(1.2 * x.Real))]);
        var frame = new Frame(tilted, SymbolSequences.Independent(tilted, 8000, 1));

        ReceivedFrame received = (await channel.SendAsync(new([frame], 1) { IsTest = true }, default))[0];

        (float[] i, float[] q) = frame.Modulate();
        Assert.InRange((tilted.Mean() - new Complex(i.Average(), q.Average())).Magnitude, 0, 0.03);
        Assert.InRange(tilted.Mean().Real, 0.4, 0.6);
        double error = new Signal(received.I, received.Q).SquaredDistance(new Signal(i, q)) / i.Length;
        Assert.InRange(-10 * Math.Log10(error), 16.4, 17.2);
    }

    [Fact]
    public void An_exported_waveform_keeps_its_probabilities_and_so_its_scale()
    {
        var signal = new SignalSection { SymbolRateBaud = 32e9 };
        var plan = new UploadPlan(signal.Format, new([new(64e9, 64e9)], 1, 0, 50_000), new(80e9, 1_000_000));
        Constellation shaped = MaxwellBoltzmann.Shape(Qam.Create(64), 1.2);
        Frame[] runs = [new(shaped, SymbolSequences.Independent(shaped, 1000, 1))];
        SymbolLoop sent = SymbolLoop.Lay(plan, runs, 1);
        var reference = WaveformReference.Of(
            "ps",
            signal,
            new RecoveryChoice(BlindPhaseSearch.Kind, new()),
            runs,
            sent
        );

        (Frame[] readRuns, SymbolLoop read) = reference.Unpack().Value;

        Assert.Equal(sent.I, read.I);
        Assert.Equal(shaped.EntropyBits, readRuns[0].Constellation.EntropyBits);
        Assert.Null((reference with { Probabilities = null }).Unpack());
    }
}
