using System.Numerics;
using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>Bit errors when each sample is taken for its nearest point.</summary>
internal static class HardDecisions
{
    public static long BitErrors(
        PointSet alphabet,
        ReadOnlySpan<int> labels,
        ReadOnlySpan<ushort> sent,
        PointSet samples
    ) =>
        Lanes512.IsSupported
            ? BitErrors<Lanes512>(alphabet, labels, sent, samples)
            : BitErrors<LanesNative>(alphabet, labels, sent, samples);

    public static long BitErrorsReference(
        PointSet alphabet,
        ReadOnlySpan<int> labels,
        ReadOnlySpan<ushort> sent,
        PointSet samples
    )
    {
        long errors = 0;
        for (int n = 0; n < sent.Length; n++)
        {
            int nearest = 0;
            for (int point = 1; point < alphabet.Length; point++)
            {
                nearest =
                    alphabet.SquaredDistance(point, samples.I[n], samples.Q[n])
                    < alphabet.SquaredDistance(nearest, samples.I[n], samples.Q[n])
                        ? point
                        : nearest;
            }

            errors += BitOperations.PopCount((uint)(labels[nearest] ^ labels[sent[n]]));
        }

        return errors;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static long BitErrors<T>(
        PointSet alphabet,
        ReadOnlySpan<int> labels,
        ReadOnlySpan<ushort> sent,
        PointSet samples
    )
        where T : unmanaged, ILanes<T>
    {
        LaneSpans.RequireSameLength(sent.Length, samples.Length);
        ReadOnlySpan<float> pointsI = alphabet.I,
            pointsQ = alphabet.Q;
        Span<float> decided = stackalloc float[T.Count];
        long errors = 0;
        for (int n = 0; n < sent.Length; n += T.Count)
        {
            T i = LaneSpans.Load<T>(samples.I, n),
                q = LaneSpans.Load<T>(samples.Q, n),
                nearest = T.Create(float.MaxValue),
                label = default;
            for (int point = 0; point < pointsI.Length; point++)
            {
                T di = i - T.Create(pointsI[point]),
                    dq = q - T.Create(pointsQ[point]),
                    distance = (di * di) + (dq * dq);
                label = T.Select(T.LessThan(distance, nearest), T.Create(labels[point]), label);
                nearest = T.Min(nearest, distance);
            }

            T.Store(label, ref decided[0], 0);
            for (int lane = 0; lane < Math.Min(T.Count, sent.Length - n); lane++)
            {
                errors += BitOperations.PopCount((uint)((int)decided[lane] ^ labels[sent[n + lane]]));
            }
        }

        return errors;
    }
}
