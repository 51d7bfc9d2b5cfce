using System.Numerics;
using LabCkf.Channels;
using LabCkf.Dsp;

namespace LabCkf.Tests;

/// <summary>A twin is fitted to one upload of QAM, and held to the link itself on other points.</summary>
public sealed class TwinTests
{
    private static readonly TestSettings Test = new() { Runs = 8, Symbols = 50_000 };

    [Fact]
    public async Task It_foretells_nonlinear_phase_noise()
    {
        var link = new NlpnChannel(new NlpnSettings { LaunchPowerDbm = -1 });

        (Score foretold, Score measured) = await ScoreBothAsync(link, null, Ipm.Create(64));

        Assert.Equal(measured.Mi.Mean, foretold.Mi.Mean, 0.03);
    }

    [Fact]
    public async Task It_foretells_compression_with_an_imbalance()
    {
        var link = new MadeUpLink(
            x => new Complex(2.2 * Math.Sin(x.Real / 2), 2 * Math.Sin((x.Imaginary / 2) + (0.03 * x.Real))),
            (_, _) => 0.016
        );

        (Score foretold, Score measured) = await ScoreBothAsync(link, null, Ipm.Create(64));

        Assert.Equal(measured.Mi.Mean, foretold.Mi.Mean, 0.02);
    }

    [Theory]
    [InlineData("bps")]
    [InlineData("pilots")]
    public async Task It_goes_through_the_real_recovery(string name)
    {
        RecoveryKind kind = name == "bps" ? BlindPhaseSearch.Kind : PilotRecovery.Kind;
        var settings = new BpsSettings { LinewidthHz = 500e3, SnrDb = 12 };

        (Score foretold, Score measured) = await ScoreBothAsync(
            new BpsChannel(settings, kind),
            new RecoveryChoice(kind, settings),
            MaxwellBoltzmann.Shape(Qam.Create(16), 0.8)
        );

        Assert.Equal(measured.Realisable.Mi.Mean, foretold.Realisable.Mi.Mean, 0.02);
    }

    // The best estimate of this phase would take 3% of the noise with it, and be far smoother than the laser.
    [Fact]
    public async Task Its_carrier_track_neither_swallows_noise_nor_calms_the_laser()
    {
        var settings = new BpsSettings { LinewidthHz = 1e6, SnrDb = 17 };
        IReadOnlyList<Arrival> frames = (await ObserveAsync(new BpsChannel(settings), 64)).Frames;
        Signal[] sent = [.. frames.Select(frame => frame.Sent()).Select(x => new Signal(x.I, x.Q))];

        IReadOnlyList<float[]> track = CarrierTrack.Draw(frames, sent, seed: 1).FramesRad;

        double noise = Enumerable
            .Range(0, frames.Count)
            .Select(n => (Sent: sent[n], Got: KnownPhase.TurnedBack(frames[n].Samples, track[n])))
            .Average(pair => pair.Sent.SquaredDistance(new Signal(pair.Got.I, pair.Got.Q)) / pair.Sent.Length);
        double stepVariance = track.Average(rad => rad.Zip(rad[1..], (a, b) => Math.Pow(b - a, 2)).Average());
        Assert.InRange(noise / Math.Pow(10, -1.7), 0.992, 1.008);
        Assert.InRange(stepVariance / (Math.Tau * 1e6 / 32e9), 0.92, 1.08);
    }

    [Fact]
    public async Task It_can_repeat_its_noise()
    {
        var settings = new BpsSettings();
        var link = new BpsChannel(settings);
        ITwin twin = new SymbolTwinFitter(link.Capabilities, new(BlindPhaseSearch.Kind, settings)).Fit(
            [await ObserveAsync(link, 16)],
            seed: 1
        );
        var frame = new Frame(Ipm.Create(16), SymbolSequences.Uniform(16, 500, seed: 1));
        var query = new ChannelQuery([frame, frame], Seed: 5);

        IReadOnlyList<ReceivedFrame> same = twin.Replay(query with { RepeatNoise = true }, default);
        IReadOnlyList<ReceivedFrame> fresh = twin.Replay(query, default);

        Assert.Equal(same[0].I, same[1].I);
        Assert.NotEqual(fresh[0].I, fresh[1].I);
    }

    [Theory]
    [InlineData(3.0)]
    [InlineData(5.0)]
    public void No_upload_passes_a_peak_limit_or_has_a_mean_that_the_bench_would_block(double limitDb)
    {
        var limits = new Constraints { MaxPaprDb = limitDb };
        IConstellationModel model = limits.ModelFrom(Qam.Create(64));
        Constellation start = model.Build([.. model.Start]);
        var uploads = new CheckUpload(new(false, 1 << 16, 1 << 15) { BlocksMean = true }, limits);

        Frame[] frames = [.. uploads.First(start, 1).Frames, .. uploads.Later(start, start, 2).Frames];

        Assert.All(frames, frame => Assert.InRange(frame.Constellation.PaprDb, 0, limitDb + 0.01));
        Assert.DoesNotContain(frames, frame => frame.Constellation.HasMean());
    }

    private static async Task<Observation> ObserveAsync(IChannel link, int order)
    {
        ChannelQuery query = new CheckUpload(link.Capabilities, new Constraints()).First(Qam.Create(order), seed: 1);
        return Observation.Of(new Exchange(query, await link.SendAllAsync(query, default)));
    }

    private static async Task<(Score Foretold, Score Measured)> ScoreBothAsync(
        IChannel link,
        RecoveryChoice? recovery,
        Constellation points
    )
    {
        var fitter = new SymbolTwinFitter(link.Capabilities, recovery);
        var twin = new TwinChannel(fitter.Capabilities)
        {
            Twin = fitter.Fit([await ObserveAsync(link, points.Order)], seed: 1),
        };
        return (
            await Evaluator.ScoreAsync(twin, points, Test, seed: 2, null, default),
            await Evaluator.ScoreAsync(link, points, Test, seed: 3, null, default)
        );
    }
}
