using System.Numerics;
using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>White Gaussian noise: Threefry-2x32-20 on the sample's number, then Box–Muller.</summary>
/// <remarks>
/// A counter-based generator makes sample n depend on (seed, n) alone, whatever the vector width. The tails reach 6.6σ.
/// </remarks>
internal static class GaussianNoise
{
    private const uint KeyParity = 0x1BD11BDA;
    private const float TwoToMinus31 = 1f / (1L << 31);

    /// <summary>Fills both spans with independent samples of standard deviation <paramref name="sigma"/>.</summary>
    public static void Fill(ulong seed, float sigma, Span<float> a, Span<float> b)
    {
        a.Clear();
        b.Clear();
        Add(seed, sigma, a, b);
    }

    /// <summary>Adds what <see cref="Fill"/> would write.</summary>
    public static void Add(ulong seed, float sigma, Span<float> a, Span<float> b)
    {
        if (Lanes512.IsSupported)
        {
            Add<Lanes512>(seed, sigma, a, b);
        }
        else
        {
            Add<LanesNative>(seed, sigma, a, b);
        }
    }

    public static void AddReference(ulong seed, float sigma, Span<float> a, Span<float> b)
    {
        for (int n = 0; n < a.Length; n++)
        {
            (uint x, uint y) = ThreefryReference(seed, (uint)n, 0);
            double radius = sigma * Math.Sqrt(-2 * Math.Log(((int)(x >> 1) + 0.5f) * TwoToMinus31));
            (double sin, double cos) = double.SinCosPi((int)y * TwoToMinus31);
            a[n] += (float)(radius * cos);
            b[n] += (float)(radius * sin);
        }
    }

    public static (uint X, uint Y) ThreefryReference(ulong key, uint x, uint y)
    {
        ReadOnlySpan<int> rotations = [13, 15, 26, 6, 17, 29, 16, 24];
        ReadOnlySpan<uint> keys = [(uint)key, (uint)(key >> 32), (uint)key ^ (uint)(key >> 32) ^ KeyParity];
        (x, y) = (x + keys[0], y + keys[1]);
        for (int round = 0; round < 20; round++)
        {
            x += y;
            y = BitOperations.RotateLeft(y, rotations[round % 8]) ^ x;
            if (round % 4 == 3)
            {
                int injection = (round / 4) + 1;
                (x, y) = (x + keys[injection % 3], y + keys[(injection + 1) % 3] + (uint)injection);
            }
        }

        return (x, y);
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static void Add<T>(ulong seed, float sigma, Span<float> a, Span<float> b)
        where T : unmanaged, ILanes<T>
    {
        LaneSpans.RequireSameLength(a.Length, b.Length);

        // The rounds are one long dependency chain. Kept in loops of their own, several vectors' chains overlap.
        const int Vectors = 16;
        Span<T> x = stackalloc T[Vectors],
            y = stackalloc T[Vectors];
        uint k0 = (uint)seed,
            k1 = (uint)(seed >> 32),
            k2 = k0 ^ k1 ^ KeyParity;
        for (int start = 0; start < a.Length; start += Vectors * T.Count)
        {
            for (int v = 0; v < Vectors; v++)
            {
                x[v] = T.CountingBits((uint)(start + (v * T.Count)) + k0);
                y[v] = T.CreateBits(k1);
            }

            OddRounds(x, y, k1, k2 + 1);
            EvenRounds(x, y, k2, k0 + 2);
            OddRounds(x, y, k0, k1 + 3);
            EvenRounds(x, y, k1, k2 + 4);
            OddRounds(x, y, k2, k0 + 5);
            BoxMuller<T>(x, y, sigma, a[start..], b[start..]);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void BoxMuller<T>(ReadOnlySpan<T> x, ReadOnlySpan<T> y, float sigma, Span<float> a, Span<float> b)
        where T : unmanaged, ILanes<T>
    {
        const float MinusTwoLn2 = -1.386294361f;
        for (int v = 0, n = 0; v < x.Length && n < a.Length; v++, n += T.Count)
        {
            T uniform = (T.FromInt32Bits(T.ShiftRight(x[v], 1)) + T.Create(0.5f)) * T.Create(TwoToMinus31);
            T radius = T.Create(sigma) * T.Sqrt(T.Create(MinusTwoLn2) * LaneMath.Log2(uniform));
            LaneMath.SinCosTurns(T.FromInt32Bits(y[v]) * T.Create(TwoToMinus31 / 2), out T sin, out T cos);
            LaneSpans.Store(T.MultiplyAdd(radius, cos, LaneSpans.Load<T>(a, n)), a, n);
            LaneSpans.Store(T.MultiplyAdd(radius, sin, LaneSpans.Load<T>(b, n)), b, n);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void OddRounds<T>(Span<T> x, Span<T> y, uint keyX, uint keyY)
        where T : unmanaged, ILanes<T> => FourRounds(x, y, keyX, keyY, 13, 15, 26, 6);

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void EvenRounds<T>(Span<T> x, Span<T> y, uint keyX, uint keyY)
        where T : unmanaged, ILanes<T> => FourRounds(x, y, keyX, keyY, 17, 29, 16, 24);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void FourRounds<T>(Span<T> xs, Span<T> ys, uint keyX, uint keyY, int r0, int r1, int r2, int r3)
        where T : unmanaged, ILanes<T>
    {
        for (int v = 0; v < xs.Length; v++)
        {
            T y = ys[v],
                x = T.AddBits(xs[v], y);
            y = (T.ShiftLeft(y, r0) | T.ShiftRight(y, 32 - r0)) ^ x;
            x = T.AddBits(x, y);
            y = (T.ShiftLeft(y, r1) | T.ShiftRight(y, 32 - r1)) ^ x;
            x = T.AddBits(x, y);
            y = (T.ShiftLeft(y, r2) | T.ShiftRight(y, 32 - r2)) ^ x;
            x = T.AddBits(x, y);
            y = (T.ShiftLeft(y, r3) | T.ShiftRight(y, 32 - r3)) ^ x;
            xs[v] = T.AddBits(x, T.CreateBits(keyX));
            ys[v] = T.AddBits(y, T.CreateBits(keyY));
        }
    }
}
