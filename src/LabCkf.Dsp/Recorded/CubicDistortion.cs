using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>What a modulator that compresses I and Q adds to a loop's symbols, at no particular scale.</summary>
internal static class CubicDistortion
{
    /// <summary>The cube of the waveform then folds nothing into the signal's band, at usual roll-offs.</summary>
    private const int SamplesPerSymbol = 3;

    /// <summary>For the loop's first symbols, after the matched filter, less the part that is only a gain.</summary>
    public static Signal Of(SymbolLoop loop, int length, double rollOff)
    {
        using var scratch = new Scratch();
        Resampler shaper = Resampler.RootRaisedCosine(rollOff);
        int half = Pulse.HalfSpanSymbols(rollOff);
        int margin = half + shaper.Taps;
        Signal symbols = loop.Unroll(-margin, scratch.Signal(length + (2 * margin)));
        var distortion = new Signal(new float[length], new float[length]);
        Span<float> cubed = scratch.Floats(length + (2 * half)).Span;
        void Add(ReadOnlySpan<float> axis, Span<float> cubed, Complex unit, int phase)
        {
            double late = (double)phase / SamplesPerSymbol;
            shaper.Resample(axis, margin - half + late, 1, 0, 1, cubed);
            foreach (ref float sample in cubed)
            {
                sample *= sample * sample;
            }

            Fir.Add(
                cubed,
                [.. Enumerable.Range(-half, (2 * half) + 1).Select(tap => Pulse.At(tap + late, rollOff))],
                unit,
                distortion
            );
        }

        for (int phase = 0; phase < SamplesPerSymbol; phase++)
        {
            Add(symbols.I, cubed, Complex.One, phase);
            Add(symbols.Q, cubed, Complex.ImaginaryOne, phase);
        }

        Signal sent = symbols.Slice(margin, length);
        return distortion.Subtract(sent.Scale(Correlation.Of(distortion, sent, 1)[0].Real / sent.Energy()));
    }
}
