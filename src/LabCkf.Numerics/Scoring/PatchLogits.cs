using System.Numerics;
using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary><see cref="RampLogits"/> in one small box, where most ramps are straight and few points matter.</summary>
/// <remarks>
/// Each logit is a constant plus a weighted sum of features: a sample's I and Q from the centre, and a
/// <see cref="Kink"/> for each ramp that bends in the box. Logits are measured from that of the likeliest point.
/// </remarks>
internal sealed class PatchLogits<T>(RampLogits whole)
    where T : unmanaged, ILanes<T>
{
    private const float NegligibleBits = (float)Neighbourhoods.NegligibleNats * RampLogits.BitsPerNat;

    // An error of 4% in odds this low changes a sample's loss by 1e-4 bit at most, and such errors average out.
    private const float FaintBits = -9;

    private readonly float[] _rows = new float[(RampLogits.PlaneRows + whole.Ramps.Length) * whole.RowLength];
    private readonly Kink[] _kinks = new Kink[whole.Ramps.Length];
    private readonly int[] _points = new int[whole.RowLength];
    private readonly int[] _faintPoints = new int[whole.RowLength];

    // For each row, how far its feature can be from zero in the box.
    private readonly float[] _reaches = new float[RampLogits.PlaneRows + whole.Ramps.Length];
    private readonly float[] _references = new float[RampLogits.PlaneRows + whole.Ramps.Length];
    private int _kinkCount;
    private int _pointCount;
    private int _faintCount;

    public (float I, float Q) Centre { get; private set; }

    public ReadOnlySpan<Kink> Kinks => _kinks.AsSpan(0, _kinkCount);

    /// <summary>The points that were sent, and those that are not negligible all over the box.</summary>
    public ReadOnlySpan<int> Points => _points.AsSpan(0, _pointCount + _faintCount);

    /// <summary>The first of <see cref="Points"/>, whose odds are needed exactly.</summary>
    public ReadOnlySpan<int> StrongPoints => _points.AsSpan(0, _pointCount);

    /// <summary>The rest, for which rough odds will do.</summary>
    public ReadOnlySpan<int> FaintPoints => _points.AsSpan(_pointCount, _faintCount);

    /// <summary>The constants, and then the weights of each feature, in rows as long as the whole's.</summary>
    public ReadOnlySpan<float> Rows => _rows.AsSpan(0, (RampLogits.PlaneRows + _kinkCount) * whole.RowLength);

    /// <summary>No logit in the box is higher.</summary>
    public float HighestBits { get; private set; }

    /// <param name="isSent">A row with 1 for each point that was sent, and otherwise 0.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MoveTo(Box box, ReadOnlySpan<float> isSent)
    {
        Centre = ((box.Left + box.Right) / 2, (box.Bottom + box.Top) / 2);
        (_reaches[1], _reaches[2]) = ((box.Right - box.Left) / 2, (box.Top - box.Bottom) / 2);
        _kinkCount = 0;
        Span<float> planes = whole.Planes;
        planes.CopyTo(_rows);
        AddToPlanes(planes.Slice(whole.RowLength, whole.RowLength), Centre.I, 0, 0);
        AddToPlanes(planes[(2 * whole.RowLength)..], Centre.Q, 0, 0);
        for (int ramp = 0; ramp < whole.Ramps.Length; ramp++)
        {
            Add(whole.Ramps[ramp], whole.WeightsOf(ramp));
        }

        ChoosePoints(isSent);
    }

    /// <summary>Appends the points whose bits are set, and returns the list's new length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int List(uint bits, int firstPoint, int[] list, int length)
    {
        for (; bits != 0; bits &= bits - 1)
        {
            list[length++] = firstPoint + BitOperations.TrailingZeroCount(bits);
        }

        return length;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(Ramp ramp, ReadOnlySpan<float> weights)
    {
        float middle = (ramp.SlopeI * Centre.I) + (ramp.SlopeQ * Centre.Q) + ramp.Offset;
        float reach = (Math.Abs(ramp.SlopeI) * _reaches[1]) + (Math.Abs(ramp.SlopeQ) * _reaches[2]);
        if (middle <= -reach)
        {
            return;
        }

        if (middle >= reach)
        {
            AddToPlanes(weights, middle, ramp.SlopeI, ramp.SlopeQ);
            return;
        }

        // The straight line nearest to the ramp goes into the planes, which leaves the least for the kink.
        float slope = (middle + reach) / (2 * reach);
        float lift = slope * (reach - middle) / 2;
        AddToPlanes(weights, (slope * middle) + lift, slope * ramp.SlopeI, slope * ramp.SlopeQ);
        int row = RampLogits.PlaneRows + _kinkCount;
        weights.CopyTo(_rows.AsSpan(row * whole.RowLength));
        _reaches[row] = lift;
        _kinks[_kinkCount++] = new Kink(ramp with { Offset = middle }, slope, lift);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddToPlanes(ReadOnlySpan<float> weights, float constant, float slopeI, float slopeQ) =>
        RampLogits.AddLine<T>(_rows, weights, new Ramp(slopeI, slopeQ, constant));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int LikeliestPoint()
    {
        ReadOnlySpan<float> constants = _rows.AsSpan(0, whole.Order);
        (int likeliest, float highest) = (0, constants[0]);
        for (int point = 1; point < constants.Length; point++)
        {
            if (constants[point] > highest)
            {
                (likeliest, highest) = (point, constants[point]);
            }
        }

        return likeliest;
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void ChoosePoints(ReadOnlySpan<float> isSent)
    {
        (int rows, int length, int likeliest) = (RampLogits.PlaneRows + _kinkCount, whole.RowLength, LikeliestPoint());
        for (int row = 0; row < rows; row++)
        {
            _references[row] = _rows[(row * length) + likeliest];
        }

        T highest = default;
        (int count, int faintCount) = (0, 0);
        for (int point = 0; point < whole.Order; point += T.Count)
        {
            T bound = T.Load(in _rows[point], 0) - T.Create(_references[0]);
            T.Store(bound, ref _rows[point], 0);
            for (int row = 1; row < rows; row++)
            {
                ref float weights = ref _rows[(row * length) + point];
                T weight = T.Load(in weights, 0) - T.Create(_references[row]);
                T.Store(weight, ref weights, 0);
                bound = T.MultiplyAdd(T.Abs(weight), T.Create(_reaches[row]), bound);
            }

            T isPoint = LaneSpans.First<T>(whole.Order - point);
            T isUnsent = T.LessThan(T.Load(in isSent[point], 0), T.Create(1f));
            uint negligible = T.MaskBits(T.LessThan(bound, T.Create(-NegligibleBits)) & isUnsent);
            uint kept = T.MaskBits(isPoint) & ~negligible;
            uint faint = T.MaskBits(T.LessThan(bound, T.Create(FaintBits)));
            count = List(kept & ~faint, point, _points, count);
            faintCount = List(kept & faint, point, _faintPoints, faintCount);

            highest = T.Max(highest, bound & isPoint);
        }

        Array.Copy(_faintPoints, 0, _points, count, faintCount);
        (_pointCount, _faintCount, HighestBits) = (count, faintCount, -LaneMath.Least(-highest));
    }
}

/// <summary>What is left of a ramp max(0, u) without the line Slope·u + Lift. It is never beyond ±Lift.</summary>
/// <param name="Ramp">Of samples measured from the centre of the box.</param>
internal readonly record struct Kink(Ramp Ramp, float Slope, float Lift);
