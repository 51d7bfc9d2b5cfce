using LabCkf.VirtualBench;
using static LabCkf.Dsp.Tests.LabLink;

namespace LabCkf.Dsp.Tests;

/// <summary>What benches have and nobody states. Each is found, named and undone.</summary>
public class RealLinkTests
{
    private static readonly Trial Sent = Upload();

    [Fact]
    public void A_clean_link_has_no_findings()
    {
        LinkReport link = Sent.Reaches(SnrDb, Sent.Through(Clean with { PolarisationDeg = 25 }, channels: 4));

        Assert.Empty(link.Reflections);
        Assert.Empty(link.Spurs);
        Assert.Null(link.CopyDelaySeconds);
        Assert.Null(link.ConverterImageDb);
        Assert.Equal([0, 0, 0], [link.ClockWanderSeconds, link.FrequencyWanderHz, link.PolarisationRadPerSecond]);
    }

    [Theory]
    [InlineData(0.4, -20, true)]
    [InlineData(19.7, -14, true)]
    [InlineData(3.14, -17, false)]
    public void A_reflection_at_either_end_is_cancelled(double delayNs, double levelDb, bool atTransmitter)
    {
        VirtualLinkSettings echoing = atTransmitter
            ? Clean with
            {
                TxEchoNs = delayNs,
                TxEchoDb = levelDb,
            }
            : Clean with
            {
                RxEchoNs = delayNs,
                RxEchoDb = levelDb,
            };

        // Undoing an echo e raises the noise by 1/(1 − e²), unless the noise came through the echo too.
        double lossDb = atTransmitter ? -10 * Math.Log10(1 - Math.Pow(10, levelDb / 10)) : 0;
        Reflection found = Assert.Single(Sent.Reaches(SnrDb - lossDb, Sent.Through(echoing)).Reflections);

        Assert.Equal(delayNs, found.DelaySeconds * 1e9, 0.01);
        Assert.Equal(levelDb, found.LevelDb, 0.7);
    }

    [Theory]
    [InlineData(900, 0.2)]
    [InlineData(-34_000, 7)]
    [InlineData(0, -20)]
    public void Dispersion_and_a_wide_offset_are_found_once(double psPerNm, double offsetGHz)
    {
        VirtualLinkSettings link = Clean with
        {
            DispersionPsPerNm = psPerNm,
            FrequencyOffsetHz = offsetGHz * 1e9,
            LinewidthHz = 10e3,
        };
        var receiver = new Receiver();

        foreach (ulong seed in (ulong[])[1, 2])
        {
            LinkReport found = Sent.Reaches(SnrDb, receiver.Receive(Sent.Capture(link, seed: seed), Sent.Upload));

            Assert.Equal(
                (Trial.Format with { DispersionPsPerNm = psPerNm }).DispersionSymbols,
                found.DispersionSymbols,
                0.2
            );
            Assert.Equal(link.FrequencyOffsetHz, found.FrequencyOffsetHz, 2e6);
        }
    }

    [Fact]
    public void One_channel_will_do_only_if_the_lasers_are_far_enough_apart()
    {
        VirtualLinkSettings link = Clean with { Heterodyne = true, FrequencyOffsetHz = 18.5e9 };

        // The noise on the other side of the local oscillator folds in.
        Sent.Reaches(SnrDb - 3.01, Sent.Through(link, channels: 1));
        Assert.Contains(
            "17.6 GHz apart or more",
            Sent.Through(link with { FrequencyOffsetHz = 6e9 }, 1).Rejection.Message
        );
    }

    [Theory]
    [InlineData(40, 600)]
    [InlineData(45, -4900)]
    [InlineData(13, 4000)]
    public void Long_cables_on_one_polarisation_are_no_emulator(double degrees, double skewPs)
    {
        VirtualLinkSettings link = Clean with { PolarisationDeg = degrees, RxDelaysPs = [0, 9, skewPs, skewPs - 20] };

        LinkReport found = Sent.Reaches(SnrDb, Sent.Through(link, channels: 4));

        Assert.Equal(skewPs, found.PairSkewSeconds.Value * 1e12, 8.0);
    }

    [Fact]
    public void A_skew_of_nanoseconds_at_the_transmitter_is_named() =>
        Assert.Matches(
            "about 4(499|500|501) ps after I",
            Sent.Through(Clean with { TxSkewPs = 4500 }).Rejection.Message
        );

    [Theory]
    [InlineData(1.5)]
    [InlineData(8)]
    public void Jitter_is_followed(double peakPs)
    {
        LinkReport found = Sent.Reaches(SnrDb, Sent.Through(Clean with { JitterPs = peakPs, JitterHz = 2.5e6 }));

        Assert.InRange(found.ClockWanderSeconds * 1e12 / (2 * peakPs), 0.8, 1.35);
    }

    [Fact]
    public void Spurs_are_cancelled()
    {
        LinkReport found = Sent.Reaches(SnrDb, Sent.Through(Clean with { AdcWays = 8, AdcSpurDb = -18 }));

        Assert.Equal(10e9, found.Spurs[0].FrequencyHz, 1e3);
    }

    [Fact]
    public void Unequal_converters_are_evened_out()
    {
        LinkReport found = Sent.Reaches(SnrDb, Sent.Through(Clean with { AdcImageDb = -24 }));

        Assert.Equal(-24, found.ConverterImageDb.Value, 1.5);
    }

    [Fact]
    public void I_and_Q_half_a_symbol_apart_cost_nothing() =>
        Sent.Reaches(26, Sent.Through(Clean with { TxSkewPs = 16, SnrDb = 26, LinewidthHz = 10e3 }));

    [Fact]
    public void A_narrower_Q_is_named()
    {
        LinkReport found = Sent.Through(Clean with { TxBandwidthsHz = [30e9, 14e9] }).Link;

        // Third-order Butterworth filters, at 0.42 of the symbol rate.
        static double FallDb(double bandwidthHz) => 10 * Math.Log10(1 + Math.Pow(0.42 * 32e9 / bandwidthHz, 6));
        Assert.Equal(FallDb(30e9) - FallDb(14e9), found.TransmitterIq.EdgeGainDb, 0.5);
    }

    [Theory]
    [InlineData(10e6, 400e3)]
    [InlineData(80e6, 1e6)]
    public void Wander_is_not_linewidth(double wanderHz, double rateHz)
    {
        LinkReport found = Sent.Through(Clean with { WanderHz = wanderHz, WanderRateHz = rateHz }).Link;

        Assert.InRange(found.LinewidthHz, 65e3, 150e3);
        Assert.InRange(found.FrequencyWanderHz / wanderHz, 0.6, 2.2);
    }

    [Fact]
    public void A_signal_outside_the_scopes_band_is_named() =>
        Assert.True(Sent.Through(Clean with { FrequencyOffsetHz = 29e9 }).Link.ExceedsBand);

    /// <summary>
    /// Frames that repeat would let a filter average the noise away, and a low SNR makes that tempting.
    /// </summary>
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void With_every_remedy_at_work_the_noise_is_not_fitted_away(bool framesRepeat)
    {
        const double LowSnrDb = 9;
        Frame[] frames = Trial.QamFrames(29, 1024, order: 16);
        Trial trial = Upload(frames: framesRepeat ? [.. frames.Select(_ => frames[0])] : frames);
        VirtualLinkSettings link = Clean with { SnrDb = LowSnrDb, LinewidthHz = 0, PolarisationDeg = 30 };
        VirtualLinkSettings troubled = link with
        {
            RxEchoNs = 4.5,
            RxEchoDb = -14,
            JitterPs = 4,
            JitterHz = 2e6,
            AdcWays = 8,
            AdcSpurDb = -15,
            PolarisationRadPerS = 3e5,
            DgdPs = 15,
        };

        // The same seed gives both the same noise, and none of these troubles adds any.
        double cleanDb = trial.Measure(trial.Through(link, channels: 4)).SnrDb;
        Reception reception = trial.Through(troubled, channels: 4);

        Assert.NotEmpty(reception.Link.Reflections);
        Assert.InRange(trial.Measure(reception).SnrDb - cleanDb, -0.3, 0.05);
        Assert.Equal(LowSnrDb, cleanDb, 0.1);
    }
}
