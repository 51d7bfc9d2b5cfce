using System.Collections.Concurrent;
using System.Numerics;
using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf.VirtualBench;

/// <summary>Applies a response in place, by overlap-save. Safe from several threads at once.</summary>
internal sealed class BlockFilter
{
    // A response that jumps at half the sample rate has a slow tail, which is under −50 dB from here on.
    private const int TailSamples = 128;
    private const int MostReachSamples = 1 << 19,
        LeastSize = 4096,
        MostKept = 32;

    private static readonly ConcurrentDictionary<(ILinkResponse, double), BlockFilter> Kept = new();

    private readonly ScrambledFft _fft;
    private readonly float[] _gains,
        _turns;
    private readonly int _guard;

    private BlockFilter(ILinkResponse response, double sampleRateHz)
    {
        _guard = TailSamples + ReachSamples(response, sampleRateHz);
        _fft = new ScrambledFft((int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(LeastSize, 6 * _guard)));
        (_gains, _turns) = (new float[_fft.Size], new float[_fft.Size]);
        for (int place = 0; place < _fft.Size; place++)
        {
            double cycles = _fft.Frequency(place);
            Complex value = response.At(cycles * sampleRateHz);

            // One place stands for both ends of the band. Their mean keeps a real signal real.
            value = cycles == -0.5 ? (value + response.At(sampleRateHz / 2)) / 2 : value;
            (_gains[place], _turns[place]) = ((float)value.Magnitude, (float)(value.Phase / Math.Tau));
        }
    }

    private int Stride => _fft.Size - (2 * _guard);

    public static BlockFilter Of(ILinkResponse response, double sampleRateHz)
    {
        // A drift never comes back to a value.
        if (Kept.Count > MostKept)
        {
            Kept.Clear();
        }

        return Kept.GetOrAdd((response, sampleRateHz), _ => new BlockFilter(response, sampleRateHz));
    }

    public static int ReachSamples(ILinkResponse response, double sampleRateHz) =>
        (int)Math.Min(MostReachSamples, response.ReachS(sampleRateHz) * sampleRateHz);

    /// <summary>A complex signal, taken as zero beyond its ends.</summary>
    public void Apply(Span<float> i, Span<float> q)
    {
        using SampleBuffer inputI = Padded(i, isLoop: false),
            inputQ = Padded(q, isLoop: false);
        for (int start = 0; start < i.Length; start += Stride)
        {
            FilterBlock(inputI.Span[start..], inputQ.Span[start..], i[start..], q[start..]);
        }
    }

    /// <summary>A real signal, through a response that keeps it real.</summary>
    public void Apply(Span<float> samples, bool isLoop)
    {
        using SampleBuffer input = Padded(samples, isLoop);
        for (int start = 0; start < samples.Length; start += 2 * Stride)
        {
            // Two blocks go at once, as the real and the imaginary part.
            int next = Math.Min(start + Stride, samples.Length);
            FilterBlock(input.Span[start..], input.Span[next..], samples[start..], samples[next..]);
        }
    }

    private SampleBuffer Padded(ReadOnlySpan<float> samples, bool isLoop)
    {
        var padded = new SampleBuffer(samples.Length + _fft.Size);
        if (isLoop)
        {
            LoopSampler.Unroll(samples, -_guard, padded.Span);
        }
        else
        {
            padded.Span[.._guard].Clear();
            samples.CopyTo(padded.Span[_guard..]);
            padded.Span[(_guard + samples.Length)..].Clear();
        }

        return padded;
    }

    private void FilterBlock(
        ReadOnlySpan<float> inputI,
        ReadOnlySpan<float> inputQ,
        Span<float> outputI,
        Span<float> outputQ
    )
    {
        using SampleBuffer blockI = new(_fft.Size),
            blockQ = new(_fft.Size);
        Span<float> i = blockI.Span,
            q = blockQ.Span;
        inputI[.._fft.Size].CopyTo(i);
        inputQ[.._fft.Size].CopyTo(q);
        _fft.Forward(i, q);
        TensorPrimitives.Multiply(i, _gains, i);
        TensorPrimitives.Multiply(q, _gains, q);
        Rotation.Apply(_turns, 1, i, q);
        _fft.Inverse(i, q);
        i.Slice(_guard, Math.Min(Stride, outputI.Length)).CopyTo(outputI);
        q.Slice(_guard, Math.Min(Stride, outputQ.Length)).CopyTo(outputQ);
    }
}
