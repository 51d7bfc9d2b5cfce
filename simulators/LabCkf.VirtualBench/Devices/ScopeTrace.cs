using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;

namespace LabCkf.VirtualBench;

/// <summary>One channel of an acquisition, as signed 16-bit words: volts = centre + word × step.</summary>
internal sealed class ScopeTrace
{
    private readonly byte[] _bytes;

    /// <summary>
    /// Rounds to an ADC of <paramref name="bits"/> over the 16-bit scale, and clips at ±<paramref name="railWord"/>.
    /// </summary>
    public ScopeTrace(
        ReadOnlySpan<float> volts,
        double intervalS,
        double centreV,
        double voltsPerWord,
        int bits,
        int railWord
    )
    {
        (IntervalS, CentreV, VoltsPerWord) = (intervalS, centreV, voltsPerWord);
        _bytes = GC.AllocateUninitializedArray<byte>(sizeof(short) * volts.Length);
        int shift = 16 - bits;
        float scale = (float)(1 / (voltsPerWord * (1 << shift))),
            centre = (float)centreV;
        float lowest = -(railWord >> shift),
            highest = Math.Min(railWord, short.MaxValue) >> shift;
        Span<short> words = Words;
        int index = 0;
        for (; index <= volts.Length - Vector<short>.Count; index += Vector<short>.Count)
        {
            Vector
                .Narrow(Convert(new(volts[index..])), Convert(new(volts[(index + Vector<float>.Count)..])))
                .CopyTo(words[index..]);
        }

        for (; index < volts.Length; index++)
        {
            words[index] = (short)Convert(new(volts[index]))[0];
        }

        (LowestWord, HighestWord) = ((short)((int)lowest << shift), (short)((int)highest << shift));

        Vector<int> Convert(Vector<float> samples) =>
            Vector.ConvertToInt32Native(
                Vector.ClampNative(
                    Vector.Round((samples - new Vector<float>(centre)) * scale),
                    new(lowest),
                    new(highest)
                )
            ) << shift;
    }

    public double IntervalS { get; }

    public double CentreV { get; }

    public double VoltsPerWord { get; }

    public short LowestWord { get; }

    public short HighestWord { get; }

    public Span<short> Words => MemoryMarshal.Cast<byte, short>(_bytes.AsSpan());

    public int Length => _bytes.Length / sizeof(short);

    /// <summary>The trigger is in the middle of the record.</summary>
    public double FirstTimeS => -(Length / 2) * IntervalS;

    public bool IsClipped => Words.ContainsAny(LowestWord, HighestWord);

    /// <summary>A one-byte sample is the high byte of its word.</summary>
    public ReadOnlyMemory<byte> Encode(int start, int count, int bytesPerSample, bool bigEndian, bool unsigned = false)
    {
        if (bytesPerSample == 2 && !bigEndian && !unsigned)
        {
            return _bytes.AsMemory(2 * start, 2 * count);
        }

        byte[] bytes = new byte[count * bytesPerSample];
        ReadOnlySpan<short> source = Words.Slice(start, count);
        Span<short> words = MemoryMarshal.Cast<byte, short>(bytes.AsSpan());
        int bias = unsigned ? 0x8000 : 0;
        for (int index = 0; index < source.Length; index++)
        {
            if (bytesPerSample == 1)
            {
                bytes[index] = (byte)((source[index] ^ bias) >> 8);
            }
            else
            {
                words[index] = (short)(source[index] ^ bias);
            }
        }

        if (bytesPerSample == 2 && bigEndian)
        {
            BinaryPrimitives.ReverseEndianness(words, words);
        }

        return bytes;
    }
}
