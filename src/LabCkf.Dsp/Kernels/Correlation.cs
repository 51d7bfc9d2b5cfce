using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LabCkf.Numerics;

namespace LabCkf.Dsp;

/// <summary>result[k] = Σ a[n + k]·conj(b[n]), summed over all of b.</summary>
internal static class Correlation
{
    /// <summary>
    /// Runs this short stay in the first-level cache, and single precision adds them up to seven digits.
    /// </summary>
    private const int RunLength = 1024;

    public static Complex[] Of(Signal a, Signal b, int lags) =>
        Lanes512.IsSupported ? Of<Lanes512>(a, b, lags) : Of<LanesNative>(a, b, lags);

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static Complex Reference(Signal a, Signal b)
    {
        ReadOnlySpan<float> aI = a.I,
            aQ = a.Q,
            bI = b.I,
            bQ = b.Q;
        Complex sum = 0;
        for (int n = 0; n < bI.Length; n++)
        {
            sum += new Complex(aI[n], aQ[n]) * new Complex(bI[n], -bQ[n]);
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static Complex[] Of<T>(Signal a, Signal b, int lags)
        where T : unmanaged, ILanes<T>
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(a.Length, b.Length + lags - 1);
        var sums = new Complex[lags];
        ref float aI = ref MemoryMarshal.GetReference(a.I),
            aQ = ref MemoryMarshal.GetReference(a.Q);
        ref float bI = ref MemoryMarshal.GetReference(b.I),
            bQ = ref MemoryMarshal.GetReference(b.Q);
        int whole = b.Length / T.Count * T.Count;
        for (int start = 0; start < whole; start += RunLength)
        {
            int end = Math.Min(whole, start + RunLength);
            for (int lag = 0; lag < lags; lag += 2)
            {
                // An odd last lag is worked out twice, which is cheaper than a loop of its own.
                int next = Math.Min(lag + 1, lags - 1);
                T ii = default,
                    qq = default,
                    qi = default,
                    iq = default,
                    nextII = default,
                    nextQQ = default,
                    nextQI = default,
                    nextIQ = default;
                for (nint n = start; n < end; n += T.Count)
                {
                    T i = T.Load(in bI, n),
                        q = T.Load(in bQ, n);
                    T real = T.Load(in aI, n + lag),
                        imaginary = T.Load(in aQ, n + lag);
                    ii = T.MultiplyAdd(real, i, ii);
                    qq = T.MultiplyAdd(imaginary, q, qq);
                    qi = T.MultiplyAdd(imaginary, i, qi);
                    iq = T.MultiplyAdd(real, q, iq);
                    real = T.Load(in aI, n + next);
                    imaginary = T.Load(in aQ, n + next);
                    nextII = T.MultiplyAdd(real, i, nextII);
                    nextQQ = T.MultiplyAdd(imaginary, q, nextQQ);
                    nextQI = T.MultiplyAdd(imaginary, i, nextQI);
                    nextIQ = T.MultiplyAdd(real, q, nextIQ);
                }

                sums[lag] += new Complex(T.Sum(ii + qq), T.Sum(qi - iq));
                if (next != lag)
                {
                    sums[next] += new Complex(T.Sum(nextII + nextQQ), T.Sum(nextQI - nextIQ));
                }
            }
        }

        for (int lag = 0; lag < lags && whole < b.Length; lag++)
        {
            sums[lag] += Reference(a.Slice(whole + lag, b.Length - whole), b.Slice(whole, b.Length - whole));
        }

        return sums;
    }
}
