using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>max(0, SlopeI·i + SlopeQ·q + Offset).</summary>
internal readonly record struct Ramp(float SlopeI, float SlopeQ, float Offset);

/// <summary>Each point's logit, in bits, as a plane over the samples plus a weighted sum of ramps.</summary>
/// <remarks>The Gaussian receiver has no ramps. A network with one hidden layer has one for each unit.</remarks>
internal sealed class RampLogits
{
    public const float BitsPerNat = 1.44269504f;

    /// <summary>The rows of a plane: its value at the origin, and its slopes along I and Q.</summary>
    public const int PlaneRows = 3;

    public const int MostRampsForMoments = 32;

    // Four of the widest vectors.
    private const int RowStep = 64;

    private readonly float[] _rows;

    /// <summary>All weights start at zero.</summary>
    public RampLogits(int order, Ramp[] ramps)
    {
        (Order, Ramps) = (order, ramps);
        RowLength = (order + RowStep - 1) & -RowStep;
        _rows = new float[(PlaneRows + ramps.Length) * RowLength];
    }

    public int Order { get; }

    public Ramp[] Ramps { get; }

    /// <summary>A row has a value for each point, and is padded to whole vectors.</summary>
    public int RowLength { get; }

    public Span<float> Planes => _rows.AsSpan(0, PlaneRows * RowLength);

    public int MomentsLength => (1 + Ramps.Length) * PlaneRows * RowLength;

    /// <summary>−|y − x|²/σ² + ln p, without the |y|² that all points share.</summary>
    public static RampLogits Gaussian(PointSet alphabet, double variance)
    {
        var logits = new RampLogits(alphabet.Length, []);
        Span<float> planes = logits.Planes;
        double bitsPerEnergy = BitsPerNat / variance;
        for (int point = 0; point < alphabet.Length; point++)
        {
            double priorBits = alphabet.SurprisalNats.IsEmpty ? 0 : -BitsPerNat * alphabet.SurprisalNats[point];
            planes[point] = (float)(priorBits - (bitsPerEnergy * alphabet.SquaredDistance(point, 0, 0)));
            planes[logits.RowLength + point] = (float)(2 * bitsPerEnergy * alphabet.I[point]);
            planes[(2 * logits.RowLength) + point] = (float)(2 * bitsPerEnergy * alphabet.Q[point]);
        }

        return logits;
    }

    /// <summary>Adds a ramp that is on everywhere, with a row of weights, to three rows of planes.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static void AddLine<T>(Span<float> planes, ReadOnlySpan<float> weights, Ramp line)
        where T : unmanaged, ILanes<T>
    {
        ref float rows = ref planes[..(PlaneRows * weights.Length)][0];
        ref readonly float first = ref weights[0];
        (T offset, T slopeI, T slopeQ) = (T.Create(line.Offset), T.Create(line.SlopeI), T.Create(line.SlopeQ));
        for (nint point = 0, length = weights.Length; point < length; point += T.Count)
        {
            T weight = T.Load(in first, point);
            (nint atI, nint atQ) = (length + point, (2 * length) + point);
            T.Store(T.MultiplyAdd(weight, offset, T.Load(in rows, point)), ref rows, point);
            T.Store(T.MultiplyAdd(weight, slopeI, T.Load(in rows, atI)), ref rows, atI);
            T.Store(T.MultiplyAdd(weight, slopeQ, T.Load(in rows, atQ)), ref rows, atQ);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<float> WeightsOf(int ramp) => _rows.AsSpan((PlaneRows + ramp) * RowLength, RowLength);

    /// <summary>Σ −log₂ of the softmax at the point sent.</summary>
    public double LossBits(ReadOnlySpan<ushort> sent, PointSet samples) =>
        Lanes512.IsSupported ? LossBits<Lanes512>(sent, samples) : LossBits<LanesNative>(sent, samples);

    public double LossBits<T>(ReadOnlySpan<ushort> sent, PointSet samples)
        where T : unmanaged, ILanes<T>
    {
        Require(sent, samples);

        // Rounding must not lift a rate above the entropy.
        return Math.Max(0, PatchSoftmax<T>.LossBits(this, sent, samples));
    }

    /// <summary>Writes the <see cref="RampMoments{T}"/> of all samples, then of those where each ramp is on.</summary>
    public void FindMoments(ReadOnlySpan<ushort> sent, PointSet samples, Span<float> moments)
    {
        Require(sent, samples);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Ramps.Length, MostRampsForMoments);
        if (Lanes512.IsSupported)
        {
            RampMoments<Lanes512>.Find(this, sent, samples, moments);
        }
        else
        {
            RampMoments<LanesNative>.Find(this, sent, samples, moments);
        }
    }

    private void Require(ReadOnlySpan<ushort> sent, PointSet samples)
    {
        LaneSpans.RequireSameLength(sent.Length, samples.Length);
        if (sent.ContainsAnyExceptInRange((ushort)0, (ushort)(Order - 1)))
        {
            throw new ArgumentException("A symbol is no point of the alphabet.", nameof(sent));
        }
    }
}
