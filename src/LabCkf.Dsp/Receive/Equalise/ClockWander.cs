using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>How late the symbols come against a steady clock, in symbols, at evenly spaced places.</summary>
internal sealed record ClockWander(double FirstSymbol, int StepSymbols, float[] Late)
{
    private const int MostBlockSymbols = 512;
    private const int SlopeHalfSpan = 12;

    /// <summary>Up to this, a waveform is a straight line within 42 dB.</summary>
    private const double MostSmallSymbols = 0.06;

    /// <summary>
    /// Each cosine that describes the wander is one real weight, and gets this many symbols at least.
    /// </summary>
    private const int SymbolsPerCosine = 2048;

    /// <summary>A cosine must explain this many times what noise would give it.</summary>
    private const double Price = 4;

    /// <summary>Small enough to be mended without sampling again.</summary>
    public bool IsSmall => Late.All(late => Math.Abs(late) <= MostSmallSymbols);

    /// <summary>Moves each symbol along the slope of the received waveform.</summary>
    public void Mend(Signal received, SampledCapture capture)
    {
        const int SteadySymbols = 128;
        using var scratch = new Scratch();
        Signal slope = Slope(received, capture.Format.RollOff, scratch);
        for (int start = 0; start < slope.Length; start += SteadySymbols)
        {
            double late = At(capture.FirstSymbol + start + (SteadySymbols / 2));
            slope.Slice(start, Math.Min(SteadySymbols, slope.Length - start)).Scale(late);
        }

        received.Add(slope);
    }

    public double At(int symbol)
    {
        double place = Math.Clamp((symbol - FirstSymbol) / StepSymbols, -1, Late.Length);
        int before = Math.Clamp((int)place, 0, Late.Length - 2);
        return double.Lerp(Late[before], Late[before + 1], place - before);
    }

    /// <summary>The wander that an error shows, or null if following it would gain nothing.</summary>
    /// <remarks>Symbols that come late by τ leave an error of −τ times the waveform's slope.</remarks>
    public static ClockWander? Find(SampledCapture capture, Signal error, SymbolRange usable)
    {
        using var scratch = new Scratch();
        Signal slope = Slope(capture.Sent, capture.Format.RollOff, scratch);
        double slopePower = slope.Slice(usable).MeanPower();
        double errorPower = error.Slice(usable).MeanPower();

        float[] late = new float[Spectra.SizeFor(usable.Length / MostBlockSymbols)];
        int step = usable.Length / late.Length;
        int first = usable.Start + (usable.Length % late.Length / 2);
        for (int block = 0; block < late.Length; block++)
        {
            var range = new SymbolRange(first + (block * step), step);
            late[block] = (float)(
                -Correlation.Of(error.Slice(range), slope.Slice(range), 1)[0].Real / (step * slopePower)
            );
        }

        double noisePerCosine = errorPower / (2 * slopePower * usable.Length);
        int cosines = Smooth(late, usable.Length / SymbolsPerCosine, Price * noisePerCosine);
        double meanSquare = late.Average(value => value * value) - ((cosines + 1) * Price * noisePerCosine);
        return meanSquare * slopePower > Worth.LeastGain(errorPower)
            ? new ClockWander(capture.FirstSymbol + first + (step / 2.0), step, late)
            : null;
    }

    /// <summary>The slope of the raised-cosine waveform at the symbols' centres.</summary>
    private static Signal Slope(Signal symbols, double rollOff, Scratch scratch)
    {
        double Part(double frequency) => Math.Tau * frequency * Math.Pow(Pulse.Response(frequency, rollOff), 2);
        Complex Response(double frequency) => new(0, Part(frequency) + Part(frequency - Math.Sign(frequency)));
        Signal slope = scratch.Signal(symbols.Length).Fill(0);
        Fir.AddCentred(symbols, Taps.Design(SlopeHalfSpan, Response), slope);
        return slope;
    }

    /// <summary>
    /// Keeps a straight line and as many of the slowest cosines as pay their price, and says how many.
    /// </summary>
    private static int Smooth(float[] values, int mostCosines, double price)
    {
        var line = new LineFit();
        for (int n = 0; n < values.Length; n++)
        {
            line.Add(n, values[n]);
        }

        // Followed by its mirror image, the series has no jump where it repeats.
        using var scratch = new Scratch();
        int size = 2 * values.Length;
        Signal mirrored = scratch.Signal(size).Fill(0);
        for (int n = 0; n < values.Length; n++)
        {
            mirrored.I[n] = mirrored.I[size - 1 - n] = (float)((values[n] - line.At(n)) / size);
        }

        Signal spectrum = Spectra.Spectrum(mirrored, size, scratch);
        (int Cosines, double Profit) best = default;
        double profit = 0;
        for (int k = 1; k <= mostCosines; k++)
        {
            profit += (2 * spectrum[k].Power()) - price;
            best = profit > best.Profit ? (k, profit) : best;
        }

        Signal smooth = Spectra.Spectrum(scratch.Conjugate(spectrum.Slice(0, best.Cosines + 1)), size, scratch);
        for (int n = 0; n < values.Length; n++)
        {
            values[n] = (float)line.At(n) + (2 * smooth.I[n]);
        }

        return best.Cosines;
    }
}
