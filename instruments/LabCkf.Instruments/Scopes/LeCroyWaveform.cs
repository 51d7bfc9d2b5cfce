using System.Buffers.Binary;
using System.Text;
using LabCkf.Scpi;

namespace LabCkf.Instruments;

/// <summary>
/// A LeCroy record: a WAVEDESC descriptor of template LECROY_2_x or LECROY_1_0, optional arrays, then the samples.
/// </summary>
internal sealed record LeCroyWaveform(
    float[] Volts,
    int ClippedSamples,
    double SampleIntervalSeconds,
    double StartSeconds,
    int Segments
)
{
    private const int DescriptorBytes = 346;
    private const int OldDescriptorBytes = 320;
    private const string OldTemplate = "LECROY_1_0";

    /// <summary>The name of a LeCroy template whose layout is not known, or null.</summary>
    public static string? UnknownTemplate(ReadOnlySpan<byte> block) =>
        Template(block) is var name
        && name.StartsWith("LECROY_", StringComparison.Ordinal)
        && !name.StartsWith("LECROY_2_", StringComparison.Ordinal)
        && name != OldTemplate
            ? name
            : null;

    public static LeCroyWaveform Decode(ReadOnlySpan<byte> block)
    {
        bool isOld = Template(block) == OldTemplate;
        if (block.Length < (isOld ? OldDescriptorBytes : DescriptorBytes) || !block.StartsWith("WAVEDESC"u8))
        {
            throw Malformed("has no descriptor");
        }

        var fields = new Descriptor(block, isOld);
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

    private static string Template(ReadOnlySpan<byte> block) =>
        block.Length < 32 ? "" : Encoding.ASCII.GetString(block[16..32]).Split('\0')[0];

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

    private readonly ref struct Descriptor(ReadOnlySpan<byte> bytes, bool isOld)
    {
        private readonly ReadOnlySpan<byte> _bytes = bytes;

        // These two are 0 or 1 in either byte order.
        public bool HoldsWords => (_bytes[32] | _bytes[33]) != 0;

        public bool IsBigEndian => (_bytes[34] | _bytes[35]) == 0;

        /// <summary>
        /// Past the descriptor, the user's text, the trigger times and the interleaving times. Null if a length is
        /// negative.
        /// </summary>
        public long? SamplesOffset
        {
            get
            {
                int[] lengths = isOld ? [Int(36), Int(40), Int(44)] : [Int(36), Int(40), Int(48), Int(52)];
                return lengths.Min() < 0 ? null : lengths.Sum(length => (long)length);
            }
        }

        public int SampleCount => Int(isOld ? 92 : 116);

        public int Segments => Int(isOld ? 108 : 144);

        public float Gain => Float(isOld ? 120 : 156);

        public float Offset => Float(isOld ? 124 : 160);

        public float HighestOnGrid => isOld ? Word(128) : Float(164);

        public float LowestOnGrid => isOld ? Word(130) : Float(168);

        public float IntervalSeconds => Float(isOld ? 134 : 176);

        public double StartSeconds => Double(isOld ? 138 : 180);

        private double Double(int at) =>
            IsBigEndian
                ? BinaryPrimitives.ReadDoubleBigEndian(_bytes[at..])
                : BinaryPrimitives.ReadDoubleLittleEndian(_bytes[at..]);

        private short Word(int at) =>
            IsBigEndian
                ? BinaryPrimitives.ReadInt16BigEndian(_bytes[at..])
                : BinaryPrimitives.ReadInt16LittleEndian(_bytes[at..]);

        private int Int(int at) =>
            IsBigEndian
                ? BinaryPrimitives.ReadInt32BigEndian(_bytes[at..])
                : BinaryPrimitives.ReadInt32LittleEndian(_bytes[at..]);

        private float Float(int at) => BitConverter.Int32BitsToSingle(Int(at));
    }
}
