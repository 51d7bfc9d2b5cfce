using System.Numerics.Tensors;

namespace LabCkf.Dsp;

/// <summary>What <see cref="Predistorter"/> does, at unit power and exactly two samples a symbol.</summary>
internal static class TwinPredistorter
{
    // Short enough for every pass over it to stay in the first-level cache.
    private const int RunSymbols = 2048;

    /// <summary>Writes a stretch of the output, with the energy that the input has there.</summary>
    /// <param name="stretch">Half the filter's length or more from each end.</param>
    public static void Apply(Predistortion shape, Oversampled plain, SymbolRange stretch, Oversampled output)
    {
        // The curve's unit is the RMS of one axis, which has half the power.
        float[] curve = [.. shape.Curve.Select((weight, term) => (float)Math.ScaleB(weight, term))];
        float[] taps = [.. shape.Fir.Reverse().Select(tap => (float)tap)];
        foreach ((Signal from, Signal to) in plain.Phases.Zip(output.Phases))
        {
            for (int start = stretch.Start; start < stretch.End; start += RunSymbols)
            {
                Signal run = to.Slice(start, Math.Min(RunSymbols, stretch.End - start));
                Signal read = from.Slice(start - (taps.Length / 2), run.Length + taps.Length - 1);
                Apply(curve, taps, read.I, run.I);
                Apply(curve, taps, read.Q, run.Q);
            }
        }

        Oversampled written = output.Slice(stretch);
        double gain = Math.Sqrt(plain.Slice(stretch).MeanPower() / (written.MeanPower() + 1e-30));
        Array.ForEach(written.Phases, phase => phase.Scale(gain));
    }

    private static void Apply(float[] curve, float[] taps, ReadOnlySpan<float> input, Span<float> output)
    {
        using var scratch = new Scratch();
        Span<float> squares = scratch.Floats(input.Length).Span;
        Span<float> curved = scratch.Floats(input.Length).Span;
        TensorPrimitives.Multiply(input, input, squares);
        curved.Fill(curve[^1]);
        for (int term = curve.Length - 2; term >= 0; term--)
        {
            TensorPrimitives.MultiplyAdd(curved, squares, curve[term], curved);
        }

        TensorPrimitives.Multiply(curved, input, curved);
        output.Clear();
        for (int k = 0; k < taps.Length; k++)
        {
            TensorPrimitives.MultiplyAdd(curved.Slice(k, output.Length), taps[k], output, output);
        }
    }
}
