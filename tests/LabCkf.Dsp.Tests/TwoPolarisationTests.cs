using LabCkf.VirtualBench;
using static LabCkf.Dsp.Tests.LabLink;

namespace LabCkf.Dsp.Tests;

public class TwoPolarisationTests
{
    private static readonly VirtualLinkSettings Both = Clean with { Polarisations = 2, PolarisationPhaseDeg = 50 };
    private static readonly Trial FourOutputs = Upload(Multiplexing.FourOutputs);
    private static readonly Trial Emulated = Upload(Multiplexing.DelayAndAdd);
    private static readonly Trial Single = Upload();

    [Theory]
    [InlineData(45, 0, 0, 0)]
    [InlineData(20, 30, 0, 0)]
    [InlineData(70, 5, 3e5, 0)]
    [InlineData(6, 0, 0, 2500)]
    public void Each_polarisation_has_the_SNR_of_the_line(double degrees, double dgdPs, double radPerS, double skewPs)
    {
        VirtualLinkSettings link = Both with
        {
            PolarisationDeg = degrees,
            DgdPs = dgdPs,
            PolarisationRadPerS = radPerS,
            RxDelaysPs = [0, 4, skewPs, skewPs + 11],
        };

        Reception reception = FourOutputs.Through(link, channels: 4);

        LinkReport found = FourOutputs.Reaches(SnrDb, reception);
        Assert.Equal(2, found.Polarisations.Count);
        Assert.Equal(2 * radPerS, found.PolarisationRadPerSecond, 0.4 * radPerS);
        Assert.Equal(
            [.. Enumerable.Repeat(Polarisation.X, 14), .. Enumerable.Repeat(Polarisation.Y, 14)],
            reception.Frames.Select(frame => frame.Polarisation.Value)
        );
    }

    [Theory]
    [InlineData(0.3, 30)]
    [InlineData(0.4, 0)]
    [InlineData(150.016, 45)]
    [InlineData(12, 90)]
    public void An_emulators_copy_is_never_added(double delayNs, double degrees)
    {
        Capture capture = Single.Capture(Clean with { EmulatorDelayNs = delayNs, PolarisationDeg = degrees }, 4);

        LinkReport asOne = Single.Reaches(SnrDb, new Receiver().Receive(capture, Single.Upload));
        LinkReport asTwo = Emulated.Reaches(SnrDb, new Receiver().Receive(capture, Emulated.Upload));

        Assert.Equal(delayNs, asOne.CopyDelaySeconds.Value * 1e9, 0.01);
        Assert.Equal(delayNs, asTwo.CopyDelaySeconds.Value * 1e9, 0.01);
    }

    [Theory]
    [InlineData(0, 1.5)]
    [InlineData(0, 8)]
    [InlineData(8, 0)]
    public void A_faint_second_arrival_is_not_taken_for_the_copy(double degrees, double echoNs)
    {
        VirtualLinkSettings link = Clean with { PolarisationDeg = degrees, RxEchoNs = echoNs, RxEchoDb = -11 };

        Assert.All((ulong[])[1, 2, 3], seed =>
        {
            LinkReport found = Single.Reaches(SnrDb, Single.Through(link with { EmulatorDelayNs = 2.8 }, 4, seed));

            Assert.Equal(2.8, found.CopyDelaySeconds.Value * 1e9, 0.01);
        });
    }

    /// <summary>As a trainer's frames do. The emulator's delay is one frame and its guard, and three symbols.</summary>
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Frames_that_share_their_symbols_do_not_join_the_polarisations(bool fourOutputs)
    {
        Frame[] frames = [.. Enumerable.Repeat(Trial.QamFrames(1, 512)[0], 58)];
        Trial trial = fourOutputs
            ? Upload(Multiplexing.FourOutputs, frames, frames)
            : Upload(Multiplexing.DelayAndAdd, frames);
        VirtualLinkSettings link = Both with { PolarisationDeg = 35, EmulatorDelayNs = fourOutputs ? 0 : 531 / 32.0 };

        Reception reception = trial.Through(link, channels: 4);

        Assert.True(reception.Accepted, reception.Rejection?.Message);
        Assert.InRange(trial.Measure(reception, 32).SnrDb - SnrDb, -0.35, 0.1);
    }

    [Fact]
    public void A_missing_polarisation_is_named()
    {
        Capture onlyX = (FourOutputs with { Upload = FourOutputs.Upload with { Y = null } }).Capture(Clean, 4);

        Assert.Contains("but not its Y", new Receiver().Receive(onlyX, FourOutputs.Upload).Rejection.Message);
        Assert.Contains("no delayed copy", Emulated.Through(Clean with { PolarisationDeg = 40 }, 4).Rejection.Message);
    }

    [Fact]
    public void Two_scope_channels_behind_an_emulator_are_named() =>
        Assert.Contains(
            "four scope channels",
            Single.Through(Clean with { EmulatorDelayNs = 10, PolarisationDeg = 45, SnrDb = 12 }).Rejection.Message
        );

    [Fact]
    public void The_realistic_link_gives_up_all_that_it_has()
    {
        VirtualLinkSettings link = LinkPresets.Realistic with { Polarisations = 2 };

        Reception reception = FourOutputs.Through(link, channels: 4);

        Assert.True(reception.Accepted, reception.Rejection?.Message);
        Assert.All(reception.Link.Polarisations, found =>
        {
            Assert.InRange(link.SnrDb - found.SnrDb, 0, 0.5);
            Assert.Equal(
                [link.RxEchoNs, link.TxEchoNs],
                found.Reflections.Select(each => Math.Round(each.DelaySeconds * 1e9, 1))
            );
        });
    }
}
