using System.Formats.Tar;
using System.Security.Cryptography;
using LabCkf.Files;

namespace LabCkf.Bench;

/// <summary>A SigMF recording: NAME.sigmf-meta beside NAME.sigmf-data, or both in the tar archive NAME.sigmf.</summary>
internal static class SigMfFile
{
    private const string Meta = ".sigmf-meta";
    private const string Data = ".sigmf-data";
    private const int MostArchiveEntries = 1024;

    /// <summary>The samples have no header, so only the name tells.</summary>
    public static bool Recognises(string path) =>
        Path.GetExtension(path).ToLowerInvariant() is Meta or Data or ".sigmf";

    public static IReadOnlyList<SavedTrace> Read(Stream file, string path)
    {
        if (path.EndsWith(".sigmf", StringComparison.OrdinalIgnoreCase))
        {
            return ReadArchive(file, path);
        }

        string metaPath = path.EndsWith(Meta, StringComparison.OrdinalIgnoreCase)
            ? path
            : Path.ChangeExtension(path, Meta);
        using Stream meta = OpenPartner(metaPath, path);
        var metadata = SigMfMetadata.Read(meta, metaPath);
        string dataPath = metadata.Global.Dataset switch
        {
            null => Path.ChangeExtension(path, Data),
            { } name when name.AsSpan().ContainsAny(@"/\:") => throw new BadInputException(
                $"{metaPath}: core:dataset names a path, which is never opened. Keep the samples in the same folder."
            ),
            { } name => Path.Join(Path.GetDirectoryName(path), name),
        };
        using Stream data = OpenPartner(dataPath, path);
        return ReadSamples(metadata, data, path);
    }

    private static Stream OpenPartner(string partner, string path) =>
        File.Exists(partner)
            ? UserFile.OpenSeekable(partner, 0)
            : throw new BadInputException(
                $"{path} is half of a SigMF recording, and {Spelling.Printable(Path.GetFileName(partner))} is missing. "
                    + "Copy it to the same folder."
            );

    private static SavedTrace[] ReadArchive(Stream file, string path)
    {
        var entries = new List<TarEntry>();
        using var archive = new TarReader(file, leaveOpen: true);
        try
        {
            while (entries.Count < MostArchiveEntries && archive.GetNextEntry() is { } entry)
            {
                entries.Add(entry);
            }
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // TarReader reports a bad header as whatever it trips over.
            throw SavedTrace.Damaged(path, "it is not a whole tar archive");
        }

        Stream[] Members(string extension) =>
            [
                .. entries
                    .Where(entry => entry.Name.EndsWith(extension, StringComparison.Ordinal))
                    .Select(entry => entry.DataStream ?? Stream.Null),
            ];
        return (Members(Meta), Members(Data)) is ([var meta], [var data])
            ? data.Length <= file.Length
                ? ReadSamples(SigMfMetadata.Read(meta, path), data, path)
                : throw SavedTrace.CutShort(path)
            : throw new BadInputException(
                $"{path} does not hold exactly one SigMF recording. Unpack it, and name a {Meta} file."
            );
    }

    private static SavedTrace[] ReadSamples(SigMfMetadata metadata, Stream data, string path)
    {
        (StoredNumber number, bool isComplex) = metadata.Datatype(path);
        SigMfMetadata.Recording recording = metadata.Global;
        SigMfMetadata.Segment[] captures = metadata.Captures is [_, ..] listed ? listed : [new(recording.FirstSample)];
        long channels = (long)recording.Channels * (isComplex ? 2 : 1);
        long bytes = data.Length - recording.TrailingBytes - captures.Sum(capture => capture.HeaderBytes);
        long stride = Math.Max(1, channels * number.Bytes);
        if (
            channels > SavedTrace.MostChannels
            || captures.Length > SavedTrace.MostSegments
            || bytes / stride > SavedTrace.MostSamples
        )
        {
            throw SavedTrace.TooLarge(path);
        }

        // Indices count from core:offset, though some writers count from the start of the file.
        long origin = captures[0].Start >= recording.FirstSample ? recording.FirstSample : 0;
        long[] borders = [.. captures.Select(capture => capture.Start - origin), bytes / stride];
        if (
            channels < 1
            || bytes % stride != 0
            || borders[0] < 0
            || borders.Zip(borders[1..]).Any(pair => pair.First >= pair.Second)
        )
        {
            throw SavedTrace.Damaged(path, "its samples do not fit their datatype, channels and captures");
        }

        if (
            recording.Sha512 is { } stated
            && !stated.Equals(Convert.ToHexString(SHA512.HashData(data)), StringComparison.OrdinalIgnoreCase)
        )
        {
            throw SavedTrace.Damaged(path, "the checksum of its samples is wrong");
        }

        double middleCode = number.Code == 'u' ? Math.Pow(2, (8 * number.Bytes) - 1) : 0;
        var format = new SampleFormat(number, VoltsAtZero: -middleCode);
        var segments = new List<float[][]>();
        data.Position = borders[0] * stride;
        foreach ((int index, SigMfMetadata.Segment capture) in captures.Index())
        {
            data.Position += capture.HeaderBytes;
            segments.Add(format.Read(data, borders[index + 1] - borders[index], (int)channels, path));
        }

        double? intervalSeconds = recording.SampleRateHz is { } rate
            ? SavedTrace.RequireInterval(1 / rate, path)
            : null;
        string Name(int channel) => isComplex ? $"{(channel / 2) + 1} {"IQ"[channel % 2]}" : $"{channel + 1}";
        return
        [
            .. Enumerable
                .Range(0, (int)channels)
                .Select(channel => new SavedTrace(
                    $"{Path.GetFileName(path)}, channel {Name(channel)}",
                    [.. segments.Select(segment => segment[channel])],
                    intervalSeconds
                )),
        ];
    }
}
