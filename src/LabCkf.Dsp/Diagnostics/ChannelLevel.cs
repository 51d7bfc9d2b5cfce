using System.Numerics.Tensors;

namespace LabCkf.Dsp;

/// <param name="RmsVolts">About the mean.</param>
/// <param name="PeakVolts">The greatest distance from zero.</param>
internal readonly record struct ChannelLevel(double MeanVolts, double RmsVolts, double PeakVolts)
{
    public static ChannelLevel Of(ReadOnlySpan<float> volts)
    {
        if (volts.IsEmpty)
        {
            return default;
        }

        // Short runs about the first sample keep single precision exact enough under a large offset.
        Span<float> buffer = stackalloc float[2048];
        double sum = 0,
            squares = 0;
        float peak = 0;
        for (int start = 0; start < volts.Length; start += buffer.Length)
        {
            ReadOnlySpan<float> run = volts.Slice(start, Math.Min(buffer.Length, volts.Length - start));
            Span<float> centred = buffer[..run.Length];
            TensorPrimitives.Subtract(run, volts[0], centred);
            sum += TensorPrimitives.Sum(centred);
            squares += TensorPrimitives.SumOfSquares(centred);
            TensorPrimitives.Abs(run, centred);
            peak = Math.Max(peak, TensorPrimitives.Max(centred));
        }

        double mean = sum / volts.Length;
        return new ChannelLevel(
            volts[0] + mean,
            Math.Sqrt(Math.Max(0, (squares / volts.Length) - (mean * mean))),
            peak
        );
    }
}
