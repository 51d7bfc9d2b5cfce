using System.Numerics;
using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// Binary switching on received samples: two points trade labels if that lowers the bit-wise loss by more than chance.
/// </summary>
/// <remarks>
/// Both labellings are scored on the same samples, so a few for each point are enough, and no query is spent.
/// </remarks>
internal sealed class LabelSwaps
{
    private const int SamplesPerPoint = 48;
    private const double StandardErrors = 3;

    // Below this a point's posterior is taken as zero, so that a swap touches only the samples near its two points.
    private const float LeastPosterior = 1e-3f;

    private readonly int[] _labels;
    private readonly ushort[] _sent;
    private readonly int _order,
        _bits;
    private readonly float[] _posterior;

    // For each sample and bit, the posterior of the bit that was sent.
    private readonly double[] _matching;

    // For each point, the samples that it sent, and those of other points that it could be taken for.
    private readonly List<int>[] _own,
        _near;

    public LabelSwaps(Constellation centre, ReadOnlySpan<ushort> sent, PointSet samples, double noiseVariance)
    {
        (_labels, _sent, _order, _bits) = (
            [.. centre.Labels!],
            sent.ToArray(),
            centre.Order,
            BitOperations.Log2((uint)centre.Order)
        );
        (_posterior, _matching) = (new float[sent.Length * _order], new double[sent.Length * _bits]);
        (_own, _near) = ([.. _labels.Select(_ => new List<int>())], [.. _labels.Select(_ => new List<int>())]);
        float[] across = new float[_order];
        for (int n = 0; n < sent.Length; n++)
        {
            Span<float> posterior = _posterior.AsSpan(n * _order, _order);
            TensorPrimitives.Subtract(centre.I, samples.I[n], posterior);
            TensorPrimitives.Subtract(centre.Q, samples.Q[n], across);
            TensorPrimitives.Multiply(posterior, posterior, posterior);
            TensorPrimitives.MultiplyAdd(across, across, posterior, posterior);
            if (centre.Probabilities is not null)
            {
                TensorPrimitives.MultiplyAdd(centre.Points.SurprisalNats, (float)noiseVariance, posterior, posterior);
            }

            TensorPrimitives.Subtract(posterior, TensorPrimitives.Min(posterior), posterior);
            TensorPrimitives.Multiply(posterior, (float)(-1 / noiseVariance), posterior);
            TensorPrimitives.Max(posterior, -20f, posterior);
            TensorPrimitives.SoftMax(posterior, posterior);
            _own[sent[n]].Add(n);
            Thin(n, posterior);
        }
    }

    /// <summary>Iterations from one pass to the next. A pass costs as the square of the order.</summary>
    public static int Interval(int order) => Math.Max(1, order * order / (256 * 256));

    /// <summary>
    /// Takes its samples from the last frames, which carry the centre itself where any do, and leaves out false locks.
    /// </summary>
    public static LabelSwaps From(
        Constellation centre,
        IReadOnlyList<Frame> sent,
        IReadOnlyList<ReceivedFrame> received
    )
    {
        int wanted = SamplesPerPoint * centre.Order,
            room = wanted + received.Max(frame => frame.Length),
            count = 0;
        (ushort[] symbols, float[] i, float[] q) = (new ushort[room], new float[room], new float[room]);
        double radialVariance = Math.Max(1e-9, ProbeFrame.RadialVariance(sent[^1], received[^1])),
            energy = 0;
        for (int last = sent.Count - 1; last >= 0 && count < wanted; last--)
        {
            var frame = new ProbeFrame(sent[last], received[last], radialVariance);
            frame.MoveOnto(centre, symbols.AsSpan(count), i.AsSpan(count), q.AsSpan(count));
            (count, energy) = (count + frame.LockedSymbols, energy + frame.LockedEnergy);
        }

        int used = Math.Min(count, wanted);
        double variance = Math.Max(1e-9, energy / Math.Max(1, count));
        PointSet samples = new PointSet(i, q).Slice(0, used);
        return new LabelSwaps(
            GrayIfClearlyBetter(centre, symbols.AsSpan(0, used), samples, variance),
            symbols.AsSpan(0, used),
            samples,
            variance
        );
    }

    /// <summary>One pass over the points, each taking its best swap.</summary>
    public int[] Improve()
    {
        for (int a = 0; a < _order; a++)
        {
            (int best, double bestChange) = (a, 0);
            for (int b = a + 1; b < _order; b++)
            {
                if (SignificantChange(a, b) is var change && change < bestChange)
                {
                    (best, bestChange) = (b, change);
                }
            }

            if (best != a)
            {
                (_labels[a], _labels[best]) = (_labels[best], _labels[a]);
                foreach (int n in _own[a].Concat(_own[best]).Concat(_near[a]).Concat(_near[best]))
                {
                    _matching.AsSpan(n * _bits, _bits).Clear();
                    for (int point = 0; point < _order; point++)
                    {
                        AddMatching(n, point);
                    }
                }
            }
        }

        return _labels;
    }

    // From labels as poor as counting order, single swaps stop well short of a Gray code.
    private static Constellation GrayIfClearlyBetter(
        Constellation centre,
        ReadOnlySpan<ushort> sent,
        PointSet samples,
        double noiseVariance
    )
    {
        int[] gray = GrayLabels.ByColumns(centre);
        float[] before = new float[sent.Length],
            change = new float[sent.Length];
        double[] unusedGradient = new double[2 * centre.Order];
        LikelihoodGradient.AddBitwise(
            centre.Points,
            [.. centre.Labels!],
            sent,
            samples,
            noiseVariance,
            before,
            unusedGradient
        );
        LikelihoodGradient.AddBitwise(centre.Points, gray, sent, samples, noiseVariance, change, unusedGradient);
        TensorPrimitives.Subtract(change, before, change);
        return TensorPrimitives.Sum(change) < -StandardErrors * TensorPrimitives.Norm(change)
            ? centre.WithLabels(gray)
            : centre;
    }

    private void Thin(int n, Span<float> posterior)
    {
        double total = 0;
        for (int point = 0; point < _order; point++)
        {
            bool isNear = point != _sent[n] && posterior[point] >= LeastPosterior;
            total += posterior[point] =
                isNear ? posterior[point]
                : point == _sent[n] ? Math.Max(posterior[point], LeastPosterior)
                : 0;
            if (isNear)
            {
                _near[point].Add(n);
            }
        }

        TensorPrimitives.Divide(posterior, (float)total, posterior);
        for (int point = 0; point < _order; point++)
        {
            AddMatching(n, point);
        }
    }

    private void AddMatching(int n, int point)
    {
        float posterior = _posterior[(n * _order) + point];
        for (int bit = 0, differing = _labels[point] ^ _labels[_sent[n]]; posterior > 0 && bit < _bits; bit++)
        {
            _matching[(n * _bits) + bit] += (differing >> bit & 1) == 0 ? posterior : 0;
        }
    }

    /// <summary>The summed loss's change in nats, or zero unless it is a clear fall.</summary>
    private double SignificantChange(int a, int b)
    {
        // Being taken for a neighbour is mutual, so the two points' own samples bear about half of the change.
        // Most swaps end here.
        const double Hopeless = 12;
        double sum = 0,
            squares = 0;
        for (int part = 0; part < 4 && (part != 2 || sum < 0); part++)
        {
            foreach (int n in (part < 2 ? _own : _near)[part % 2 == 0 ? a : b])
            {
                bool counted =
                    part >= 2 && (_sent[n] == a || _sent[n] == b || (part == 3 && _posterior[(n * _order) + a] > 0));
                double change = counted ? 0 : Change(n, a, b);
                (sum, squares) = (sum + change, squares + (change * change));
                if (part < 2 && sum > Hopeless + (StandardErrors * Math.Sqrt(squares)))
                {
                    return 0;
                }
            }
        }

        return sum < -StandardErrors * Math.Sqrt(squares) ? sum : 0;
    }

    private double Change(int n, int a, int b)
    {
        int sent = _sent[n];
        double towardsB = _posterior[(n * _order) + b] - _posterior[(n * _order) + a],
            before = 1,
            after = 1;
        for (int differing = _labels[a] ^ _labels[b]; differing != 0; differing &= differing - 1)
        {
            // A sample sent at a or b now carries the other value of this bit.
            int bit = BitOperations.TrailingZeroCount(differing);
            double matching = _matching[(n * _bits) + bit],
                swapped = matching + (((_labels[a] ^ _labels[sent]) >> bit & 1) == 0 ? towardsB : -towardsB);
            (before, after) = (before * matching, after * (sent == a || sent == b ? 1 - swapped : swapped));
        }

        return Math.Log(before / after);
    }
}
