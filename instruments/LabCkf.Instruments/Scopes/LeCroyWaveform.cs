using System.Buffers.Binary;
using LabCkf.Scpi;

namespace LabCkf.Instruments;

/// <summary>A LeCroy record: a WAVEDESC descriptor of template LECROY_2_3, optional arrays, then the samples.</summary>
internal sealed record LeCroyWaveform(
    float[] Volts,
    int ClippedSamples,
    double SampleIntervalSeconds,
    double StartSeconds,
    int Segments
)
{
    private const int DescriptorBytes = 346;

    public static LeCroyWaveform Decode(ReadOnlySpan<byte> block)
    {
        if (block.Length < DescriptorBytes || !block.StartsWith("WAVEDESC"u8))
        {
            throw Malformed("has no descriptor");
        }

        var fields = new Descriptor(block);
        int count = fields.SampleCount;
        long bytes = (long)count * (fields.HoldsWords ? 2 : 1);
        if (fields.SamplesOffset is not { } offset || count < 0 || offset + bytes > block.Length)
        {
            throw Malformed("is shorter than its descriptor says");
        }

        if (!float.IsFinite(fields.Gain) || !float.IsFinite(fields.Offset))
        {
            throw Malformed("has no usable scale");
        }

        ReadOnlySpan<byte> samples = block.Slice((int)offset, (int)bytes);
        int perCode = fields.HoldsWords ? 1 : 256;
        var scale = new CodeScale(
            (double)fields.Gain / perCode,
            -fields.Offset,
            (int)Math.Max(fields.LowestOnGrid * perCode, -SampleCodec.TopCode),
            (int)Math.Min(fields.HighestOnGrid * perCode, SampleCodec.TopCode)
        );
        (float[] volts, int clipped) = fields.HoldsWords
            ? SampleCodec.ToVolts(samples, scale, fields.IsBigEndian)
            : SampleCodec.ToVolts(Widen(samples), scale);
        return new(volts, clipped, fields.IntervalSeconds, fields.StartSeconds, fields.Segments);
    }

    private static byte[] Widen(ReadOnlySpan<byte> codes)
    {
        byte[] words = new byte[2 * codes.Length];
        for (int n = 0; n < codes.Length; n++)
        {
            words[2 * n + 1] = codes[n];
        }

        return words;
    }

    private static InstrumentErrorException Malformed(string why) =>
        new($"The LeCroy's waveform {why}. Capture again.");

    private readonly ref struct Descriptor(ReadOnlySpan<byte> bytes)
    {
        private readonly ReadOnlySpan<byte> _bytes = bytes;

        // These two are 0 or 1 in either byte order.
        public bool HoldsWords => (_bytes[32] | _bytes[33]) != 0;

        public bool IsBigEndian => (_bytes[34] | _bytes[35]) == 0;

        /// <summary>Past the descriptor, the user's text, the trigger times and the interleaving times. Null if a length is negative.</summary>
        public long? SamplesOffset =>
            (Int(36) | Int(40) | Int(48) | Int(52)) < 0 ? null : (long)Int(36) + Int(40) + Int(48) + Int(52);

        public int SampleCount => Int(116);

        public int Segments => Int(144);

        public float Gain => Float(156);

        public float Offset => Float(160);

        public float HighestOnGrid => Float(164);

        public float LowestOnGrid => Float(168);

        public float IntervalSeconds => Float(176);

        public double StartSeconds =>
            IsBigEndian
                ? BinaryPrimitives.ReadDoubleBigEndian(_bytes[180..])
                : BinaryPrimitives.ReadDoubleLittleEndian(_bytes[180..]);

        private int Int(int at) =>
            IsBigEndian
                ? BinaryPrimitives.ReadInt32BigEndian(_bytes[at..])
                : BinaryPrimitives.ReadInt32LittleEndian(_bytes[at..]);

        private float Float(int at) => BitConverter.Int32BitsToSingle(Int(at));
    }
}
