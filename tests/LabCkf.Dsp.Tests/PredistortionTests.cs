using System.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace LabCkf.Dsp.Tests;

public class PredistortionTests
{
    private static readonly Predistortion Both = new([0.8, 0.1, -0.007], [0.04, -0.2, 1, -0.2, 0.04]);

    [Theory]
    [InlineData(40e9)]
    [InlineData(54e9)]
    [InlineData(128e9)]
    public void At_any_awg_rate_it_is_the_curve_and_then_a_filter_with_taps_a_symbol_apart(double awgRateHz)
    {
        var trial = Trial.Of(
            awg: new([new(awgRateHz, awgRateHz)], 128, 128, 262144),
            format: Trial.Format with
            {
                HeadroomDb = 20,
            }
        );
        Upload plain = trial.Upload,
            shaped = new Transmitter().Shape(new(trial.Plan, trial.Frames, 1, Both));

        // The whole loop at once, in the frequency domain.
        static double Curve(double x) => (0.8 * x) + (0.1 * Math.Pow(x, 3)) - (0.007 * Math.Pow(x, 5));
        Complex[] curved = Spectrum(plain.I.Zip(plain.Q, (i, q) => new Complex(Curve(10 * i), Curve(10 * q)))),
            actual = Spectrum(shaped.I.Zip(shaped.Q, (i, q) => new Complex(i, q)));
        int edge = (int)(0.55 * plain.Loop.Length);
        (Complex Expected, Complex Actual)[] band =
        [
            .. Enumerable
                .Range(-edge, 2 * edge)
                .Select(bin =>
                {
                    double turn = Math.Tau * bin / plain.Loop.Length;
                    int place = (bin + curved.Length) % curved.Length;
                    return (curved[place] * (1 - (0.4 * Math.Cos(turn)) + (0.08 * Math.Cos(2 * turn))), actual[place]);
                }),
        ];

        double power = band.Sum(bin => bin.Actual.Power()),
            gain = Math.Sqrt(power / band.Sum(bin => bin.Expected.Power()));
        Assert.InRange(band.Sum(bin => ((gain * bin.Expected) - bin.Actual).Power()) / power, 0, 1e-5);
        Assert.Equal(1, Energy(shaped, ..) / Energy(plain, ..), 1e-3);
    }

    [Fact]
    public void A_frames_own_pre_distortion_changes_its_samples_alone_and_not_their_energy()
    {
        var trial = Trial.Of();
        Frame[] frames = [.. trial.Frames];
        frames[2] = frames[2] with { Predistortion = new([1], [0.2, 1, 0.2]) };

        Upload even = new Transmitter().Shape(new(trial.Plan, trial.Frames, 1, Both)),
            probed = new Transmitter().Shape(new(trial.Plan, frames, 1, Both));

        double samplesPerSymbol = (double)even.I.Length / even.Loop.Length;
        int[] changed = [.. Enumerable.Range(0, even.I.Length).Where(n => even.I[n] != probed.I[n])];
        Assert.Equal(even.Loop.Frames[2].Start, changed[0] / samplesPerSymbol, 1.5);
        Assert.Equal(even.Loop.Frames[2].End, changed[^1] / samplesPerSymbol, 2.0);
        Assert.Equal(1, Energy(probed, changed[0]..changed[^1]) / Energy(trial.Upload, changed[0]..changed[^1]), 2e-3);
    }

    private static double Energy(Upload upload, Range range) =>
        upload.I[range].Concat(upload.Q[range]).Sum(sample => (double)sample * sample);

    private static Complex[] Spectrum(IEnumerable<Complex> samples)
    {
        Complex[] values = [.. samples];
        Fourier.Forward(values, FourierOptions.Matlab);
        return values;
    }
}
