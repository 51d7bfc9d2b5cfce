using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>Goes through samples a patch of the plane at a time, each with only the points that matter there.</summary>
/// <remarks>
/// A point is left out if, for every sample of the patch, it is far less likely than the point that was sent. Each sum
/// in a loss includes the point sent, so a kernel gives the same on the patches as on the whole, to single precision.
/// </remarks>
internal ref struct Neighbourhoods
{
    /// <summary>A posterior this far below that of the point sent adds under a millionth to it.</summary>
    public const double NegligibleNats = 14;

    /// <summary>So many are sorted at a time, so no patch has more.</summary>
    public const int BlockSamples = 16384;

    private const int SamplesPerPatch = 128;

    private readonly PointSet _alphabet;
    private readonly ReadOnlySpan<int> _labels;
    private readonly ReadOnlySpan<ushort> _sent;
    private readonly PointSet _samples;
    private readonly float _margin;

    // σ² times each point's surprisal, which counts as squared distance.
    private readonly float[] _handicaps;

    // The block's samples in the order of their patches, and where each patch ends among them.
    private readonly int[] _places;
    private int[] _patchEnds = [];
    private int _nextPatch;
    private int _nextBlock;

    private readonly float[] _sampleI;
    private readonly float[] _sampleQ;
    private readonly ushort[] _nearSent;
    private readonly int[] _points;
    private readonly ushort[] _nearIndices;
    private readonly float[] _pointI;
    private readonly float[] _pointQ;
    private readonly float[] _surprisal;
    private readonly int[] _nearLabels;
    private int _pointCount;

    /// <param name="labels">May be empty.</param>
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
        LaneSpans.RequireSameLength(sent.Length, samples.Length);
        _alphabet = alphabet;
        _labels = labels;
        _sent = sent;
        _samples = samples;
        _margin = (float)(marginNats * variance);
        int order = alphabet.Length;
        int block = Math.Min(BlockSamples, sent.Length);
        _handicaps = new float[order];
        TensorPrimitives.Multiply(alphabet.SurprisalNats, (float)variance, _handicaps);
        (_places, _nearSent) = (new int[block], new ushort[block]);
        (_sampleI, _sampleQ) = (new float[block], new float[block]);
        (_points, _nearIndices, _nearLabels) = (new int[order], new ushort[order], new int[labels.Length]);
        (_pointI, _pointQ) = (new float[order], new float[order]);
        _surprisal = new float[alphabet.SurprisalNats.Length];
    }

    /// <summary>Where each of the patch's samples stands among all the samples.</summary>
    public ReadOnlySpan<int> Places { get; private set; }

    /// <summary>Where each of the patch's points stands in the whole alphabet.</summary>
    public readonly ReadOnlySpan<int> Points => _points.AsSpan(0, _pointCount);

    public readonly PointSet Alphabet =>
        new(_pointI.AsSpan(0, _pointCount), _pointQ.AsSpan(0, _pointCount))
        {
            SurprisalNats = _surprisal.AsSpan(0, Math.Min(_pointCount, _surprisal.Length)),
        };

    public readonly ReadOnlySpan<int> Labels => _nearLabels.AsSpan(0, _pointCount);

    /// <summary>As indices into <see cref="Alphabet"/>.</summary>
    public readonly ReadOnlySpan<ushort> Sent => _nearSent.AsSpan(0, Places.Length);

    public readonly PointSet Samples => new PointSet(_sampleI, _sampleQ).Slice(0, Places.Length);

    /// <summary>With fewer points or samples, a patch leaves out too little to be worth finding.</summary>
    public static bool Pay(int order, int samples) => order > 256 && samples >= 2048;

    public bool MoveNext()
    {
        do
        {
            if (_nextPatch == _patchEnds.Length)
            {
                if (_nextBlock == _sent.Length)
                {
                    return false;
                }

                SortNextBlock();
            }

            Places = _places.AsSpan((_nextPatch == 0 ? 0 : _patchEnds[_nextPatch - 1]).._patchEnds[_nextPatch]);
            _nextPatch++;
        } while (Places.IsEmpty);

        ChoosePoints(GatherSamples());
        for (int n = 0; n < Places.Length; n++)
        {
            _nearSent[n] = _nearIndices[_sent[Places[n]]];
        }

        return true;
    }

    // A counting sort on a square grid. Samples beyond the grid join the patches at its edge.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SortNextBlock()
    {
        PointSet block = _samples.Slice(_nextBlock, Math.Min(BlockSamples, _sent.Length - _nextBlock));
        int across = Math.Max(1, (int)Math.Sqrt(block.Length / SamplesPerPatch));
        float power = (TensorPrimitives.SumOfSquares(block.I) + TensorPrimitives.SumOfSquares(block.Q)) / block.Length;
        float scale = across / (3 * MathF.Sqrt(power));
        Span<ushort> patches = _nearSent;
        int[] next = new int[across * across];
        for (int n = 0; n < block.Length; n++)
        {
            int column = Math.Clamp((int)((block.I[n] * scale) + (across / 2f)), 0, across - 1);
            int row = Math.Clamp((int)((block.Q[n] * scale) + (across / 2f)), 0, across - 1);
            patches[n] = (ushort)((row * across) + column);
            next[patches[n]]++;
        }

        for (int patch = 0, start = 0; patch < next.Length; patch++)
        {
            (next[patch], start) = (start, start + next[patch]);
        }

        for (int n = 0; n < block.Length; n++)
        {
            _places[next[patches[n]]++] = _nextBlock + n;
        }

        (_patchEnds, _nextPatch, _nextBlock) = (next, 0, _nextBlock + block.Length);
    }

    /// <returns>The greatest squared distance, with its handicap, at which a point still matters.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private readonly float GatherSamples()
    {
        float worst = 0;
        for (int n = 0; n < Places.Length; n++)
        {
            int place = Places[n];
            (_sampleI[n], _sampleQ[n]) = (_samples.I[place], _samples.Q[place]);
            float errorI = _sampleI[n] - _alphabet.I[_sent[place]];
            float errorQ = _sampleQ[n] - _alphabet.Q[_sent[place]];
            worst = Math.Max(worst, (errorI * errorI) + (errorQ * errorQ) + _handicaps[_sent[place]]);
        }

        // Rounding must never cost a sample the point that was sent.
        return (1.001f * worst) + _margin;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ChoosePoints(float reach)
    {
        (float left, float right) = (TensorPrimitives.Min(Samples.I), TensorPrimitives.Max(Samples.I));
        (float bottom, float top) = (TensorPrimitives.Min(Samples.Q), TensorPrimitives.Max(Samples.Q));
        _pointCount = 0;
        for (int point = 0; point < _alphabet.Length; point++)
        {
            (float i, float q) = (_alphabet.I[point], _alphabet.Q[point]);
            float gapI = i - float.ClampNative(i, left, right);
            float gapQ = q - float.ClampNative(q, bottom, top);
            if ((gapI * gapI) + (gapQ * gapQ) + _handicaps[point] > reach)
            {
                continue;
            }

            int near = _pointCount++;
            (_points[near], _nearIndices[point], _pointI[near], _pointQ[near]) = (point, (ushort)near, i, q);
            if (_surprisal.Length > 0)
            {
                _surprisal[near] = _alphabet.SurprisalNats[point];
            }

            if (!_labels.IsEmpty)
            {
                _nearLabels[near] = _labels[point];
            }
        }
    }
}
