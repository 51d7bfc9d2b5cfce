using System.Numerics;
using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>Bit errors when each sample is taken for its likeliest point.</summary>
/// <remarks>σ² matters only where the points are not equally likely.</remarks>
internal static class HardDecisions
{
    public static long BitErrors(
        PointSet alphabet,
        ReadOnlySpan<int> labels,
        ReadOnlySpan<ushort> sent,
        PointSet samples,
        double variance = 0
    )
    {
        if (!Neighbourhoods.Pay(alphabet.Length, sent.Length, variance))
        {
            return AmongAllPoints(alphabet, labels, sent, samples, variance);
        }

        // No point that is less likely than the one sent can be the decision.
        long errors = 0;
        for (var near = new Neighbourhoods(alphabet, labels, sent, samples, variance, marginNats: 0); near.MoveNext(); )
        {
            errors += AmongAllPoints(near.Alphabet, near.Labels, near.Sent, near.Samples, variance);
        }

        return errors;
    }

    public static long BitErrorsReference(
        PointSet alphabet,
        ReadOnlySpan<int> labels,
        ReadOnlySpan<ushort> sent,
        PointSet samples,
        double variance = 0
    )
    {
        long errors = 0;
        for (int n = 0; n < sent.Length; n++)
        {
            int nearest = 0;
            double least = double.MaxValue;
            for (int point = 0; point < alphabet.Length; point++)
            {
                double cost =
                    alphabet.SquaredDistance(point, samples.I[n], samples.Q[n]) + Handicap(alphabet, point, variance);
                (nearest, least) = cost < least ? (point, cost) : (nearest, least);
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
        PointSet samples,
        double variance = 0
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
                    distance = (di * di) + (dq * dq) + T.Create(Handicap(alphabet, point, variance));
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

    private static long AmongAllPoints(
        PointSet alphabet,
        ReadOnlySpan<int> labels,
        ReadOnlySpan<ushort> sent,
        PointSet samples,
        double variance
    ) =>
        Lanes512.IsSupported
            ? BitErrors<Lanes512>(alphabet, labels, sent, samples, variance)
            : BitErrors<LanesNative>(alphabet, labels, sent, samples, variance);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Handicap(PointSet alphabet, int point, double variance) =>
        alphabet.SurprisalNats.IsEmpty ? 0 : (float)variance * alphabet.SurprisalNats[point];
}
