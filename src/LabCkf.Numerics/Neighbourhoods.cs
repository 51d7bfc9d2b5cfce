using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>Goes through samples a patch of the plane at a time, each with only the points that matter there.</summary>
/// <remarks>
/// A point is left out if, for every sample of the patch, it is far less likely than the point that was sent. Each sum
/// in a loss includes the point sent, so a kernel gives the same on the patches as on the whole, to single precision.
/// Where the points sent are not known, each sample's likeliest point takes their place.
/// </remarks>
internal ref struct Neighbourhoods
{
    /// <summary>A posterior this far below that of the point sent adds under a millionth to it.</summary>
    public const double NegligibleNats = 14;

    /// <summary>So many are sorted at a time, so no patch has more.</summary>
    public const int BlockSamples = 16384;

    private readonly PointSet _alphabet;
    private readonly ReadOnlySpan<ushort> _sent;
    private readonly PointSet _samples;
    private readonly float _margin;
    private NearPoints _points;

    // Of the block: its samples in the order of their patches, and where each patch ends among them.
    private readonly int[] _places;
    private readonly float[] _errors;
    private int[] _patchEnds = [];
    private int _nextPatch;
    private int _blockEnd;

    // Of the patch.
    private readonly float[] _sampleI;
    private readonly float[] _sampleQ;
    private readonly ushort[] _nearSent;

    /// <param name="labels">May be empty.</param>
    /// <param name="sent">May be empty.</param>
    /// <param name="marginNats">How much less likely than the point sent a point may be, and still be kept.</param>
    public Neighbourhoods(
        PointSet alphabet,
        ReadOnlySpan<int> labels,
        ReadOnlySpan<ushort> sent,
        PointSet samples,
        double variance,
        double marginNats = NegligibleNats
    )
    {
        LaneSpans.RequireSameLength(samples.Length, sent.IsEmpty ? samples.Length : sent.Length);
        _alphabet = alphabet;
        _sent = sent;
        _samples = samples;
        _margin = (float)(marginNats * variance);
        _points = new NearPoints(alphabet, labels, variance);
        int block = Math.Min(BlockSamples, samples.Length);
        (_places, _errors, _nearSent) = (new int[block], new float[block], new ushort[block]);
        (_sampleI, _sampleQ) = (new float[block], new float[block]);
    }

    /// <summary>Where the patch's block starts among all the samples.</summary>
    public int BlockStart { get; private set; }

    /// <summary>Where each of the patch's samples stands in its block.</summary>
    public ReadOnlySpan<int> Places { get; private set; }

    /// <summary>Where each of the patch's points stands in the whole alphabet.</summary>
    public readonly ReadOnlySpan<int> Points => _points.Indices;

    public readonly PointSet Alphabet => _points.Alphabet;

    public readonly ReadOnlySpan<int> Labels => _points.Labels;

    /// <summary>As indices into <see cref="Alphabet"/>.</summary>
    public readonly ReadOnlySpan<ushort> Sent => _nearSent.AsSpan(0, Places.Length);

    public readonly PointSet Samples => new(_sampleI.AsSpan(0, Places.Length), _sampleQ.AsSpan(0, Places.Length));

    /// <summary>With fewer points or samples, or more noise at unit power, a patch leaves out too little.</summary>
    public static bool Pay(int order, int samples, double variance) =>
        order >= 64 && samples >= 1024 && (order > 256 || variance < 0.04);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool MoveNext()
    {
        do
        {
            if (_nextPatch == _patchEnds.Length)
            {
                if (_blockEnd == _samples.Length)
                {
                    return false;
                }

                SortNextBlock();
            }

            Places = _places.AsSpan((_nextPatch == 0 ? 0 : _patchEnds[_nextPatch - 1]).._patchEnds[_nextPatch]);
            _nextPatch++;
        } while (Places.IsEmpty);

        Box box = GatherSamples();
        bool isOutliers = _nextPatch == _patchEnds.Length;
        float worst =
            isOutliers ? float.PositiveInfinity
            : _sent.IsEmpty ? _points.WorstLeastCost<LanesNative>(box)
            : WorstSentCost();

        // Rounding must never cost a sample the point that was sent.
        _points.Choose<LanesNative>(box, (1.001f * worst) + _margin);
        if (!_sent.IsEmpty)
        {
            RenumberSent();
        }

        return true;
    }

    /// <summary>Puts a value for each of the patch's samples in its place among those of all the samples.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public readonly void Scatter(ReadOnlySpan<float> values, Span<float> all)
    {
        ReadOnlySpan<int> places = Places;
        Span<float> block = all[BlockStart..];
        for (int n = 0; n < places.Length; n++)
        {
            block[places[n]] = values[n];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SortNextBlock()
    {
        (BlockStart, _blockEnd) = (_blockEnd, Math.Min(_samples.Length, _blockEnd + BlockSamples));
        PointSet block = _samples.Slice(BlockStart, _blockEnd - BlockStart);
        Span<float> errors = _errors.AsSpan(0, block.Length);
        ReadOnlySpan<ushort> sent = _sent.IsEmpty ? [] : _sent[BlockStart..];
        PointSet alphabet = _alphabet;
        for (int n = 0; n < errors.Length; n++)
        {
            (float i, float q) = (block.I[n], block.Q[n]);
            if (!sent.IsEmpty)
            {
                (i, q) = (i - alphabet.I[sent[n]], q - alphabet.Q[sent[n]]);
            }

            errors[n] = (i * i) + (q * q);
        }

        (_patchEnds, _nextPatch) = (Patches.Sort(block, errors, _places), 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly Box GatherSamples()
    {
        ReadOnlySpan<int> places = Places;
        PointSet block = _samples.Slice(BlockStart, _blockEnd - BlockStart);
        Span<float> i = _sampleI.AsSpan(0, places.Length);
        Span<float> q = _sampleQ.AsSpan(0, places.Length);
        (float left, float right) = (float.MaxValue, float.MinValue);
        (float bottom, float top) = (float.MaxValue, float.MinValue);
        for (int n = 0; n < places.Length; n++)
        {
            (float x, float y) = (block.I[places[n]], block.Q[places[n]]);
            (i[n], q[n]) = (x, y);
            (left, right) = (float.MinNative(left, x), float.MaxNative(right, x));
            (bottom, top) = (float.MinNative(bottom, y), float.MaxNative(top, y));
        }

        return new Box(left, right, bottom, top);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly float WorstSentCost()
    {
        ReadOnlySpan<ushort> sent = _sent[BlockStart..];
        ReadOnlySpan<float> handicaps = _points.Handicaps;
        ReadOnlySpan<float> errors = _errors;
        float worst = 0;
        foreach (int place in Places)
        {
            worst = float.MaxNative(worst, errors[place] + handicaps[sent[place]]);
        }

        return worst;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly void RenumberSent()
    {
        ReadOnlySpan<int> places = Places;
        ReadOnlySpan<ushort> sent = _sent[BlockStart..];
        ReadOnlySpan<ushort> nearIndices = _points.NearIndices;
        Span<ushort> nearSent = _nearSent.AsSpan(0, places.Length);
        for (int n = 0; n < places.Length; n++)
        {
            nearSent[n] = nearIndices[sent[places[n]]];
        }
    }
}
