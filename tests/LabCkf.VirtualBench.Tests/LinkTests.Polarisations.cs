using System.Numerics;

namespace LabCkf.VirtualBench.Tests;

/// <summary>Two polarisations. Y is driven by a tone of its own.</summary>
public partial class LinkTests
{
    private const double ToneYHz = -6.3e9;

    private static VirtualLinkSettings Dual => Wire with { Polarisations = 2 };

    [Fact]
    public void Two_polarisations_turn_together_through_a_unitary_matrix()
    {
        VirtualLinkSettings link = Dual with
        {
            PolarisationDeg = 30,
            PolarisationPhaseDeg = 90,
            PolarisationRadPerS = 2e7,
        };
        static double Angle(double time) => (Math.PI / 6) + (2e7 * time);
        Dictionary<int, float[]> volts = CaptureBoth(link);
        AssertField(volts, time => (Tone(time) * Math.Cos(Angle(time))) - (ToneY(time) * Math.Sin(Angle(time))));
        AssertField(
            volts,
            time =>
                Complex.ImaginaryOne * ((Tone(time) * Math.Sin(Angle(time))) + (ToneY(time) * Math.Cos(Angle(time)))),
            firstChannel: 3
        );
    }

    [Fact]
    public void The_slow_axis_is_late_by_the_differential_group_delay()
    {
        Dictionary<int, float[]> volts = CaptureBoth(Dual with { DgdPs = 14, DgdAxisDeg = 0 });
        AssertField(volts, time => Tone(time - 7e-12));
        AssertField(volts, time => ToneY(time + 7e-12), firstChannel: 3);
    }

    [Fact]
    public void Between_the_axes_one_polarisation_leaks_into_the_other()
    {
        Dictionary<int, float[]> volts = Capture(Wire with { DgdPs = 14 });
        AssertField(volts, time => (Tone(time - 7e-12) + Tone(time + 7e-12)) / 2);
        AssertField(volts, time => (Tone(time - 7e-12) - Tone(time + 7e-12)) / 2, firstChannel: 3);
    }

    [Fact]
    public void Both_polarisations_share_the_lasers()
    {
        Dictionary<int, float[]> volts = CaptureBoth(Dual with { LinewidthHz = 10e6, FrequencyOffsetHz = 5e9 });
        Complex[] x = Field(volts);
        AssertField(volts, time => ToneY(time) * x[(int)Math.Round(time * ScopeHz)] / Tone(time), firstChannel: 3);
    }

    [Fact]
    public void An_emulator_sends_a_late_copy_and_ignores_outputs_3_and_4()
    {
        Dictionary<int, float[]> volts = CaptureBoth(Dual with { EmulatorDelayNs = 10.33 });
        Complex laser = Field(volts)[0] / PeakV;
        AssertField(volts, time => laser * Tone(time));
        AssertField(volts, time => laser * Tone(time - 10.33e-9), firstChannel: 3);
    }

    [Fact]
    public void An_emulator_delays_the_phase_of_one_of_the_two_lasers()
    {
        VirtualLinkSettings link = Wire with { EmulatorDelayNs = 0.5, LinewidthHz = 1e6 };
        Dictionary<int, float[]> volts = Capture(link, toneHz: 0, length: 400_000);
        Complex[] x = Field(volts);
        double between = x.Zip(Field(volts, 3), (early, late) => Math.Pow((early / late).Phase, 2)).Average();
        double along = x.Zip(x.Skip(1), (first, next) => Math.Pow((next / first).Phase, 2)).Average();
        Assert.Equal(1, between / (Math.Tau * 0.5e6 * 0.5e-9), 0.05);
        Assert.Equal(1, along / (Math.Tau * 1e6 / ScopeHz), 0.01);
    }

    private static Complex ToneY(double timeS) => Tone(timeS, ToneYHz);

    private static Dictionary<int, float[]> CaptureBoth(VirtualLinkSettings link)
    {
        static AwgOutput Output(Func<double, double> volts) =>
            new([.. Enumerable.Range(0, Loop).Select(n => (float)(volts(n / AwgHz) / 0.25))], AwgHz, 0.5, 0);
        Dictionary<int, float[]> volts = [];
        new LinkCapture(link, new ScopeRequest(ScopeHz, Record, [1, 2, 3, 4]), 1).Run(
            [
                Output(time => Tone(time).Real),
                Output(time => Tone(time).Imaginary),
                Output(time => ToneY(time).Real),
                Output(time => ToneY(time).Imaginary),
            ],
            powerDbm: 0,
            (channel, span) => volts.Add(channel, span.ToArray())
        );
        return volts;
    }
}
