using System.Runtime.InteropServices;
using System.Text;
using static System.Buffers.Binary.BinaryPrimitives;

namespace LabCkf.Bench;

/// <summary>
/// A Keysight or Agilent .bin file, whose layout Rigol shares: a file header, then for each waveform a header and its
/// buffers, each with a header of its own.
/// </summary>
internal static class KeysightFile
{
    private const int FileHeaderBytes = 12,
        WaveformHeaderBytes = 128,
        BufferHeaderBytes = 12;
    private const short FloatVolts = 1,
        PeakMaxima = 2,
        PeakMinima = 3;
    private const int Seconds = 2,
        UnknownUnit = 0;
    private const double UnfilledRigolIntervalSeconds = 1e-12;

    public static IReadOnlyList<SavedTrace> Read(Stream file, string fileName)
    {
        // From version 3, Rigol gives the file's length in eight bytes.
        byte[] start = Take(file, FileHeaderBytes, fileName);
        bool isRigol = start.AsSpan().StartsWith("RG"u8);
        int waveforms = ReadInt32LittleEndian(
            isRigol && start[3] >= '3' ? Take(file, sizeof(int), fileName) : start.AsSpan(8)
        );
        if (waveforms is < 1 or > SavedTrace.MostChannels * SavedTrace.MostSegments)
        {
            throw SavedTrace.Damaged(fileName, $"it claims {waveforms} waveforms");
        }

        var channels = new List<Channel>();
        for (int waveform = 0; waveform < waveforms; waveform++)
        {
            byte[] header = TakeHeader(file, WaveformHeaderBytes, fileName);
            if (isRigol && ReadDoubleLittleEndian(header.AsSpan(32)) == UnfilledRigolIntervalSeconds)
            {
                throw new BadInputException(
                    $"{fileName} is from a Rigol MSO5000 whose firmware leaves out the true length, scale and rate. "
                        + "Have the scope save CSV."
                );
            }

            for (int buffers = ReadInt32LittleEndian(header.AsSpan(8)); buffers > 0; buffers--)
            {
                if (
                    ReadVolts(file, points: ReadInt32LittleEndian(header.AsSpan(12)), fileName) is { } volts
                    && ReadInt32LittleEndian(header.AsSpan(48)) is Seconds or UnknownUnit
                )
                {
                    Add(channels, header, volts, fileName);
                }
            }
        }

        return channels.Count > 0
            ?
            [
                .. channels.Select(
                    (channel, index) =>
                        new SavedTrace(
                            $"{Path.GetFileName(fileName)}, {(channel.Label.Length > 0 ? channel.Label : index + 1)}",
                            channel.Segments,
                            channel.IntervalSeconds
                        )
                ),
            ]
            : throw SavedTrace.NoWaveform(fileName);
    }

    /// <summary>Null for digital channels and histograms.</summary>
    private static float[]? ReadVolts(Stream file, int points, string fileName)
    {
        byte[] header = TakeHeader(file, BufferHeaderBytes, fileName);
        (short kind, short bytesPerPoint, int bytes) = (
            ReadInt16LittleEndian(header.AsSpan(4)),
            ReadInt16LittleEndian(header.AsSpan(6)),
            ReadInt32LittleEndian(header.AsSpan(8))
        );
        RequireLeft(file, bytes, fileName);
        if (kind is PeakMaxima or PeakMinima)
        {
            throw SavedTrace.PeakDetected(fileName);
        }

        if (kind != FloatVolts)
        {
            file.Position += bytes;
            return null;
        }

        if (points < 1 || bytesPerPoint != sizeof(float) || bytes != (long)points * sizeof(float))
        {
            throw SavedTrace.Damaged(fileName, $"a waveform of {points} samples has {bytes} bytes");
        }

        float[] volts = points <= SavedTrace.MostSamples ? new float[points] : throw SavedTrace.TooLarge(fileName);
        file.ReadExactly(MemoryMarshal.AsBytes(volts.AsSpan()));
        return volts;
    }

    private static void Add(List<Channel> channels, byte[] header, float[] volts, string fileName)
    {
        const int SegmentIndexAt = 136;
        double intervalSeconds = SavedTrace.RequireInterval(ReadDoubleLittleEndian(header.AsSpan(32)), fileName);

        // A later segment of a channel repeats its label under a new index.
        string label = string.Concat(
                Encoding.ASCII.GetString(header, 112, 16).Split('\0')[0].Where(c => !char.IsControl(c))
            )
            .Trim();
        uint segment =
            header.Length >= SegmentIndexAt + sizeof(uint) ? ReadUInt32LittleEndian(header.AsSpan(SegmentIndexAt)) : 0;
        Channel? channel = channels.Find(known => known.Label == label && known.LastSegment < segment);
        if (channel is null)
        {
            channels.Add(channel = new Channel(label, intervalSeconds));
        }

        channel.Segments.Add(volts);
        channel.LastSegment = segment;
        channel.Samples += volts.Length;
        if (
            channels.Count > SavedTrace.MostChannels
            || channel.Segments.Count > SavedTrace.MostSegments
            || channel.Samples > SavedTrace.MostSamples
        )
        {
            throw SavedTrace.TooLarge(fileName);
        }
    }

    /// <summary>A header starts with its own length, which later firmware may have grown.</summary>
    private static byte[] TakeHeader(Stream file, int leastBytes, string fileName)
    {
        const int MostBytes = 4096;
        int bytes = ReadInt32LittleEndian(Take(file, sizeof(int), fileName));
        file.Position -= sizeof(int);
        return bytes >= leastBytes && bytes <= MostBytes
            ? Take(file, bytes, fileName)
            : throw SavedTrace.Damaged(fileName, $"a header claims {bytes} bytes");
    }

    private static byte[] Take(Stream file, int count, string fileName)
    {
        RequireLeft(file, count, fileName);
        byte[] bytes = new byte[count];
        file.ReadExactly(bytes);
        return bytes;
    }

    private static void RequireLeft(Stream file, int bytes, string fileName)
    {
        if (bytes < 0 || bytes > file.Length - file.Position)
        {
            throw SavedTrace.CutShort(fileName);
        }
    }

    private sealed record Channel(string Label, double IntervalSeconds)
    {
        public List<float[]> Segments { get; } = [];

        public uint LastSegment { get; set; }

        public long Samples { get; set; }
    }
}
