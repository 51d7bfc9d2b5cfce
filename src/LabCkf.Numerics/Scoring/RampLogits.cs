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

    private const int WidestVector = 16;

    private readonly float[] _rows;

    /// <summary>All weights start at zero.</summary>
    public RampLogits(int order, Ramp[] ramps)
    {
        (Order, Ramps) = (order, ramps);
        RowLength = (order + WidestVector - 1) & -WidestVector;
        _rows = new float[(PlaneRows + ramps.Length) * RowLength];
    }

    public int Order { get; }

    public Ramp[] Ramps { get; }

    /// <summary>A row has a value for each point, and is padded to whole vectors.</summary>
    public int RowLength { get; }

    public Span<float> Planes => _rows.AsSpan(0, PlaneRows * RowLength);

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

    public Span<float> WeightsOf(int ramp) => _rows.AsSpan((PlaneRows + ramp) * RowLength, RowLength);

    /// <summary>Σ −log₂ of the softmax at the point sent.</summary>
    public double LossBits(ReadOnlySpan<ushort> sent, PointSet samples) =>
        Lanes512.IsSupported ? LossBits<Lanes512>(sent, samples) : LossBits<LanesNative>(sent, samples);

    public double LossBits<T>(ReadOnlySpan<ushort> sent, PointSet samples)
        where T : unmanaged, ILanes<T>
    {
        LaneSpans.RequireSameLength(sent.Length, samples.Length);
        if (sent.ContainsAnyExceptInRange((ushort)0, (ushort)(Order - 1)))
        {
            throw new ArgumentException("A symbol is no point of the alphabet.", nameof(sent));
        }

        // Rounding must not lift a rate above the entropy.
        return Math.Max(0, PatchSoftmax<T>.LossBits(this, sent, samples));
    }
}
