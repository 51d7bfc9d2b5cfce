using System.Numerics;
using FftFlat;

namespace LabCkf.Dsp;

/// <summary>
/// Between a filter's taps, centred and in correlation form, and its response at a frequency in sample rates.
/// </summary>
internal static class Taps
{
    public static Complex Response(ReadOnlySpan<Complex> taps, double frequency)
    {
        Complex step = Complex.FromPolarCoordinates(1, Math.Tau * frequency),
            sum = 0;
        for (int k = taps.Length - 1; k >= 0; k--)
        {
            sum = (sum * step) + taps[k];
        }

        return sum * Complex.FromPolarCoordinates(1, -Math.Tau * frequency * (taps.Length / 2));
    }

    /// <summary>The 2·half + 1 taps nearest to a response.</summary>
    public static Complex[] Design(int half, Func<double, Complex> response)
    {
        int size = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(128, 8 * half));
        Complex[] grid =
        [
            .. Enumerable.Range(0, size).Select(bin => response(Math.IEEERemainder((double)bin / size, 1)) / size),
        ];
        new FastFourierTransform(size).Forward(grid);
        return [.. grid[^half..], .. grid[..(half + 1)]];
    }

    public static double Power(this Complex value) => (value.Real * value.Real) + (value.Imaginary * value.Imaginary);

    /// <summary>Where a parabola through three evenly spaced values peaks, in steps from the middle one.</summary>
    public static double PeakOffset(double before, double middle, double after) =>
        before + after < 2 * middle ? (after - before) / (2 * ((2 * middle) - before - after)) : 0;
}
