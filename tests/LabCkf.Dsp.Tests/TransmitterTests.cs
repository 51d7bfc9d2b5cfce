using System.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace LabCkf.Dsp.Tests;

public class TransmitterTests
{
    private static double Rms(float[] samples) => Math.Sqrt(samples.Average(sample => (double)sample * sample));

    private static Complex[] Transform(float[] i, float[] q)
    {
        Complex[] values = [.. i.Zip(q, (a, b) => new Complex(a, b) / i.Length)];
        Fourier.Forward(values, FourierOptions.Matlab);
        return values;
    }

    [Theory]
    [InlineData(0.02)]
    [InlineData(0.1)]
    [InlineData(0.4)]
    public void The_loop_is_the_periodic_root_raised_cosine_signal_so_it_has_no_seam(double rollOff)
    {
        Upload upload = Trial.Of(format: new SignalFormat(32e9, rollOff) { HeadroomDb = 14 }).Upload;
        Complex[] waveform = Transform(upload.I, upload.Q),
            symbols = Transform(upload.Loop.I, upload.Loop.Q);

        double error = 0,
            power = 0;
        for (int bin = -waveform.Length / 2; bin < waveform.Length / 2; bin++)
        {
            double beyondFlat = Math.Clamp(Math.Abs((double)bin / symbols.Length) - ((1 - rollOff) / 2), 0, rollOff);
            double raisedCosine = (1 + Math.Cos(Math.PI * beyondFlat / rollOff)) / 2;
            Complex expected =
                Math.Sqrt(2 * raisedCosine)
                * Math.Pow(10, -14.0 / 20)
                * symbols[(bin + symbols.Length) % symbols.Length];
            error += Math.Pow((waveform[(bin + waveform.Length) % waveform.Length] - expected).Magnitude, 2);
            power += Math.Pow(expected.Magnitude, 2);
        }

        Assert.InRange(error / power, 0, 1e-5);
    }

    [Fact]
    public void The_drive_is_the_same_whatever_the_peaks()
    {
        double[] peaky = [.. Qam.Create(64).Coordinates];
        peaky[0] *= 2;
        Frame[] Frames(Constellation points) =>
            [
                .. Enumerable
                    .Range(0, 6)
                    .Select(frame => new Frame(points, SymbolSequences.Balanced(points.Order, 2048, (ulong)frame))),
            ];

        Upload[] uploads = [Trial.Of(Frames(Qam.Create(4))).Upload, Trial.Of(Frames(new Constellation(peaky))).Upload];

        Assert.All(uploads, upload =>
            Assert.Equal(0.2512, Math.Sqrt((Math.Pow(Rms(upload.I), 2) + Math.Pow(Rms(upload.Q), 2)) / 2), 0.0003)
        );
        Assert.True(uploads[1].I.Max(Math.Abs) > 1.3 * uploads[0].I.Max(Math.Abs));
    }

    [Fact]
    public void Samples_past_full_scale_are_held_there_and_counted()
    {
        Upload clean = Trial.Of(format: Trial.Format with { HeadroomDb = 26 }).Upload,
            hot = Trial.Of(format: Trial.Format with { HeadroomDb = 6 }).Upload;

        Assert.Equal(0, clean.ClippedSamples);
        Assert.Equal(clean.I.Concat(clean.Q).Count(sample => Math.Abs(sample) > 0.1), hot.ClippedSamples, 1.0);
        Assert.InRange(hot.ClippedFraction, 0.01, 0.05);
        Assert.Equal(1, hot.I.Concat(hot.Q).Max(Math.Abs));
    }

    [Fact]
    public void Many_tiny_frames_that_fill_a_batch_still_fit_the_memory()
    {
        UploadPlan plan = Trial.Of().Plan;
        Trial trial = Trial.Of(Trial.QamFrames(plan.MaxBatchSymbols / 16, 16, order: 4));

        Assert.InRange(trial.Upload.I.Length, 1, Trial.SmallAwg.MaxSamples);
        Assert.InRange(trial.Measure(trial.Accepted(new ReferenceLink())).SnrDb, 50, 100);
        Assert.Throws<ArgumentException>(() =>
            new Transmitter().Shape(new(plan, [.. trial.Frames, .. trial.Frames.Take(2)], 1))
        );
    }
}
