using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>Elementary functions on lanes, good to a few units in the last place of a float.</summary>
/// <remarks>The polynomials are least-squares fits on Chebyshev nodes.</remarks>
internal static class LaneMath
{
    // Adding 1.5·2²³ rounds a float to an integer and leaves that integer in the low bits.
    private const float RoundingShift = 12582912f;

    /// <summary>The least of the lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Least<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        T lanes = T.CountingBits(0);
        x = T.Count > 8 ? T.Min(x, T.Shuffle(x, lanes ^ T.CreateBits(8))) : x;
        x = T.Count > 4 ? T.Min(x, T.Shuffle(x, lanes ^ T.CreateBits(4))) : x;
        x = T.Min(x, T.Shuffle(x, lanes ^ T.CreateBits(2)));
        return T.ToScalar(T.Min(x, T.Shuffle(x, lanes ^ T.CreateBits(1))));
    }

    /// <summary>Whole numbers from 0 to under 2²³, as 32-bit integers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T IndexBits<T>(T x)
        where T : unmanaged, ILanes<T> => (x + T.Create(1 << 23)) & T.CreateBits((1 << 23) - 1);

    /// <summary>⌊x/divisor⌋ for whole numbers from 0 to 2²⁰.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Quotient<T>(T x, int divisor)
        where T : unmanaged, ILanes<T> =>
        T.Round(T.MultiplyAdd(x + T.Create(0.5f), T.Create(1f / divisor), T.Create(-0.5f)));

    /// <summary>The angle of i + jq, from 0 to 1 turn, with an error under 1e-7.</summary>
    /// <remarks>The polynomial is 4.4.49 of Abramowitz and Stegun.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T AngleTurns<T>(T i, T q)
        where T : unmanaged, ILanes<T>
    {
        T across = T.Abs(i);
        T up = T.Abs(q);
        T x = T.Min(across, up) / T.Max(T.Max(across, up), T.Create(1e-30f));
        T x2 = x * x;
        T p = T.MultiplyAdd(T.Create(0.0028662257f), x2, T.Create(-0.0161657367f));
        p = T.MultiplyAdd(p, x2, T.Create(0.0429096138f));
        p = T.MultiplyAdd(p, x2, T.Create(-0.0752896400f));
        p = T.MultiplyAdd(p, x2, T.Create(0.1065626393f));
        p = T.MultiplyAdd(p, x2, T.Create(-0.1420889944f));
        p = T.MultiplyAdd(p, x2, T.Create(0.1999355085f));
        p = T.MultiplyAdd(p, x2, T.Create(-0.3333314528f));
        T turns = T.MultiplyAdd(p, x2, T.Create(1f)) * (x * T.Create(1 / MathF.Tau));
        turns = T.Select(T.LessThan(across, up), T.Create(0.25f) - turns, turns);
        turns = T.Select(T.LessThan(i, default), T.Create(0.5f) - turns, turns);
        return T.Select(T.LessThan(q, default), T.Create(1f) - turns, turns);
    }

    /// <summary>2^x for x up to 127, with a relative error under 5e-7. Below −125 it gives 2^−125.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Exp2<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        x = T.Max(x, T.Create(-125f));
        T shifted = x + T.Create(RoundingShift);
        T f = x - (shifted - T.Create(RoundingShift));
        T p = T.MultiplyAdd(T.Create(0.00134004322f), f, T.Create(0.00967217174f));
        p = T.MultiplyAdd(p, f, T.Create(0.0555032721f));
        p = T.MultiplyAdd(p, f, T.Create(0.240222281f));
        p = T.MultiplyAdd(p, f, T.Create(0.693147207f));
        p = T.MultiplyAdd(p, f, T.Create(1f));
        return T.AddBits(p, T.ShiftLeft(shifted, 23));
    }

    /// <summary>The same for four vectors, in place. Below <paramref name="least"/> it gives 2^least.</summary>
    /// <remarks>A power is a long chain. A processor overlaps such chains best if their steps alternate.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Exp2OfFour<T>(ref T a, ref T b, ref T c, ref T d, float least = -125)
        where T : unmanaged, ILanes<T>
    {
        (T floor, T shift) = (T.Create(least), T.Create(RoundingShift));
        (a, b, c, d) = (T.Max(a, floor), T.Max(b, floor), T.Max(c, floor), T.Max(d, floor));
        (T wholeA, T wholeB, T wholeC, T wholeD) = (a + shift, b + shift, c + shift, d + shift);
        (T pa, T pb, T pc, T pd) = (wholeA - shift, wholeB - shift, wholeC - shift, wholeD - shift);
        (a, b, c, d) = (a - pa, b - pb, c - pc, d - pd);
        pa = pb = pc = pd = T.Create(0.00134004322f);
        T term = T.Create(0.00967217174f);
        (pa, pb) = (T.MultiplyAdd(pa, a, term), T.MultiplyAdd(pb, b, term));
        (pc, pd) = (T.MultiplyAdd(pc, c, term), T.MultiplyAdd(pd, d, term));
        term = T.Create(0.0555032721f);
        (pa, pb) = (T.MultiplyAdd(pa, a, term), T.MultiplyAdd(pb, b, term));
        (pc, pd) = (T.MultiplyAdd(pc, c, term), T.MultiplyAdd(pd, d, term));
        term = T.Create(0.240222281f);
        (pa, pb) = (T.MultiplyAdd(pa, a, term), T.MultiplyAdd(pb, b, term));
        (pc, pd) = (T.MultiplyAdd(pc, c, term), T.MultiplyAdd(pd, d, term));
        term = T.Create(0.693147207f);
        (pa, pb) = (T.MultiplyAdd(pa, a, term), T.MultiplyAdd(pb, b, term));
        (pc, pd) = (T.MultiplyAdd(pc, c, term), T.MultiplyAdd(pd, d, term));
        term = T.Create(1f);
        (pa, pb) = (T.MultiplyAdd(pa, a, term), T.MultiplyAdd(pb, b, term));
        (pc, pd) = (T.MultiplyAdd(pc, c, term), T.MultiplyAdd(pd, d, term));
        (a, b) = (T.AddBits(pa, T.ShiftLeft(wholeA, 23)), T.AddBits(pb, T.ShiftLeft(wholeB, 23)));
        (c, d) = (T.AddBits(pc, T.ShiftLeft(wholeC, 23)), T.AddBits(pd, T.ShiftLeft(wholeD, 23)));
    }

    /// <summary>−2^x for x up to 127, within 4% and right on average. Below −125 it gives about −2^−125.</summary>
    /// <remarks>Schraudolph's: x + 127 in fixed point is nearly the bit pattern of the power.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T MinusRoughExp2<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        // From 256 to 512 a float has 15 bits after the point, and an odd exponent, which becomes the sign.
        const float MeanExcessBits = 0.0575f;
        return T.ShiftLeft(T.Max(x, T.Create(-125f)) + T.Create(256 + 127 - MeanExcessBits), 8);
    }

    /// <summary>log₂x for positive normal x, with an error under 3e-7·max(1, |result|).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Log2<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        // Splits x into 2^e·m with m in [√½, √2), where the series in (m − 1)/(m + 1) is short.
        const uint SqrtHalfBits = 0x3F3504F3;
        T biased = T.AddBits(x, T.CreateBits(0x3F800000 - SqrtHalfBits));
        T exponent = T.FromInt32Bits(T.ShiftRight(biased, 23)) - T.Create(127f);
        T m = T.AddBits(biased & T.CreateBits(0x007FFFFF), T.CreateBits(SqrtHalfBits));
        T s = (m - T.Create(1f)) / (m + T.Create(1f));
        T s2 = s * s;
        const float Scale = 2.885390082f;
        T p = T.MultiplyAdd(T.Create(Scale / 9), s2, T.Create(Scale / 7));
        p = T.MultiplyAdd(p, s2, T.Create(Scale / 5));
        p = T.MultiplyAdd(p, s2, T.Create(Scale / 3));
        p = T.MultiplyAdd(p, s2, T.Create(Scale));
        return T.MultiplyAdd(p, s, exponent);
    }

    /// <summary>Sine and cosine of 2π·turns for |turns| under 2²⁰, with an error under 5e-7.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void SinCosTurns<T>(T turns, out T sin, out T cos)
        where T : unmanaged, ILanes<T>
    {
        // Take out whole half turns, each of which flips both signs.
        T shifted = T.MultiplyAdd(turns, T.Create(2f), T.Create(RoundingShift));
        T x = T.MultiplyAdd(shifted - T.Create(RoundingShift), T.Create(-0.5f), turns);
        T sign = T.ShiftLeft(shifted, 31);
        T x2 = x * x;
        T s = T.MultiplyAdd(T.Create(39.5358137f), x2, T.Create(-76.5496568f));
        s = T.MultiplyAdd(s, x2, T.Create(81.6009982f));
        s = T.MultiplyAdd(s, x2, T.Create(-41.3416549f));
        s = T.MultiplyAdd(s, x2, T.Create(6.28318516f));
        T c = T.MultiplyAdd(T.Create(56.3276932f), x2, T.Create(-85.2523562f));
        c = T.MultiplyAdd(c, x2, T.Create(64.9351561f));
        c = T.MultiplyAdd(c, x2, T.Create(-19.7391813f));
        sin = (s * x) ^ sign;
        cos = T.MultiplyAdd(c, x2, T.Create(1f)) ^ sign;
    }
}
