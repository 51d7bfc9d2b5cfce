using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>
/// A coarse carrier phase from pilots alone: enough to tell the sectors of a symmetric constellation apart.
/// </summary>
internal static class PilotPhase
{
    // A pilot may be an inner point with little energy, so each estimate draws on its neighbours.
    private const int NeighboursEachSide = 3;

    /// <summary>arg Σ z·x* under a triangular window of pilots, unwrapped, and interpolated between them.</summary>
    /// <param name="spacing">Symbols 0, spacing, 2·spacing … are the pilots. No other sent symbol is read.</param>
    public static float[] EstimateRad(Frame frame, ReadOnlySpan<float> i, ReadOnlySpan<float> q, int spacing)
    {
        var products = new Complex[((i.Length - 1) / spacing) + 1];
        for (int pilot = 0, n = 0; pilot < products.Length; pilot++, n += spacing)
        {
            products[pilot] = new Complex(i[n], q[n]) * Complex.Conjugate(frame.Constellation[frame.Symbols.Span[n]]);
        }

        float[] phaseRad = GC.AllocateUninitializedArray<float>(i.Length);
        double here = Around(products, 0).Phase;
        for (int pilot = 0, start = 0; pilot < products.Length; pilot++, start += spacing)
        {
            double change = pilot + 1 < products.Length
                    ? Math.IEEERemainder(Around(products, pilot + 1).Phase - here, Math.Tau)
                    : 0,
                perSymbol = change / spacing;
            double phase = here;
            foreach (ref float estimate in phaseRad.AsSpan(start, Math.Min(spacing, i.Length - start)))
            {
                estimate = (float)phase;
                phase += perSymbol;
            }

            here += change;
        }

        return phaseRad;
    }

    private static Complex Around(Complex[] products, int pilot)
    {
        Complex sum = 0;
        for (
            int other = Math.Max(0, pilot - NeighboursEachSide);
            other <= Math.Min(products.Length - 1, pilot + NeighboursEachSide);
            other++
        )
        {
            sum += products[other] * (NeighboursEachSide + 1 - Math.Abs(other - pilot));
        }

        return sum;
    }
}
