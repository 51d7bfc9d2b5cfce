using System.Numerics;
using LabCkf.Channels;
using static LabCkf.Tests.FibreTrials;

namespace LabCkf.Tests;

/// <summary>Two polarisations in the fibre alone, against closed forms in the textbook's units.</summary>
public class ManakovTests
{
    private const int Size = 1024;

    // 17 ps/(nm·km) at 1550.04 nm, and 2 samples a symbol at 32 GBd.
    private const double Beta2Ps2PerKm = -21.6837,
        SamplePs = 15.625;

    // γ·P·L_eff over ten spans at 1 mW.
    private const double KerrRad = 10 * 1.27 * 1e-3 * 21.4976;

    private static readonly FibreSettings Plain = Quiet with { PmdPsPerSqrtKm = 0, LaunchPowerDbm = 0 };

    [Theory]
    [InlineData(1, 0)]
    [InlineData(0.01, 1.5)]
    [InlineData(1, 1)]
    public void Steady_light_turns_by_eight_ninths_of_the_power_of_both(double x, double y)
    {
        Complex turn = Complex.FromPolarCoordinates(1, 8.0 / 9 * KerrRad * ((x * x) + (y * y)));

        AssertBecomes(Plain, _ => (x, y), _ => (x * turn, y * turn), tolerance: 2e-4);
    }

    [Fact]
    public void A_pulse_on_one_polarisation_writes_its_power_on_the_phase_of_the_other()
    {
        static double Pulse(double ps) => 1.5 * Math.Exp(-ps * ps / 1e6);
        static Complex Turn(double ps) =>
            Complex.FromPolarCoordinates(1, 8.0 / 9 * KerrRad * (1 + (Pulse(ps) * Pulse(ps))));

        AssertBecomes(
            Plain with
            {
                DispersionPsPerNmKm = 0,
            },
            ps => (1, Pulse(ps)),
            ps => (Turn(ps), Pulse(ps) * Turn(ps)),
            tolerance: 5e-4
        );
    }

    [Fact]
    public void A_soliton_of_any_polarisation_needs_nine_eighths_of_the_power()
    {
        const double WidthPs = 60,
            PeakWatts = -9.0 / 8 * Beta2Ps2PerKm / (1.27 * WidthPs * WidthPs);
        static (Complex, Complex) Soliton(double ps, double rad) =>
            (
                Complex.FromPolarCoordinates(0.6 / Math.Cosh(ps / WidthPs), rad),
                Complex.FromPolarCoordinates(0.8 / Math.Cosh(ps / WidthPs), rad + 1)
            );

        AssertBecomes(
            Plain with
            {
                LossDbPerKm = 0,
                LaunchPowerDbm = 10 * Math.Log10(1e3 * PeakWatts),
                StepsPerSpan = 40,
            },
            ps => Soliton(ps, 0),
            ps => Soliton(ps, -Beta2Ps2PerKm * 1000 / (2 * WidthPs * WidthPs)),
            tolerance: 1e-3
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void The_differential_group_delay_is_Maxwellian_and_its_mean_grows_as_the_root_of_the_length(int spans)
    {
        const int Fibres = 3000;
        FibreSettings link = Quiet with
        {
            Spans = spans,
            GammaPerWattKm = 0,
            DispersionPsPerNmKm = 0,
            StepsPerSpan = 1,
            PmdPsPerSqrtKm = 0.3,
        };
        double meanPs = 0.3 * Math.Sqrt(100 * spans);

        double[] delays = [.. Enumerable.Range(0, Fibres).Select(seed => DgdPs(link with { PmdSeed = seed }) / meanPs)];

        // Three standard errors of the mean, and Kolmogorov and Smirnov's distance at 0.1%.
        Assert.Equal(1, delays.Average(), 3 * 0.422 / Math.Sqrt(Fibres));
        double below = 0;
        for (double x = 0.0005; x < 3; x += 0.001)
        {
            below += 0.001 * 32 / (Math.PI * Math.PI) * x * x * Math.Exp(-4 * x * x / Math.PI);
            Assert.Equal(below, delays.Count(delay => delay < x) / (double)Fibres, 1.95 / Math.Sqrt(Fibres));
        }
    }

    [Fact]
    public void More_steps_refine_the_same_fibre()
    {
        FibreSettings link = Quiet with { GammaPerWattKm = 0, DispersionPsPerNmKm = 0 };

        Assert.Equal(DgdPs(link with { StepsPerSpan = 1 }), DgdPs(link with { StepsPerSpan = 37 }), 0.05);
    }

    // Jones matrix eigenanalysis. A lossless matrix of determinant 1 is fixed by what it makes of X, and between two
    // close frequencies the product of those two states has the real part cos(π·Δf·DGD).
    private static double DgdPs(FibreSettings link)
    {
        const int Samples = 32;
        Complex Tone(int n) => Complex.FromPolarCoordinates(1, Math.Tau * n / Samples);
        ReceivedFrame x = Field(Enumerable.Range(0, Samples).Select(n => 1 + Tone(n))),
            y = Field(new Complex[Samples]);
        Propagate(link, x, y);
        Complex Line(ReceivedFrame field, int bin) =>
            FibreTrials.Samples(field).Select((z, n) => z * Tone(-bin * n)).Aggregate(Complex.Add) / Samples;
        double chord = double.Hypot((Line(x, 1) - Line(x, 0)).Magnitude, (Line(y, 1) - Line(y, 0)).Magnitude);
        return 2 * Math.Asin(chord / 2) * Samples * SamplePs / Math.PI;
    }

    private static void AssertBecomes(
        FibreSettings link,
        Func<double, (Complex X, Complex Y)> launched,
        Func<double, (Complex X, Complex Y)> expected,
        double tolerance
    )
    {
        double[] timesPs = [.. Enumerable.Range(-Size / 2, Size).Select(n => n * SamplePs)];
        ReceivedFrame x = Field(timesPs.Select(ps => launched(ps).X)),
            y = Field(timesPs.Select(ps => launched(ps).Y));

        Propagate(link, x, y);

        Assert.InRange(Samples(x).Zip(timesPs, (z, ps) => (z - expected(ps).X).Magnitude).Max(), 0, tolerance);
        Assert.InRange(Samples(y).Zip(timesPs, (z, ps) => (z - expected(ps).Y).Magnitude).Max(), 0, tolerance);
    }
}
