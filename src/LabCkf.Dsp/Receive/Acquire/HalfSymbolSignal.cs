using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>Two samples a symbol, kept as two signals at the symbol rate. Positions count half symbols.</summary>
/// <param name="Margin">Zeros before and after each, so that a search may reach beyond the capture.</param>
internal readonly record struct HalfSymbolSignal(Signal Even, Signal Odd, int Margin)
{
    public int Symbols => Even.Length - (2 * Margin);

    /// <summary>One sample a symbol, from a position on.</summary>
    public Signal From(int position, int symbols) =>
        (position % 2 == 0 ? Even : Odd).Slice((position + (2 * Margin)) / 2, symbols);

    /// <summary>
    /// The correlation with known symbols at each position from <paramref name="reach"/> before the centre to as far
    /// after it.
    /// </summary>
    public Complex[] Correlate(Signal symbols, int centre, int reach)
    {
        Complex[] first = Correlation.Of(From(centre - reach, symbols.Length + reach), symbols, reach + 1);
        Complex[] second = Correlation.Of(From(centre - reach + 1, symbols.Length + reach - 1), symbols, reach);
        var both = new Complex[(2 * reach) + 1];
        for (int k = 0; k < both.Length; k++)
        {
            both[k] = (k % 2 == 0 ? first : second)[k / 2];
        }

        return both;
    }
}
