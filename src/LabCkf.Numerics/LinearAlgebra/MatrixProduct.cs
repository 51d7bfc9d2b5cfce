namespace LabCkf.Numerics;

/// <summary>Which product to form. The forms combine.</summary>
[Flags]
internal enum ProductForm
{
    General = 0,

    /// <summary>Use Aᵀ in place of A.</summary>
    TransposeA = 1,

    /// <summary>B is upper triangular: what lies below its diagonal counts as zero.</summary>
    UpperB = 2,

    /// <summary>Only C's upper triangle is wanted, as for a symmetric result. The rest is left alone.</summary>
    UpperC = 4,
}

/// <summary>Blocked, threaded single-precision products. The result does not depend on the number of threads.</summary>
internal static class MatrixProduct
{
    /// <summary>C ← C + scale·A·B. C must not overlap A or B.</summary>
    public static void Add(Matrix32 c, float scale, Matrix32 a, Matrix32 b, ProductForm form = ProductForm.General)
    {
        if (Lanes512.IsSupported)
        {
            BlockedProduct<Lanes512>.Add(c, scale, a, b, form);
        }
        else
        {
            BlockedProduct<LanesNative>.Add(c, scale, a, b, form);
        }
    }

    /// <summary>C ← C + scale·AᵀA, on and above the diagonal.</summary>
    public static void AddGram(Matrix32 c, float scale, Matrix32 a) =>
        Add(c, scale, a, a, ProductForm.TransposeA | ProductForm.UpperC);
}
