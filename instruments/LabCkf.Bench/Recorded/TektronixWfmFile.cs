using LabCkf.Files;

namespace LabCkf.Bench;

/// <summary>
/// A Tektronix .wfm file of version 1, 2 or 3 ("Reference Waveform File Format", 001-1378): one channel.
/// </summary>
internal static class TektronixWfmFile
{
    private const int LongestHeaderBytes = 838;
    private const int MostMetadataBytes = 1 << 16;
    private const int VectorData = 2;
    private const int SampleStorage = 0;

    public static bool Recognises(ReadOnlySpan<byte> start) =>
        start is [0x0F, 0x0F, ..] or [0xF0, 0xF0, ..] && start[2..].StartsWith(":WFM#"u8);

    public static IReadOnlyList<SavedTrace> Read(Stream file, string fileName)
    {
        byte[] bytes = new byte[LongestHeaderBytes];
        if (file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) < bytes.Length)
        {
            throw SavedTrace.CutShort(fileName);
        }

        var header = new Header(bytes, fileName);
        if (header.DataType != VectorData || !header.IsAgainstTime)
        {
            throw SavedTrace.NoWaveform(fileName);
        }

        var format = new SampleFormat(header.Number, header.VoltsPerCode, header.VoltsAtZero);
        long samples = (header.DataEnd - header.DataStart) / format.Number.Bytes;
        if (header.DataEnd > header.FrameBytes)
        {
            throw SavedTrace.Damaged(fileName, "its samples do not fit their frame");
        }

        long end = header.CurveStart + (Math.Min(header.Frames, SavedTrace.MostSegments) * header.FrameBytes);
        if (header.Frames > SavedTrace.MostSegments || samples * header.Frames > SavedTrace.MostSamples)
        {
            throw end > file.Length ? SavedTrace.CutShort(fileName) : SavedTrace.TooLarge(fileName);
        }

        bool isIq = end <= file.Length ? HasIqMetadata(file, end) : throw SavedTrace.CutShort(fileName);
        if (header.Storage != SampleStorage && !isIq)
        {
            throw SavedTrace.PeakDetected(fileName);
        }

        // A last frame that averages the others has less noise than the link.
        long frames = header.HasSummaryFrame && header.Frames > 1 ? header.Frames - 1 : header.Frames;
        var segments = new List<float[]>();
        for (int frame = 0; frame < frames; frame++)
        {
            file.Position = header.CurveStart + (frame * header.FrameBytes) + header.DataStart;
            segments.Add(format.Read(file, samples, channels: 1, fileName)[0]);
        }

        double intervalSeconds = SavedTrace.RequireInterval(header.IntervalSeconds, fileName);
        var trace = new SavedTrace(Path.GetFileName(fileName), segments, intervalSeconds);
        return isIq ? trace.SplitIntoIq() : [trace];
    }

    private static bool HasIqMetadata(Stream file, long start)
    {
        byte[] metadata = new byte[Math.Min(MostMetadataBytes, file.Length - start)];
        file.Position = start;
        file.ReadExactly(metadata);
        return metadata.AsSpan().IndexOf("IQ_centerFrequency"u8) >= 0;
    }

    private sealed class Header(byte[] bytes, string fileName)
    {
        /// <summary>Where the blocks of the vertical axis, the time axis and the first curve start.</summary>
        private readonly (int Vertical, int Time, int Curve) _at = bytes.AsSpan(7, 3) switch
        {
            [(byte)'0', (byte)'0', (byte)'1'] => (166, 478, 790),
            [(byte)'0', (byte)'0', (byte)'2'] => (168, 480, 792),
            [(byte)'0', (byte)'0', (byte)'3'] => (168, 488, 808),
            _ => throw new BadInputException($"{fileName} is a Tektronix .wfm file of a version after 3. Save CSV."),
        };

        public long CurveStart => Whole(16);

        public long Frames => Whole(72) + 1;

        public long DataType => Whole(122);

        public bool HasSummaryFrame => bytes[9] != '1' && Field('u', 2, 154) != 0;

        public double VoltsPerCode => Field('f', 8, _at.Vertical);

        public double VoltsAtZero => Field('f', 8, _at.Vertical + 8);

        public StoredNumber Number =>
            (Whole(_at.Vertical + 72), bytes[15]) switch
            {
                (0, 2) or (1, 4) or (7, 1) => new('i', bytes[15], IsBigEndian),
                (2, 4) or (3, 8) or (6, 1) => new('u', bytes[15], IsBigEndian),
                (4, 4) or (5, 8) => new('f', bytes[15], IsBigEndian),
                _ => throw SavedTrace.Damaged(fileName, "its samples are of an unknown type"),
            };

        public long Storage => Whole(_at.Vertical + 76);

        public double IntervalSeconds => Field('f', 8, _at.Time);

        public bool IsAgainstTime => bytes[_at.Time + 20] is 0 or (byte)'s' or (byte)'S';

        /// <summary>Within a frame. The points before and after only serve the scope's interpolation.</summary>
        public long DataStart => Whole(_at.Curve + 14);

        public long DataEnd => Whole(_at.Curve + 18);

        public long FrameBytes => Whole(_at.Curve + 22);

        private bool IsBigEndian => bytes[0] == 0xF0;

        private long Whole(int at) => (long)Field('u', 4, at);

        private double Field(char code, int length, int at) =>
            new StoredNumber(code, length, IsBigEndian).Decode(bytes.AsSpan(at));
    }
}
