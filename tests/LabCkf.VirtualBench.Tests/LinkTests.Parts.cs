using System.Numerics;

namespace LabCkf.VirtualBench.Tests;

/// <summary>Cables, clocks and the scope's input.</summary>
public partial class LinkTests
{
    [Theory]
    [InlineData(0.53, 0, 10e9)]
    [InlineData(0, 2.01, -17.3e9)]
    [InlineData(19.97, 20.02, 27.1e9)]
    public void An_echo_adds_a_weak_late_copy(double txNs, double rxNs, double toneHz)
    {
        VirtualLinkSettings link = Wire with { TxEchoNs = txNs, TxEchoDb = -20, RxEchoNs = rxNs, RxEchoDb = -6.0206 };
        Complex Sent(double time) => Tone(time, toneHz) + (txNs > 0 ? 0.1 * Tone(time - (txNs * 1e-9), toneHz) : 0);
        AssertField(Capture(link, toneHz, length: 40_000), time =>
            Sent(time) + (rxNs > 0 ? 0.5 * Sent(time - (rxNs * 1e-9)) : 0)
        );
    }

    [Fact]
    public void Dispersion_holds_over_2000_km()
    {
        // 20 GHz is 0.1602776 nm at 1550 nm.
        const double AdvanceS = 34_000e-12 * 0.1602776;
        AssertField(Capture(Wire with { DispersionPsPerNm = 34_000 }, toneHz: 20e9, length: 30_000), time =>
            Tone(time + (AdvanceS / 2), 20e9)
        );
    }

    [Fact]
    public void Each_tributary_and_each_channel_has_its_own_delay_and_gain()
    {
        VirtualLinkSettings link = Dual with
        {
            TxDelaysPs = [3, -4990, 617, 5000],
            RxDelaysPs = [-5000, 7, 4321, -11],
            TxGainsDb = [0, -6.0206],
        };
        Dictionary<int, float[]> volts = CaptureBoth(link);
        AssertField(volts, time => new(Tone(time + 4997e-12).Real, 0.5 * Tone(time + 4983e-12).Imaginary));
        AssertField(volts, time => new(ToneY(time - 4938e-12).Real, ToneY(time - 4989e-12).Imaginary), firstChannel: 3);
    }

    [Theory]
    [InlineData(1, 45)]
    [InlineData(3, 135)]
    [InlineData(4, 180)]
    public void At_its_bandwidth_a_low_pass_is_3_db_down_and_lags_45_degrees_a_pole(int order, double lagDeg)
    {
        Complex Filtered(double time) => Tone(time - (lagDeg / 360 / ToneHz)) / Math.Sqrt(2);
        AssertField(Capture(Wire with { FilterOrder = order, TxBandwidthsHz = [0, ToneHz] }), time =>
            new(Tone(time).Real, Filtered(time).Imaginary)
        );
        AssertField(Capture(Wire with { FilterOrder = order, RxBandwidthsHz = [ToneHz] }), time =>
            new(Filtered(time).Real, Tone(time).Imaginary)
        );
    }

    [Fact]
    public void The_low_pass_follows_the_third_Butterworth_polynomial()
    {
        var s = new Complex(0, 27.1 / 18);
        AssertField(Capture(Wire with { TxBandwidthsHz = [18e9, 18e9] }, toneHz: 27.1e9), time =>
            Tone(time, 27.1e9) / ((s + 1) * ((s * s) + s + 1))
        );
    }

    [Fact]
    public void The_modulators_q_axis_can_lean() =>
        AssertField(Capture(Wire with { TxQuadratureErrorDeg = 5 }), time =>
            Tone(time).Real + Complex.FromPolarCoordinates(Tone(time).Imaginary, double.DegreesToRadians(85))
        );

    [Theory]
    [InlineData(3, 1e6)]
    [InlineData(40, 50e6)]
    public void Jitter_moves_the_sampling_instants(double peakPs, double rateHz) =>
        AssertField(Capture(Wire with { JitterPs = peakPs, JitterHz = rateHz }, length: 80_000), time =>
            Tone(time + (peakPs * 1e-12 * Math.Sin(Math.Tau * rateHz * time)))
        );

    [Fact]
    public void Wander_modulates_the_frequency()
    {
        // A swing of 10 MHz at 1 MHz has a modulation index of 10 rad.
        Dictionary<int, float[]> volts = Capture(Wire with { WanderHz = 10e6, WanderRateHz = 1e6 }, length: 80_000);
        Complex start = Field(volts)[0] / PeakV;
        AssertField(volts, time =>
            Tone(time) * start * Complex.FromPolarCoordinates(1, 10 * Math.Sin(Math.Tau * 1e6 * time))
        );
    }

    [Theory]
    [InlineData(80e9, 9e9, 1)]
    [InlineData(80e9, 23e9, 0.7071)]
    [InlineData(80e9, 60e9, 0)]
    [InlineData(40e9, 15e9, 1)]
    public void The_scope_passes_its_band_and_nothing_that_would_fold_from_beyond(
        double scopeHz,
        double offsetHz,
        double gain
    )
    {
        VirtualLinkSettings link = Wire with { ScopeBandwidthHz = 33e9, FrequencyOffsetHz = offsetHz };
        Assert.All(Field(Capture(link, scopeHz: scopeHz)), z => Assert.Equal(gain, z.Magnitude / PeakV, 0.006));
    }

    [Theory]
    [InlineData(128e9, 1)]
    [InlineData(80e9, 1)]
    [InlineData(32e9, 2)]
    [InlineData(24e9, 3)]
    [InlineData(4e9, 15.84)]
    public void A_slow_scope_folds_the_noise_of_its_whole_band_in(double scopeHz, double folds)
    {
        // Near 0 Hz land the bands around each multiple of the rate that the filter passes. One at its edge counts ½.
        VirtualLinkSettings link = Wire with { Noise = true, Light = false, SnrDb = 0, ScopeBandwidthHz = 32e9 };
        Complex[] field = Field(Capture(link, scopeHz: scopeHz, length: 400_000));
        double density =
            field.Chunk(64).Average(run => Math.Pow(run.Aggregate(Complex.Add).Magnitude, 2)) / 64 / scopeHz;
        double unfoldedDensity = 2 * link.ReceiverVrms * link.ReceiverVrms / link.SymbolRateBaud;
        Assert.Equal(1, density / unfoldedDensity / folds, 0.05);
    }

    [Fact]
    public void A_heterodyne_gives_the_real_part_at_the_intermediate_frequency()
    {
        Dictionary<int, float[]> volts = Capture(Wire with { Heterodyne = true, FrequencyOffsetHz = 19e9 });
        Assert.Equal(PeakV / 2, Line(Field(volts), 29e9).Magnitude, 1e-4);
        Assert.Equal(PeakV / 2, Line(Field(volts), -29e9).Magnitude, 1e-4);
        Assert.All(volts[2], volt => Assert.Equal(0, volt));
    }

    [Fact]
    public void A_single_photodiode_adds_the_signals_beat_with_itself()
    {
        // With Q all but gone, |E|² / 2A has a line of PeakV² / 8A at twice the tone, on each side.
        VirtualLinkSettings link = Wire with
        {
            Heterodyne = true,
            FrequencyOffsetHz = 19e9,
            LoToSignalDb = 20,
            TxGainsDb = [0, -200],
        };
        double oscillatorV = 10 * Math.Sqrt(2) * link.ReceiverVrms;
        Assert.Equal(PeakV * PeakV / (8 * oscillatorV), Line(Field(Capture(link)), 2 * ToneHz).Magnitude, 2e-5);
    }

    [Fact]
    public void Interleaved_converters_give_tones_and_images_of_the_stated_power()
    {
        Complex[] field =
        [
            .. Capture(Wire with { AdcSpurDb = -25, AdcImageDb = -30 }, toneHz: 3e9)[1]
                .Select(volt => new Complex(volt, 0)),
        ];
        double PowerAround(double hz) =>
            Enumerable.Range(1, 3).Sum(way => Math.Pow(Line(field, hz + (way * ScopeHz / 4)).Magnitude, 2));
        Assert.Equal(-25, 10 * Math.Log10(PowerAround(0) / Math.Pow(Wire.ReceiverVrms, 2)), 0.05);
        Assert.Equal(-30, 10 * Math.Log10(PowerAround(3e9) / Math.Pow(PeakV / 2, 2)), 0.05);
    }

    [Fact]
    public void A_list_of_more_than_four_is_refused() =>
        Assert.Contains(
            "link.rx_delays_ps",
            Assert.Throws<BadInputException>((Wire with { RxDelaysPs = [1, 2, 3, 4, 5] }).Validate).Message,
            StringComparison.Ordinal
        );
}
