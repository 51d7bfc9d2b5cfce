using System.Numerics;
using FftFlat;

namespace LabCkf.Dsp;

/// <summary>
/// The power density of I + jQ as cabled, summed over polarisations, from the lowest frequency to the highest.
/// </summary>
/// <param name="DensityDb">In dB against 1 V²/Hz.</param>
internal sealed record Spectrum(double[] FrequencyHz, double[] DensityDb)
{
    private const int MostSegments = 512;
    private const double FloorVoltsSquaredPerHz = 1e-30;

    /// <summary>Welch's method under a Hann window, without each channel's mean.</summary>
    /// <param name="bins">A power of two.</param>
    public static Spectrum Of(Capture capture, int bins = 1024)
    {
        var fft = new FastFourierTransform(bins);
        double[] window = [.. Enumerable.Range(0, bins).Select(n => Math.Pow(double.SinPi((double)n / bins), 2))];
        var segment = new Complex[bins];
        var power = new double[bins];
        int segments = Math.Min(MostSegments, capture.Length / bins);
        for (int pair = 0; pair < capture.Volts.Count; pair += 2)
        {
            float[] i = capture.Volts[pair],
                q = capture.Volts.Count > 1 ? capture.Volts[pair + 1] : new float[i.Length];
            var mean = new Complex(ChannelLevel.Of(i).MeanVolts, ChannelLevel.Of(q).MeanVolts);
            for (int index = 0; index < segments; index++)
            {
                int start = index * (capture.Length / segments);
                for (int n = 0; n < bins; n++)
                {
                    segment[n] = window[n] * (new Complex(i[start + n], q[start + n]) - mean);
                }

                fft.Forward(segment);
                for (int bin = 0; bin < bins; bin++)
                {
                    power[(bin + (bins / 2)) % bins] += Math.Pow(segment[bin].Magnitude, 2);
                }
            }
        }

        double scale = capture.SampleIntervalSeconds / (Math.Max(1, segments) * window.Sum(weight => weight * weight));
        return new Spectrum(
            [.. Enumerable.Range(-bins / 2, bins).Select(bin => bin / (bins * capture.SampleIntervalSeconds))],
            [.. power.Select(sum => 10 * Math.Log10(Math.Max(FloorVoltsSquaredPerHz, sum * scale)))]
        );
    }
}
