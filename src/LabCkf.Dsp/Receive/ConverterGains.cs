using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>
/// The gains of the converters that a scope's channel uses in turn. Where they differ, the signal gets images. They are
/// read off the power of each converter's samples, which a signal that repeats can mislead: try them, and compare.
/// </summary>
/// <param name="OfChannel">For each channel, a pattern that repeats every so many samples.</param>
internal sealed record ConverterGains(double[][] OfChannel)
{
    /// <summary>The number of converters divides this.</summary>
    private const int Period = 160;

    /// <summary>A harmonic's power over what chance gives it.</summary>
    private const double Significant = 16;

    /// <summary>The power of the images against the signal's.</summary>
    public double ImagePower => OfChannel.Average(gains => gains.Average(gain => Math.Pow(gain - 1, 2)));

    public static ConverterGains Of(Capture capture, SignalFormat format) =>
        new([.. capture.Volts.Select(volts => GainsOf(volts, capture.SamplesPerSymbol(format)))]);

    public Capture Undo(Capture capture) => capture with { Volts = [.. capture.Volts.Zip(OfChannel, Undo)] };

    private static float[] Undo(float[] volts, double[] gains)
    {
        double mean = ChannelLevel.Of(volts).MeanVolts;
        float[] even = new float[volts.Length];
        for (int n = 0; n < even.Length; n++)
        {
            even[n] = (float)(mean + ((volts[n] - mean) / gains[n % Period]));
        }

        return even;
    }

    private static double[] GainsOf(float[] volts, double samplesPerSymbol)
    {
        int rounds = volts.Length / Period;
        double[] variances = Variances(volts, rounds);
        double mean = variances.Average();
        double[] gains = [.. variances.Select(_ => 1.0)];
        for (int harmonic = 1; harmonic < Period; harmonic++)
        {
            Complex Wave(int slot) => Complex.FromPolarCoordinates(1, Math.Tau * harmonic * slot / Period);
            Complex size = variances.Select((each, slot) => each / mean / Period / Wave(slot)).Aggregate(Complex.Add);

            // The power of any signal rises and falls at its symbol rate.
            double fromSymbolRate =
                Math.Abs(Math.IEEERemainder((double)harmonic / Period, 1))
                - Math.Abs(Math.IEEERemainder(1 / samplesPerSymbol, 1));
            double chance = 2 * Math.Max(1, samplesPerSymbol / 2) / rounds / Period;
            if (Math.Abs(fromSymbolRate) > 0.25 / Period && size.Power() > Significant * chance)
            {
                gains = [.. gains.Select((gain, slot) => gain + ((size * Wave(slot)).Real / 2))];
            }
        }

        return gains;
    }

    private static double[] Variances(float[] volts, int rounds)
    {
        double[] sums = new double[Period],
            squares = new double[Period];
        for (int round = 0; round < rounds; round++)
        {
            for (int slot = 0; slot < Period; slot++)
            {
                double sample = volts[(round * Period) + slot];
                sums[slot] += sample;
                squares[slot] += sample * sample;
            }
        }

        return [.. sums.Zip(squares, (sum, square) => (square / rounds) - Math.Pow(sum / rounds, 2))];
    }
}
