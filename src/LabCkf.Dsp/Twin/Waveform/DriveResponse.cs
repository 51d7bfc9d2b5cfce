using System.Numerics;
using System.Runtime.CompilerServices;

namespace LabCkf.Dsp;

/// <summary>What becomes of the drive up to the last thing that distorts it: a filter, and then a curve.</summary>
/// <remarks>
/// I and Q each have a filter and a polynomial gain of their own. They share a complex gain that follows the envelope.
/// All weights at zero make a link that does nothing, and a weight of one is large but not absurd.
/// </remarks>
internal sealed class DriveResponse
{
    /// <summary>The first so many weights are the curve's.</summary>
    public const int CurveWeights = (2 * AxisTerms) + EnvelopeTerms;

    public const int Weights = CurveWeights + (2 * Taps);

    private const int AxisTerms = 4;
    private const int EnvelopeTerms = 4;
    private const int HalfSpanSymbols = 3;
    private const int Taps = (4 * HalfSpanSymbols) + 1;
    private const double TapPerWeight = 0.2;

    // 3.5 times an axis's RMS at unit power. Few samples lie beyond it, so there the gain stays as it is.
    private const float Reach = 2.5f;

    private readonly float[] _curve;
    private readonly HalfSymbolFilter _filterOfI;
    private readonly HalfSymbolFilter _filterOfQ;

    public DriveResponse(IReadOnlyList<double> weights)
    {
        HalfSymbolFilter Filter(int first) =>
            new(HalfSpanSymbols, place => (place == 0 ? 1 : 0) + (TapPerWeight * weights[first + (Taps / 2) + place]));
        _curve = [.. weights.Take(CurveWeights).Select(weight => (float)weight)];
        (_filterOfI, _filterOfQ) = (Filter(CurveWeights), Filter(CurveWeights + Taps));
    }

    /// <param name="drive">A whole number of vectors long.</param>
    public Oversampled Apply(Oversampled drive, Oversampled output)
    {
        (Signal onTime, Signal halfway) = output.Clear();
        _filterOfI.AddFromOnTime(drive.OnTime.I, onTime.I, halfway.I);
        _filterOfI.AddFromHalfway(drive.Halfway.I, onTime.I, halfway.I);
        _filterOfQ.AddFromOnTime(drive.OnTime.Q, onTime.Q, halfway.Q);
        _filterOfQ.AddFromHalfway(drive.Halfway.Q, onTime.Q, halfway.Q);
        Bend(onTime.I, onTime.Q);
        Bend(halfway.I, halfway.Q);
        return output;
    }

    /// <summary>An even term, as from a bias that is off, and the odd ones up to the seventh power.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> AxisGain(ReadOnlySpan<float> weights, Vector<float> level)
    {
        Vector<float> square = level * level;
        Vector<float> odd = (((square * weights[3]) + Vector.Create(weights[2])) * square) + Vector.Create(weights[1]);
        return Vector<float>.One + (level * weights[0]) + (odd * square);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Bend(Span<float> samplesI, Span<float> samplesQ)
    {
        ReadOnlySpan<float> ofI = _curve.AsSpan(0, AxisTerms);
        ReadOnlySpan<float> ofQ = _curve.AsSpan(AxisTerms, AxisTerms);
        ReadOnlySpan<float> shared = _curve.AsSpan(2 * AxisTerms, EnvelopeTerms);
        Vector<float> one = Vector<float>.One;
        for (int n = 0; n < samplesI.Length; n += Vector<float>.Count)
        {
            Vector<float> i = new(samplesI[n..]);
            Vector<float> q = new(samplesQ[n..]);
            Vector<float> levelI = Vector.ClampNative(i * (1 / Reach), -one, one);
            Vector<float> levelQ = Vector.ClampNative(q * (1 / Reach), -one, one);
            i *= AxisGain(ofI, levelI);
            q *= AxisGain(ofQ, levelQ);

            Vector<float> power = Vector.MinNative((levelI * levelI) + (levelQ * levelQ), one);
            Vector<float> real = one + (power * (Vector.Create(shared[0]) + (power * shared[1])));
            Vector<float> imaginary = power * (Vector.Create(shared[2]) + (power * shared[3]));
            ((i * real) - (q * imaginary)).CopyTo(samplesI[n..]);
            ((q * real) + (i * imaginary)).CopyTo(samplesQ[n..]);
        }
    }
}
