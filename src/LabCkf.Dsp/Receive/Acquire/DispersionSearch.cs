using LabCkf.Numerics;

namespace LabCkf.Dsp;

/// <summary>Finds the dispersion whose undoing gathers an impulse response into the highest peak.</summary>
internal static class DispersionSearch
{
    private const double CoarseStepSymbols = 3;
    private const double FineStepSymbols = 0.25;

    /// <param name="response">At one sample a symbol. Its length is a power of two.</param>
    public static double Find(Signal response, double mostSymbols)
    {
        using var scratch = new Scratch();
        int bins = response.Length;
        Signal spectrum = Spectra.Spectrum(scratch.Copy(response).Shift(0.5), bins, scratch);
        float[] squares = [.. Enumerable.Range(-bins / 2, bins).Select(bin => MathF.Pow((float)bin / bins, 2))];

        double Best(double centre, double reach, double step, int samplesPerSymbol)
        {
            Signal work = scratch.Signal(samplesPerSymbol * bins);
            double Height(double dispersion)
            {
                Signal band = spectrum.CopyTo(work.Fill(0)).Slice(0, bins);
                Rotation.Apply(squares, (float)(-dispersion / 2), band.I, band.Q);
                return Spectra.Peak(work).Power;
            }

            int steps = (int)(reach / step);
            return Enumerable.Range(-steps, (2 * steps) + 1).Select(count => centre + (count * step)).MaxBy(Height);
        }

        double rough = Best(0, mostSymbols, CoarseStepSymbols, samplesPerSymbol: 2);
        return Best(rough, 2 * CoarseStepSymbols, FineStepSymbols, samplesPerSymbol: 16);
    }
}
