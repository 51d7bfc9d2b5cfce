using System.Numerics.Tensors;

namespace LabCkf.Numerics;

/// <summary>A = UᵀU with U upper triangular, so that the rows of U are the columns of the usual lower factor.</summary>
internal static class Cholesky32
{
    // About eight roundings of a float: any less is lost in the sum.
    private const double FirstRelativeShift = 1e-6;
    private const double SmallestShift = 1e-30;

    /// <summary>Replaces A's upper triangle by U. False, with A spoilt, if A is not positive definite.</summary>
    public static bool TryFactor(Matrix32 a) =>
        Lanes512.IsSupported ? Triangular<Lanes512>.TryFactor(a) : Triangular<LanesNative>.TryFactor(a);

    /// <summary>B ← U⁻ᵀ·B. What lies below U's diagonal is not read.</summary>
    public static void SolveTransposed(Matrix32 upper, Matrix32 b)
    {
        if (Lanes512.IsSupported)
        {
            Triangular<Lanes512>.SolveTransposed(upper, b);
        }
        else
        {
            Triangular<LanesNative>.SolveTransposed(upper, b);
        }
    }

    /// <summary>
    /// Factors A + diag(<paramref name="diagonal"/>) + shift·I into <paramref name="upper"/>, raising the shift from
    /// zero until that works.
    /// </summary>
    /// <returns>The shift, or null if none can work because an element is not finite.</returns>
    public static double? FactorRepairing(Matrix32 a, ReadOnlySpan<float> diagonal, Matrix32 upper)
    {
        for (double shift = 0; shift < float.MaxValue; shift *= 10)
        {
            Workers.RunRows(a, row => a.Row(row)[row..].CopyTo(upper.Row(row)[row..]));
            for (int row = 0; row < a.Rows; row++)
            {
                upper[row, row] = (float)((double)a[row, row] + diagonal[row] + shift);
            }

            if (TryFactor(upper))
            {
                return shift;
            }

            if (shift == 0)
            {
                // Scaled to the mean and not to the largest element, which would drown every other.
                double total = 0;
                for (int row = 0; row < a.Rows; row++)
                {
                    total += TensorPrimitives.IsFiniteAll<float>(a.Row(row)[row..])
                        ? Math.Abs((double)a[row, row] + diagonal[row])
                        : double.NaN;
                }

                shift = Math.Max(FirstRelativeShift * total / a.Rows, SmallestShift) / 10;
            }
        }

        return null;
    }
}
