using System.Numerics;
using LabCkf.Channels;
using LabCkf.Dsp;
using LabCkf.Numerics;
using MathNet.Numerics.Statistics;

namespace LabCkf.Tests;

public class SimulatedChannelTests
{
    private static readonly TestSettings Test = new() { Runs = 10 };
    private static readonly Frame QamFrame = new(Qam.Create(16), SymbolSequences.Uniform(16, 5000, 1));

    // Reference values here and below are from an independent NumPy and C model.
    [Theory]
    [InlineData(-8, 4.343)]
    [InlineData(-4, 5.239)]
    [InlineData(-2.5, 5.308)]
    [InlineData(0, 4.784)]
    public async Task QAM_on_NLPN_gives_the_reference_rate(double powerDbm, double expected)
    {
        Score score = await Evaluator.ScoreAsync(
            new NlpnChannel(new NlpnSettings { LaunchPowerDbm = powerDbm }),
            Qam.Create(64),
            Test,
            1,
            null,
            default
        );
        Assert.Equal(expected, score.Mi.Mean, 0.01);
    }

    [Theory]
    [InlineData(40, 17, 4.88, -1, 1.1)]
    [InlineData(64, 15, 4.40, 0, 3)]
    [InlineData(64, 20, 5.64, 5.63, 5.65)]
    public async Task QAM_through_BPS_gives_the_reference_rates(
        int window,
        double snrDb,
        double slipFree,
        double leastSlipping,
        double mostSlipping
    )
    {
        Score score = await Evaluator.ScoreAsync(
            new BpsChannel(new BpsSettings { WindowSymbols = window, SnrDb = snrDb }),
            Qam.Create(64),
            Test,
            1,
            null,
            default
        );
        Assert.Equal(slipFree, score.MiSlipFree.Mean, 0.01);
        Assert.InRange(score.Mi.Mean, leastSlipping, mostSlipping);
    }

    [Fact]
    public async Task Only_a_test_of_a_symmetric_constellation_gets_help_with_its_phase()
    {
        var channel = new BpsChannel(new BpsSettings { SnrDb = 25 });
        Frame[] frames = [.. Enumerable.Repeat(QamFrame, 40)];
        int Locked(IEnumerable<ReceivedFrame> received) =>
            received.Count(frame =>
                GaussianReceiver.NoiseVariance(QamFrame.Constellation, QamFrame.Symbols.Span, frame) < 0.02
            );

        Assert.Equal(40, Locked(await channel.SendAsync(new ChannelQuery(frames, 1) { IsTest = true }, default)));
        Assert.InRange(Locked(await channel.SendAsync(new ChannelQuery(frames, 1), default)), 0, 20);
        Assert.Null(
            (
                await channel.SendAsync(
                    new ChannelQuery([new Frame(Ipm.Create(64), QamFrame.Symbols)], 1) { IsTest = true },
                    default
                )
            )[0].SlipFree
        );
    }

    [Fact]
    public void The_phase_estimated_from_sent_symbols_undoes_the_same_slips_as_the_true_one()
    {
        var frame = new Frame(Qam.Create(64), SymbolSequences.Uniform(64, 50_000, 1));
        (float[] i, float[] q) = frame.Modulate();
        float[] phaseRad = new float[i.Length];
        BpsChannel.DrawPhase(new BpsSettings(), 2, phaseRad);
        Rotation.Apply(phaseRad, 1 / MathF.Tau, i, q);
        GaussianNoise.Add(3, 0.1f, i, q);
        ICarrierRecovery recovery = new BlindPhaseSearch(new RecoverySettings());

        Score known = Evaluator.ScoreRun([frame], [recovery.Recover(frame, new(i, q), isTest: true, phaseRad)], null);
        Score estimated = Evaluator.ScoreRun([frame], [recovery.Recover(frame, new(i, q), isTest: true)], null);

        Assert.Equal(known.MiSlipFree.Mean, estimated.MiSlipFree.Mean, 0.003);
        Assert.Equal(known.Mi.Mean, estimated.Mi.Mean, 0.003);
    }

    [Fact]
    public void The_phase_walks_as_the_linewidth_says()
    {
        float[] phaseRad = new float[100_001];
        BpsChannel.DrawPhase(new BpsSettings { LinewidthHz = 2e6, SymbolRateBaud = 10e9 }, 1, phaseRad);
        Assert.Equal(
            1,
            phaseRad.Zip(phaseRad[1..], (before, after) => after - before).Variance() / (Math.Tau * 2e-4),
            0.02
        );
    }

    [Fact]
    public async Task Without_nonlinearity_NLPN_is_amplifier_noise()
    {
        // 10·h·193.41 THz·32 GBd·(10^2.5 − 1)/2 = 6.464 µW, against 1 mW.
        var channel = new NlpnChannel(new NlpnSettings { GammaPerWattKm = 0, LaunchPowerDbm = 0 });
        IReadOnlyList<ReceivedFrame> received = await channel.SendAsync(
            new ChannelQuery([.. Enumerable.Repeat(QamFrame, 20)], 1),
            default
        );
        Assert.Equal(
            6.464e-3,
            received.Average(frame =>
                GaussianReceiver.NoiseVariance(QamFrame.Constellation, QamFrame.Symbols.Span, frame)
            ),
            6e-5
        );
    }

    [Fact]
    public async Task Without_noise_NLPN_turns_each_point_by_its_power()
    {
        // With no loss the amplifiers have nothing to make up, and L_eff is L: 2 spans·1.27·100 km·1 mW.
        var channel = new NlpnChannel(
            new NlpnSettings
            {
                LossDbPerKm = 0,
                NoiseFigureDb = 0,
                Spans = 2,
                LaunchPowerDbm = 0,
            }
        );
        ReceivedFrame received = (
            await channel.SendAsync(
                new ChannelQuery([new Frame(QamFrame.Constellation, new ushort[] { 0, 5 })], 1),
                default
            )
        )[0];
        double Turn(int n, int point) =>
            (new Complex(received.I[n], received.Q[n]) / QamFrame.Constellation[point]).Phase;
        Assert.Equal(0.254 * (1.8 - 0.2), Turn(0, 0) - Turn(1, 5), 1e-5);
    }

    [Fact]
    public async Task Noise_is_fresh_in_each_frame_unless_repeated_and_does_not_depend_on_batching()
    {
        foreach (
            IChannel channel in new IChannel[] { new AwgnChannel(new()), new NlpnChannel(new()), new BpsChannel(new()) }
        )
        {
            var query = new ChannelQuery([QamFrame, QamFrame], 9);
            IReadOnlyList<ReceivedFrame> fresh = await channel.SendAsync(query, default);
            IReadOnlyList<ReceivedFrame> repeated = await channel.SendAsync(query with { RepeatNoise = true }, default);
            IReadOnlyList<ReceivedFrame> alone = await channel.SendAsync(
                query with
                {
                    Frames = [QamFrame],
                    FirstFrame = 1,
                },
                default
            );

            Assert.NotEqual(fresh[0].I, fresh[1].I);
            Assert.Equal(repeated[0].I, repeated[1].I);
            Assert.Equal(fresh[1].I, alone[0].I);
            Assert.Equal(new ChannelUsage(3, 5, 25_000), channel.Usage);
        }
    }
}
