using System.Numerics.Tensors;

namespace LabCkf.Dsp;

/// <summary>Applies a pre-distortion to a looping waveform at any sample rate.</summary>
/// <param name="driveRms">The nominal RMS of I and of Q, which is the curve's unit.</param>
internal sealed class Predistorter(Predistortion predistortion, double samplesPerSymbol, double driveRms)
{
    private const int DelayHalfSpanSamples = 16;

    private readonly float[] _curve =
    [
        .. predistortion.Curve.Select((weight, term) => (float)(weight / Math.Pow(driveRms, 2 * term))),
    ];
    private readonly float[] _taps = AtSampleRate(predistortion.Fir, samplesPerSymbol);

    /// <summary>
    /// Writes a stretch of <paramref name="output"/>, with the energy that <paramref name="loop"/> has there.
    /// </summary>
    /// <remarks>
    /// Were the RMS free, the tuner would use the curve to turn the drive up, past the level that the user chose.
    /// </remarks>
    public void Apply(Signal loop, int start, int length, Signal output)
    {
        Signal stretch = output.Slice(start, length);
        Apply(loop.I, start, stretch.I);
        Apply(loop.Q, start, stretch.Q);
        float gain = (float)Math.Sqrt(loop.Slice(start, length).Energy() / (stretch.Energy() + 1e-30));
        TensorPrimitives.Multiply(stretch.I, gain, stretch.I);
        TensorPrimitives.Multiply(stretch.Q, gain, stretch.Q);
    }

    // A symbol is seldom a whole number of samples, so each tap becomes a fractional delay.
    private static float[] AtSampleRate(IReadOnlyList<double> fir, double samplesPerSymbol)
    {
        int middle = fir.Count / 2,
            half = middle == 0 ? 0 : (int)(middle * samplesPerSymbol) + DelayHalfSpanSamples;
        return
        [
            .. Enumerable
                .Range(-half, (2 * half) + 1)
                .Select(sample =>
                    (float)
                        fir.Select(
                                (tap, k) =>
                                    tap
                                    * Resampler.WindowedSinc(
                                        sample - ((k - middle) * samplesPerSymbol),
                                        1,
                                        DelayHalfSpanSamples
                                    )
                            )
                            .Sum()
                ),
        ];
    }

    private void Apply(ReadOnlySpan<float> loop, int start, Span<float> output)
    {
        using var scratch = new Scratch();
        Span<float> curved = scratch.Floats(output.Length + _taps.Length - 1).Span;
        for (int n = 0, from = (start - (_taps.Length / 2) + loop.Length) % loop.Length; n < curved.Length; n++)
        {
            float x = loop[from],
                gain = 0;
            for (int term = _curve.Length - 1; term >= 0; term--)
            {
                gain = (gain * x * x) + _curve[term];
            }

            curved[n] = gain * x;
            from = from + 1 == loop.Length ? 0 : from + 1;
        }

        output.Clear();
        for (int k = 0; k < _taps.Length; k++)
        {
            TensorPrimitives.MultiplyAdd(curved.Slice(_taps.Length - 1 - k, output.Length), _taps[k], output, output);
        }
    }
}
