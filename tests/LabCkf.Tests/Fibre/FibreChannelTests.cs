using System.Numerics;
using CsCheck;
using LabCkf.Channels;
using static LabCkf.Tests.FibreTrials;

namespace LabCkf.Tests;

public class FibreChannelTests
{
    [Fact]
    public void A_linear_link_that_is_compensated_returns_what_was_sent_at_any_length() =>
        Gen.Select(
                SeededSampling.OneOf(1, 16, 32, 100, 2048, 3600, 8192, 9001),
                SeededSampling.OneOf(2, 4, 8),
                SeededSampling.Between(0.01, 1),
                SeededSampling.Between(0, 1)
            )
            .SampleSeeded(30, (symbols, oversampling, rollOff, inline) =>
            {
                Frame frame = RandomFrame(symbols);
                FibreSettings link = Quiet with
                {
                    GammaPerWattKm = 0,
                    StepsPerSpan = 1,
                    SamplesPerSymbol = oversampling,
                    RollOff = rollOff,
                    InlineCompensation = inline,
                };

                Assert.InRange(DifferenceDb(SendAsync(link, frame).Result, Sent(frame)), double.NegativeInfinity, -80);
            });

    // Ten amplifiers of h·ν·R_s·(G·NF − 1)/2 each: 6.464 µW at 20 dB of loss and 0.6279 µW at 10 dB, against 1 mW.
    [Theory]
    [InlineData(0.2, 2, 21.895)]
    [InlineData(0.2, 4, 21.895)]
    [InlineData(0.1, 2, 32.021)]
    public async Task The_SNR_is_the_launch_power_over_the_noise_of_amplifiers_that_make_up_the_loss(
        double lossDbPerKm,
        int oversampling,
        double expectedDb
    )
    {
        Frame frame = RandomFrame(100_000);
        var link = new FibreSettings
        {
            LaunchPowerDbm = 0,
            GammaPerWattKm = 0,
            StepsPerSpan = 1,
            LossDbPerKm = lossDbPerKm,
            SamplesPerSymbol = oversampling,
        };

        Assert.Equal(expectedDb, -DifferenceDb(await SendAsync(link, frame), Sent(frame)), 0.05);
    }

    [Theory]
    [InlineData(150)]
    [InlineData(-400)]
    public async Task Residual_dispersion_leaves_the_interference_that_its_integral_gives(double psPerNm)
    {
        // Tap k is ∫ raised cosine(f)·exp(j·β₂z·(2πf)²/2 + j2πfkT) df, and 17 ps/nm is β₂z = −21.6837 ps².
        static double RaisedCosine(double f) =>
            Math.Abs(f) < 0.45 ? 1 : (1 + double.CosPi((Math.Abs(f) - 0.45) / 0.1)) / 2;
        Complex Tap(int k) =>
            Enumerable
                .Range(-550, 1101)
                .Select(n => n / 1000.0)
                .Select(f =>
                    Complex.FromPolarCoordinates(
                        RaisedCosine(f) / 1000,
                        (-21.6837 * psPerNm / 17 * Math.Pow(Math.Tau * f / 31.25, 2) / 2) + (Math.Tau * f * k)
                    )
                )
                .Aggregate(Complex.Add);
        Frame silent = RandomFrame(256);
        ReceivedFrame points = Sent(silent);
        Frame impulse = silent with
        {
            Offsets = (
                [.. points.I.Select((value, n) => (n == 128 ? 1 : 0) - value)],
                [.. points.Q.Select(value => -value)]
            ),
        };

        Complex[] received = Samples(
            await SendAsync(Quiet with { GammaPerWattKm = 0, ResidualDispersionPsPerNm = psPerNm }, impulse)
        );

        Assert.All(Enumerable.Range(-8, 17), k =>
            Assert.InRange(
                (received[128 + k] - (Tap(k) * Complex.FromPolarCoordinates(1, -Tap(0).Phase))).Magnitude,
                0,
                2e-4
            )
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(17_000)]
    public async Task A_frame_cut_into_blocks_meets_the_same_nonlinear_link_as_one_sent_whole(double residualPsPerNm)
    {
        FibreSettings link = Quiet with { LaunchPowerDbm = 2, ResidualDispersionPsPerNm = residualPsPerNm };
        Frame once = RandomFrame(4096),
            thrice =
                once with
                {
                    Symbols = Enumerable.Repeat(once.Symbols.ToArray(), 3).SelectMany(loop => loop).ToArray(),
                };

        ReceivedFrame whole = await SendAsync(link, once),
            inBlocks = await SendAsync(link, thrice);

        Assert.InRange(
            DifferenceDb(Field([.. Samples(whole), .. Samples(whole), .. Samples(whole)]), inBlocks),
            -200,
            -55
        );
    }

    [Theory]
    [InlineData(64e9, 17)]
    [InlineData(128e9, 17)]
    [InlineData(128e9, -30)]
    public async Task The_default_steps_keep_up_with_the_symbol_rate_and_the_dispersion(double baud, double psPerNmKm)
    {
        FibreSettings link = Quiet with
        {
            Spans = 3,
            LaunchPowerDbm = 6,
            SymbolRateBaud = baud,
            DispersionPsPerNmKm = psPerNmKm,
        };
        Frame frame = RandomFrame(4096, order: 64);

        ReceivedFrame usual = await SendAsync(link, frame),
            fine = await SendAsync(link with { StepsPerSpan = 400 }, frame);

        Assert.Equal(DifferenceDb(fine, Sent(frame)), DifferenceDb(usual, Sent(frame)), 0.1);
    }

    [Fact]
    public async Task The_default_steps_and_samples_give_the_distortion_of_far_finer_ones()
    {
        FibreSettings link = Quiet with { LaunchPowerDbm = 2 };
        Frame frame = RandomFrame(4096, order: 64);

        ReceivedFrame usual = await SendAsync(link, frame),
            fine = await SendAsync(link with { StepsPerSpan = 100, SamplesPerSymbol = 4 }, frame);

        Assert.Equal(DifferenceDb(fine, Sent(frame)), DifferenceDb(usual, Sent(frame)), 0.03);
        Assert.InRange(DifferenceDb(usual, fine), -200, DifferenceDb(fine, Sent(frame)) - 25);
    }

    [Fact]
    public async Task Noise_repeats_when_asked_and_is_otherwise_fresh_in_each_frame_and_block()
    {
        var channel = new FibreChannel(new FibreSettings { StepsPerSpan = 1 });
        var frame = new Frame(Qam.Create(4), new ushort[10_000]);

        IReadOnlyList<ReceivedFrame> fresh = await channel.SendAsync(
            new ChannelQuery([frame, frame], 1),
            CancellationToken.None
        );
        IReadOnlyList<ReceivedFrame> repeated = await channel.SendAsync(
            new ChannelQuery([frame, frame], 1) { RepeatNoise = true },
            CancellationToken.None
        );

        Assert.Equal(repeated[0].I, repeated[1].I);
        Assert.InRange(Samples(fresh[0]).Concat(Samples(fresh[1])).Distinct().Count(), 19_990, 20_000);
    }
}
