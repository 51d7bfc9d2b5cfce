using LabCkf.Channels;
using Xunit.Abstractions;
using static LabCkf.Tests.FibreTrials;

namespace LabCkf.Tests;

public class TwoPolarisationFibreTests(ITestOutputHelper output)
{
    private static readonly FibreSettings Linear = new() { GammaPerWattKm = 0, StepsPerSpan = 1 };

    [Theory]
    [InlineData(0.1, 1, 0.1, 2, 5000)]
    [InlineData(0.1, 2, 1, 4, 256)]
    [InlineData(1, 3, 0.01, 2, 9001)]
    [InlineData(9.8, 4, 0.1, 2, 5000)]
    public async Task Without_noise_the_receiver_undoes_the_PMD(
        double pmd,
        int seed,
        double rollOff,
        int oversampling,
        int symbols
    )
    {
        FibreSettings link = Linear with
        {
            AmplifierNoise = false,
            PmdPsPerSqrtKm = pmd,
            PmdSeed = seed,
            RollOff = rollOff,
            SamplesPerSymbol = oversampling,
        };
        Frame[] frames = RandomPair(symbols);

        IReadOnlyList<ReceivedFrame> received = await SendOnTwoAsync(link, frames);

        Assert.Equal([Polarisation.X, Polarisation.Y], received.Select(frame => frame.Polarisation.Value));
        Assert.All(frames.Zip(received), pair =>
            Assert.InRange(DifferenceDb(pair.Second, Sent(pair.First)), -200, -55)
        );
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(3)]
    public async Task On_a_linear_fibre_each_polarisation_has_the_rate_of_one_alone(double pmd)
    {
        FibreSettings link = Linear with { PmdPsPerSqrtKm = pmd, LaunchPowerDbm = -5 };
        Frame[] frames = RandomPair(150_000, order: 64);
        static double Mi(Frame frame, ReceivedFrame received) => Evaluator.ScoreRun([frame], [received], null).Mi.Mean;

        IReadOnlyList<ReceivedFrame> received = await SendOnTwoAsync(link, frames);
        double alone = Mi(frames[0], await SendAsync(link, frames[0], seed: 2));

        output.WriteLine($"{alone:F4} alone; {Mi(frames[0], received[0]):F4} and {Mi(frames[1], received[1]):F4}");
        Assert.All(frames.Zip(received), pair => Assert.Equal(alone, Mi(pair.First, pair.Second), 0.02));
    }

    [Fact]
    public async Task The_receiver_leaves_the_residual_dispersion()
    {
        FibreSettings link = Linear with { AmplifierNoise = false, ResidualDispersionPsPerNm = 150 };
        Frame[] frames = RandomPair(2048);

        Assert.InRange(
            DifferenceDb((await SendOnTwoAsync(link, frames))[1], await SendAsync(link, frames[1])),
            -200,
            -55
        );
    }

    [Fact]
    public async Task Probes_with_the_same_symbols_meet_the_same_noise_and_the_distortion_of_a_test()
    {
        var link = new FibreSettings { Spans = 3, LaunchPowerDbm = 4 };
        Frame[] frames = RandomPair(32_768);

        IReadOnlyList<ReceivedFrame> tested = await SendOnTwoAsync(link, frames);
        IReadOnlyList<ReceivedFrame> probes = await new FibreChannel(link, 2).SendAsync(
            new ChannelQuery([frames[0], frames[0]], 1) { RepeatNoise = true },
            CancellationToken.None
        );

        Assert.Equal(probes[0].I, probes[1].I);
        Assert.Equal(DifferenceDb(tested[0], Sent(frames[0])), DifferenceDb(probes[0], Sent(frames[0])), 0.25);
    }

    [Fact]
    public async Task Frames_of_any_number_and_length_come_back_on_their_own_polarisation()
    {
        Frame[] frames = [RandomFrame(100), RandomFrame(301), .. RandomPair(64), RandomFrame(1)];

        IReadOnlyList<ReceivedFrame> received = await SendOnTwoAsync(Linear with { AmplifierNoise = false }, frames);

        Assert.Equal("XYXYX", string.Concat(received.Select(frame => frame.Polarisation)));
        Assert.All(frames.Zip(received), pair =>
            Assert.InRange(DifferenceDb(pair.Second, Sent(pair.First)), -200, -55)
        );
    }
}
