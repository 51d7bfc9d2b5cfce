using System.Numerics;

namespace LabCkf.VirtualBench.Tests;

/// <summary>
/// Each effect alone, against its closed form. The drive is a complex tone unless a test says otherwise.
/// </summary>
public partial class LinkTests
{
    private const double AwgHz = 64e9,
        ScopeHz = 80e9,
        ToneHz = 10e9,
        PeakV = 0.2;
    private const int Loop = 640,
        Record = 8000;
    private static readonly VirtualLinkSettings Wire = VirtualLinkSettings.Ideal with
    {
        Noise = false,
        RandomDelay = false,
        ReceiverVrms = 0.0625,
    };

    [Theory]
    [InlineData(0.1e9, 80e9)]
    [InlineData(17.3e9, 80e9)]
    [InlineData(-22.7e9, 100e9)]
    [InlineData(28.1e9, 73.1e9)]
    [InlineData(1e9, 50e6)]
    public void The_loop_is_interpolated_to_better_than_minus_50_db(double toneHz, double scopeHz) =>
        AssertField(Capture(Wire, toneHz, scopeHz: scopeHz), time => Tone(time, toneHz), scopeHz);

    [Fact]
    public void A_fast_clock_samples_early() =>
        AssertField(Capture(Wire with { ClockPpm = 200 }), time => Tone(time / 1.0002));

    [Theory]
    [InlineData(2, 0)]
    [InlineData(-830, 0)]
    [InlineData(0, 7)]
    public void Skew_delays_q(double skewPs, double txSkewPs) =>
        AssertField(Capture(Wire with { SkewPs = skewPs, TxSkewPs = txSkewPs }), time => new Complex(
            Tone(time).Real,
            Tone(time - ((skewPs + txSkewPs) * 1e-12)).Imaginary
        ));

    [Fact]
    public void The_dac_is_3_db_down_at_its_bandwidth() =>
        AssertField(Capture(Wire with { DacBandwidthHz = ToneHz }), time => Tone(time) / Math.Sqrt(2));

    [Fact]
    public void Imbalance_leaves_an_image_of_the_textbook_size()
    {
        Complex[] field = Field(Capture(Wire with { ImbalanceDb = 1, QuadratureErrorDeg = 5 }));
        double gain = Math.Pow(10, 1 / 20.0),
            cross = 2 * gain * double.CosPi(5 / 180.0);
        Assert.Equal(
            Math.Sqrt((1 + (gain * gain) - cross) / (1 + (gain * gain) + cross)),
            (Line(field, -ToneHz) / Line(field, ToneHz)).Magnitude,
            1e-4
        );
    }

    [Fact]
    public void A_quadrature_error_narrows_the_angle_between_the_axes() =>
        AssertField(Capture(Wire with { QuadratureErrorDeg = 5 }), time => new Complex(
            Tone(time).Real,
            PeakV * Math.Cos(Tone(time).Phase - double.DegreesToRadians(85))
        ));

    [Fact]
    public void Cables_can_be_inverted_offset_and_crossed() =>
        AssertField(
            Capture(Wire with { InvertQ = true, DcOffsetIV = 0.03, DcOffsetQV = -0.01, SwapIq = true }),
            time => new Complex(-Tone(time).Imaginary - 0.01, Tone(time).Real + 0.03)
        );

    [Fact]
    public void The_modulator_gives_the_Bessel_harmonics()
    {
        // The peak is 1 rad, and sin(cos x) = 2 J1(1) cos x − 2 J3(1) cos 3x + ...
        Complex[] field = Field(Capture(Wire with { VPiV = PeakV * Math.PI / 2 }, toneHz: 1e9));
        Assert.Equal(2 * 0.4400506 * PeakV, Line(field, 1e9).Magnitude, 1e-4);
        Assert.Equal(2 * 0.0195634 * PeakV, Line(field, -3e9).Magnitude, 1e-4);
    }

    [Fact]
    public void The_frequency_offset_moves_the_tone_up()
    {
        Complex[] field = Field(Capture(Wire with { FrequencyOffsetHz = 930e6 }));
        Assert.Equal(PeakV, Line(field, ToneHz + 930e6).Magnitude, 1e-4);
    }

    [Fact]
    public void Dispersion_makes_higher_frequencies_arrive_earlier()
    {
        // 10 GHz is 0.08014 nm at 1550 nm, so 1700 ps/nm advances it by 136.2 ps. The phase is half of ω times that.
        const double AdvanceS = 1700e-12 * 0.080139;
        AssertField(Capture(Wire with { DispersionPsPerNm = 1700 }), time => Tone(time + (AdvanceS / 2)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(100)]
    public void The_phase_walks_by_two_pi_linewidth_per_second(int lag)
    {
        Complex[] field = Field(Capture(Wire with { LinewidthHz = 1e6 }, toneHz: 0, length: 1_000_000));
        double variance = Enumerable
            .Range(0, field.Length - lag)
            .Average(n => Math.Pow((field[n + lag] / field[n]).Phase, 2));
        Assert.Equal(1, variance / (2 * Math.PI * 1e6 * lag / ScopeHz), 0.005 * Math.Sqrt(lag));
    }

    [Fact]
    public void Polarisation_shares_the_field_between_the_channel_pairs()
    {
        Dictionary<int, float[]> volts = Capture(Wire with { PolarisationDeg = 60, PolarisationPhaseDeg = 90 });
        AssertField(volts, time => Tone(time) / 2);
        AssertField(volts, time => Tone(time) * new Complex(0, Math.Sqrt(0.75)), firstChannel: 3);
    }

    [Theory]
    [InlineData(80e9, 0, 1, 17)]
    [InlineData(128e9, 0, 1, 17)]
    [InlineData(80e9, -3, 1, 14)]
    [InlineData(80e9, 0, 0.5, 10.98)]
    public void Es_over_N0_follows_power_and_drive_at_any_sample_rate(
        double scopeHz,
        double powerDbm,
        double drive,
        double expectedDb
    )
    {
        // Averaging over one symbol is the matched filter for a constant drive.
        // It spans a whole number of samples at 16 GBd.
        VirtualLinkSettings link = Wire with
        {
            Noise = true,
            SymbolRateBaud = 16e9,
            ReferenceDriveVrms = PeakV / Math.Sqrt(2) / drive,
        };
        Complex[] field = Field(Capture(link, toneHz: 0, scopeHz, length: 800_000, powerDbm));
        Complex[] symbols = [.. field.Chunk((int)(scopeHz / 16e9)).Select(samples => samples.Aggregate(Complex.Add))];
        Complex mean = symbols.Aggregate(Complex.Add) / symbols.Length;
        Assert.Equal(
            expectedDb,
            10
                * Math.Log10(
                    Math.Pow(mean.Magnitude, 2) / symbols.Average(symbol => Math.Pow((symbol - mean).Magnitude, 2))
                ),
            0.05
        );
    }

    [Fact]
    public void The_dac_adds_a_twelfth_of_its_step_squared()
    {
        var random = new Numerics.SeededRandom(3);
        float[] drive = [.. Enumerable.Range(0, 50_000).Select(_ => (float)((2 * random.NextDouble()) - 1))],
            volts = null;
        new LinkCapture(Wire with { DacBits = 5 }, new ScopeRequest(AwgHz, drive.Length, [1]), 1).Run(
            new([.. drive], AwgHz, 2, 0),
            null,
            0,
            (_, span) => volts = span.ToArray()
        );
        Assert.Equal(1, drive.Zip(volts, (sent, seen) => Math.Pow(seen - sent, 2)).Average() * 12 * 15 * 15, 0.02);
    }

    [Fact]
    public void The_adc_rounds_to_its_step_and_clips_at_its_rails()
    {
        float[] volts = [.. Enumerable.Range(-500, 1001).Select(step => step * 0.00123f)];
        var trace = new ScopeTrace(volts, 1, centreV: 0.1, voltsPerWord: 1.0 / 65536, bits: 6, railWord: 32768);
        Assert.Equal(
            volts.Select(volt => (short)(1024 * Math.Clamp(Math.Round((volt - 0.1) * 64), -32, 31))),
            trace.Words.ToArray()
        );
    }

    [Fact]
    public void An_electrical_link_passes_the_volts_and_ignores_the_optics() =>
        AssertField(
            Capture(
                Wire with
                {
                    Optical = false,
                    ReceiverVrms = 1,
                    VPiV = 0.1,
                    LinewidthHz = 1e9,
                    FrequencyOffsetHz = 1e9,
                    PolarisationDeg = 45,
                    DispersionPsPerNm = 100,
                },
                powerDbm: -50
            ),
            time => Tone(time)
        );

    [Fact]
    public void The_delay_is_unknown_but_fixed_by_the_seed()
    {
        double Delay(ulong seed) =>
            Line(Field(Capture(Wire with { RandomDelay = true }, toneHz: 0.1e9, seed: seed)), 0.1e9).Phase / Math.Tau;
        Assert.Equal(Delay(1), Delay(1));
        Assert.Equal(4, Enumerable.Range(1, 40).Select(seed => Math.Floor(4 * Delay((ulong)seed))).Distinct().Count());
    }

    private static Complex Tone(double timeS, double toneHz = ToneHz) =>
        Complex.FromPolarCoordinates(PeakV, Math.Tau * toneHz * timeS);

    private static Dictionary<int, float[]> Capture(
        VirtualLinkSettings link,
        double toneHz = ToneHz,
        double scopeHz = ScopeHz,
        int length = Record,
        double powerDbm = 0,
        ulong seed = 1
    )
    {
        AwgOutput Axis(Func<Complex, double> part) =>
            new(
                [.. Enumerable.Range(0, Loop).Select(n => (float)(part(Tone(n / AwgHz, toneHz)) / 0.25))],
                AwgHz,
                0.5,
                0
            );
        Dictionary<int, float[]> volts = [];
        new LinkCapture(link, new ScopeRequest(scopeHz, length, [1, 2, 3, 4]), seed).Run(
            Axis(z => z.Real),
            Axis(z => z.Imaginary),
            powerDbm,
            (channel, span) => volts.Add(channel, span.ToArray())
        );
        return volts;
    }

    private static Complex[] Field(Dictionary<int, float[]> volts, int firstChannel = 1) =>
        [.. volts[firstChannel].Zip(volts[firstChannel + 1], (i, q) => new Complex(i, q))];

    private static Complex Line(Complex[] field, double frequencyHz) =>
        field
            .Select((z, n) => z * Complex.FromPolarCoordinates(1, -Math.Tau * frequencyHz * n / ScopeHz))
            .Aggregate(Complex.Add) / field.Length;

    private static void AssertField(
        Dictionary<int, float[]> volts,
        Func<double, Complex> expected,
        double scopeHz = ScopeHz,
        int firstChannel = 1
    )
    {
        double[] errors =
        [
            .. Field(volts, firstChannel).Select((z, n) => (z - expected(n / scopeHz)).Magnitude / PeakV),
        ];
        Assert.InRange(10 * Math.Log10(errors.Average(error => error * error)), double.NegativeInfinity, -50);
        Assert.InRange(errors.Max(), 0, 0.01);
    }
}
