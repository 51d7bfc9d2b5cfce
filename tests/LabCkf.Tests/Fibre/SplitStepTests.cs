using System.Numerics;
using CsCheck;
using LabCkf.Channels;
using LabCkf.Numerics;
using static LabCkf.Tests.FibreTrials;

namespace LabCkf.Tests;

/// <summary>Each effect against its closed form, in the textbook's units.</summary>
public class SplitStepTests
{
    private const int Size = 1024;

    // 17 ps/(nm·km) at 1550.04 nm, and 2 samples a symbol at 32 GBd.
    private const double Beta2Ps2PerKm = -21.6837,
        SamplePs = 15.625;

    [Fact]
    public void The_FFT_is_the_Fourier_sum_at_both_vector_widths_and_its_inverse_undoes_it() =>
        Gen.Select(Gen.Int[5, 12], Gen.ULong)
            .SampleSeeded(20, (bits, seed) =>
            {
                AssertTransforms<Lanes512>(1 << bits, seed);
                AssertTransforms<LanesNative>(1 << bits, seed);
            });

    [Theory]
    [InlineData(1, 0)]
    [InlineData(-1, 0)]
    [InlineData(1, 0.75)]
    public void Dispersion_broadens_and_chirps_a_Gaussian_pulse(int sign, double inlineCompensation)
    {
        const double WidthPs = 60;
        var squaredWidth = new Complex(WidthPs * WidthPs, -sign * Beta2Ps2PerKm * 1000 * (1 - inlineCompensation));

        AssertBecomes(
            Quiet with
            {
                GammaPerWattKm = 0,
                DispersionPsPerNmKm = 17 * sign,
                InlineCompensation = inlineCompensation,
            },
            ps => Math.Exp(-ps * ps / (2 * WidthPs * WidthPs)),
            ps => WidthPs / Complex.Sqrt(squaredWidth) * Complex.Exp(-ps * ps / (2 * squaredWidth)),
            tolerance: 2e-4
        );
    }

    [Theory]
    [InlineData(0, 100, 7)]
    [InlineData(0.2, 21.4976, 1)]
    [InlineData(0.2, 21.4976, 30)]
    [InlineData(0.5, 8.6858, 10)]
    public void The_Kerr_effect_turns_each_sample_by_its_power_over_the_length_that_loss_leaves(
        double lossDbPerKm,
        double effectiveKm,
        int steps
    )
    {
        static double Shape(double ps) => 1.5 * Math.Exp(-ps * ps / 1e6);

        AssertBecomes(
            Quiet with
            {
                DispersionPsPerNmKm = 0,
                LaunchPowerDbm = 0,
                LossDbPerKm = lossDbPerKm,
                StepsPerSpan = steps,
            },
            ps => Shape(ps),
            ps => Complex.FromPolarCoordinates(Shape(ps), 10 * 1.27 * 1e-3 * effectiveKm * Shape(ps) * Shape(ps)),
            tolerance: 5e-4
        );
    }

    [Fact]
    public void Together_they_hold_a_soliton_in_shape()
    {
        const double WidthPs = 60,
            PeakWatts = -Beta2Ps2PerKm / (1.27 * WidthPs * WidthPs);

        AssertBecomes(
            Quiet with
            {
                LossDbPerKm = 0,
                LaunchPowerDbm = 10 * Math.Log10(1e3 * PeakWatts),
                StepsPerSpan = 40,
            },
            ps => 1 / Math.Cosh(ps / WidthPs),
            ps => Complex.FromPolarCoordinates(1 / Math.Cosh(ps / WidthPs), 1.27 * PeakWatts * 1000 / 2),
            tolerance: 1e-3
        );
    }

    [Fact]
    public void With_loss_and_dispersion_two_tones_mix_at_the_four_wave_efficiency()
    {
        // Tones at 0 and f make one at 2f, of amplitude γP·|1 − exp(−αL + jΔβL)|/|α − jΔβ|, where Δβ = β₂(2πf)².
        const int Bin = 160;
        const double Alpha = 0.0460517,
            Watts = 1e-5;
        double mismatchPerKm = Beta2Ps2PerKm * Math.Pow(Math.Tau * Bin / (Size * SamplePs), 2);
        double expected =
            1.27
            * Watts
            * (
                (1 - Complex.Exp(100 * new Complex(-Alpha, mismatchPerKm))) / new Complex(Alpha, -mismatchPerKm)
            ).Magnitude;
        Complex Tone(int bin, int n) => Complex.FromPolarCoordinates(1, Math.Tau * bin * n / Size);
        ReceivedFrame field = Field(Enumerable.Range(0, Size).Select(n => 1 + Tone(Bin, n)));

        Propagate(Quiet with { Spans = 1, LaunchPowerDbm = -20, StepsPerSpan = 40 }, field);

        Assert.Equal(
            1,
            Samples(field).Select((z, n) => z * Tone(-2 * Bin, n)).Aggregate(Complex.Add).Magnitude / Size / expected,
            0.01
        );
    }

    [Fact]
    public void Steps_lie_in_order_within_the_span_and_their_weights_add_to_one() =>
        Gen.Select(SeededSampling.Between(-7, 1.54), Gen.Int[1, 20_000])
            .SampleSeeded(40, (logLoss, count) =>
            {
                KerrPoint[] steps = SpanSteps.Of(Math.Pow(10, logLoss), count);
                double[] positions = [0, .. steps.Select(step => step.Position), 1];

                Assert.Equal(1, steps.Sum(step => step.Weight), 1e-6);
                Assert.DoesNotContain(positions.Zip(positions[1..]), pair => !(pair.First < pair.Second));
            });

    private static void AssertBecomes(
        FibreSettings link,
        Func<double, Complex> launched,
        Func<double, Complex> expected,
        double tolerance
    )
    {
        double[] timesPs = [.. Enumerable.Range(-Size / 2, Size).Select(n => n * SamplePs)];
        ReceivedFrame field = Field(timesPs.Select(launched));

        Propagate(link, field);

        Assert.InRange(Samples(field).Zip(timesPs, (z, ps) => (z - expected(ps)).Magnitude).Max(), 0, tolerance);
    }

    private static void AssertTransforms<T>(int size, ulong seed)
        where T : unmanaged, ILanes<T>
    {
        var fft = new ScrambledFft(size);
        var signal = new ReceivedFrame(new float[size], new float[size]);
        GaussianNoise.Fill(seed, 1, signal.I, signal.Q);
        var work = new ReceivedFrame([.. signal.I], [.. signal.Q]);

        fft.Forward<T>(work.I, work.Q);
        Assert.All(Enumerable.Range(0, 32).Select(n => n * 37 % size), place =>
            Assert.InRange(
                (new Complex(work.I[place], work.Q[place]) - fft.ForwardReference(signal.I, signal.Q, place)).Magnitude,
                0,
                2e-6 * Math.Sqrt(size)
            )
        );
        fft.Inverse<T>(work.I, work.Q);
        Assert.InRange(DifferenceDb(work, signal), -200, -125);
    }
}
