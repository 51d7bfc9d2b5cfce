using System.IO.Compression;
using System.IO.Hashing;

namespace LabCkf.Files;

/// <summary>NumPy's .npz: a zip archive of .npy files.</summary>
internal static class NpzReader
{
    private const int MaxDirectoryBytes = 1 << 20;

    // Deflate cannot do better, so a larger claim is a lie and is refused before memory is set aside for it.
    private const int BestCompression = 1032;

    public static bool Recognises(ReadOnlySpan<byte> start) =>
        start is [(byte)'P', (byte)'K', 3, 4, ..] or [(byte)'P', (byte)'K', 5, 6, ..];

    public static IEnumerable<ArrayEntry> List(Stream file, string fileName)
    {
        IReadOnlyList<ZipArchiveEntry> members = ReadDirectory(file, fileName);
        string? foreign =
            members.Any(member => member.FullName.EndsWith(".pkl", StringComparison.Ordinal)) ? ForeignFormats.Pickle
            : members.Any(member => member.FullName is "[Content_Types].xml" or "content.xml")
                ? ForeignFormats.Spreadsheet
            : !members.All(member => member.FullName.EndsWith(".npy", StringComparison.Ordinal))
                ? "a zip archive, but not NumPy's .npz. Unpack it first."
            : null;
        return foreign is null
            ? members.Select(member => Entry(member, file.Length))
            : throw new BadInputException($"{fileName} is {foreign}");
    }

    private static IReadOnlyList<ZipArchiveEntry> ReadDirectory(Stream file, string fileName)
    {
        long allowance = MaxDirectoryBytes;
        var archive = new ZipArchive(
            new WatchedStream(file, block =>
                _ =
                    (allowance -= block.Length) >= 0
                        ? 0
                        : throw new BadInputException(
                            $"{fileName} lists too many files. Save the arrays that you need in a file of their own."
                        )
            ),
            ZipArchiveMode.Read
        );
        IReadOnlyList<ZipArchiveEntry> members = archive.Entries;
        allowance = long.MaxValue;
        return members;
    }

    private static ArrayEntry Entry(ZipArchiveEntry member, long fileBytes)
    {
        if (member.Length / BestCompression > fileBytes || member.CompressedLength < 0)
        {
            throw new InvalidDataException("an array claims more bytes than the file could hold");
        }

        using Stream stream = member.Open();
        return NpyReader.Entry(member.FullName[..^".npy".Length], stream, member.Length, read =>
        {
            // ZipArchive does not check this itself.
            var checksum = new Crc32();
            using Stream again = member.Open();
            NumericArray array = read(new WatchedStream(again, checksum.Append));
            return checksum.GetCurrentHashAsUInt32() == member.Crc32
                ? array
                : throw new InvalidDataException($"the checksum of {array.Name} is wrong");
        });
    }
}
