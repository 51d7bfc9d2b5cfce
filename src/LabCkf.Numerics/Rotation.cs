using System.Numerics;
using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>Turns complex samples in place, each by its own angle.</summary>
internal static class Rotation
{
    /// <summary>z[n] ← z[n]·exp(j·2π·scale·angles[n]).</summary>
    public static void Apply(ReadOnlySpan<float> angles, float turnsPerUnit, Span<float> i, Span<float> q)
    {
        if (Lanes512.IsSupported)
        {
            Apply<Lanes512>(angles, turnsPerUnit, i, q);
        }
        else
        {
            Apply<LanesNative>(angles, turnsPerUnit, i, q);
        }
    }

    public static void ApplyReference(ReadOnlySpan<float> angles, float turnsPerUnit, Span<float> i, Span<float> q)
    {
        for (int n = 0; n < i.Length; n++)
        {
            Complex turned =
                new Complex(i[n], q[n]) * Complex.FromPolarCoordinates(1, Math.Tau * turnsPerUnit * angles[n]);
            (i[n], q[n]) = ((float)turned.Real, (float)turned.Imaginary);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static void Apply<T>(ReadOnlySpan<float> angles, float turnsPerUnit, Span<float> i, Span<float> q)
        where T : unmanaged, ILanes<T>
    {
        LaneSpans.RequireSameLength(angles.Length, i.Length, q.Length);
        for (int n = 0; n < i.Length; n += T.Count)
        {
            LaneMath.SinCosTurns(LaneSpans.Load<T>(angles, n) * T.Create(turnsPerUnit), out T sin, out T cos);
            T x = LaneSpans.Load<T>(i, n),
                y = LaneSpans.Load<T>(q, n);
            LaneSpans.Store((x * cos) - (y * sin), i, n);
            LaneSpans.Store((x * sin) + (y * cos), q, n);
        }
    }
}
