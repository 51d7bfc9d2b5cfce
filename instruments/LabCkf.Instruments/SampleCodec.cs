using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace LabCkf.Instruments;

/// <summary>Converts between samples and the converters' codes. Words are little-endian unless said.</summary>
internal static class SampleCodec
{
    /// <summary>The top code of an 8-bit converter in a 16-bit word.</summary>
    public const int TopCode = 127 << 8;

    /// <summary>The first sample outside -1..+1, NaN included, or -1.</summary>
    public static int FirstOutOfRange(ReadOnlySpan<float> samples)
    {
        for (int n = 0; n < samples.Length; n++)
        {
            if (!(Math.Abs(samples[n]) <= 1))
            {
                return n;
            }
        }

        return -1;
    }

    public static byte[] ToSignedBytes(ReadOnlySpan<float> samples)
    {
        byte[] bytes = new byte[samples.Length];
        for (int n = 0; n < samples.Length; n++)
        {
            bytes[n] = (byte)float.ConvertToIntegerNative<int>(MathF.Round(samples[n] * sbyte.MaxValue));
        }

        return bytes;
    }

    /// <summary>
    /// The ends of the scale stand for <paramref name="centre"/> ± <paramref name="span"/>, which must hold every
    /// sample.
    /// </summary>
    public static byte[] ToSignedWords(ReadOnlySpan<float> samples, double centre, double span)
    {
        double codesPerUnit = short.MaxValue / span;
        byte[] bytes = new byte[samples.Length * sizeof(short)];
        for (int n = 0; n < samples.Length; n++)
        {
            BinaryPrimitives.WriteInt16LittleEndian(
                bytes.AsSpan(n * sizeof(short)),
                (short)Math.Round((samples[n] - centre) * codesPerUnit)
            );
        }

        return bytes;
    }

    public static byte[] ToFloats(ReadOnlySpan<float> samples)
    {
        byte[] bytes = new byte[samples.Length * sizeof(float)];
        for (int n = 0; n < samples.Length; n++)
        {
            BinaryPrimitives.WriteSingleLittleEndian(bytes.AsSpan(n * sizeof(float)), samples[n]);
        }

        return bytes;
    }

    /// <summary>Decodes signed words and counts those at or beyond either limit.</summary>
    public static (float[] Volts, int Clipped) ToVolts(
        ReadOnlySpan<byte> words,
        CodeScale scale,
        bool isBigEndian = false
    )
    {
        ReadOnlySpan<short> codes = MemoryMarshal.Cast<byte, short>(words);
        float[] volts = GC.AllocateUninitializedArray<float>(codes.Length);
        bool swaps = isBigEndian == BitConverter.IsLittleEndian;
        int clipped = 0;
        for (int n = 0; n < codes.Length; n++)
        {
            short code = swaps ? BinaryPrimitives.ReverseEndianness(codes[n]) : codes[n];
            volts[n] = (float)(code * scale.VoltsPerCode + scale.VoltsAtZero);
            clipped += code <= scale.LowestCode || code >= scale.HighestCode ? 1 : 0;
        }

        return (volts, clipped);
    }
}

/// <summary>
/// volts = code × <paramref name="VoltsPerCode"/> + <paramref name="VoltsAtZero"/>. The two limits already count as
/// clipped.
/// </summary>
internal readonly record struct CodeScale(double VoltsPerCode, double VoltsAtZero, int LowestCode, int HighestCode)
{
    /// <summary>
    /// Clipping starts at the edge of a screen that is centred on code 0, or at the converter's top code if that comes
    /// first.
    /// </summary>
    public static CodeScale OnScreen(
        double voltsPerCode,
        double voltsAtZero,
        double fullScaleVolts,
        int topCode = SampleCodec.TopCode
    )
    {
        // The margin allows for scale factors that are stated to few digits.
        int edge = (int)Math.Min(topCode, 0.9999 * fullScaleVolts / 2 / Math.Abs(voltsPerCode));
        return new(voltsPerCode, voltsAtZero, -edge, edge);
    }
}
