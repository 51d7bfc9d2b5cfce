using System.Buffers.Binary;
using System.Numerics;
using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>
/// A binary file of a run: "LABCKF", a 16-bit format version, the contents, and a CRC-32C of all that.
/// </summary>
internal static class SealedFile
{
    public const ushort FormatVersion = 1;
    private const int HeaderBytes = 8;

    private static ReadOnlySpan<byte> Magic => "LABCKF"u8;

    public static void Write(string path, Action<BinaryWriter> write) => AtomicFile.WriteOrDefer(path, stream =>
        {
            var writer = new BinaryWriter(stream);
            writer.Write(Magic);
            writer.Write(FormatVersion);
            write(writer);
            writer.Write(Checksum(stream, stream.Length));
        });

    /// <param name="remedy">What the user can do if the file is damaged.</param>
    public static T Read<T>(string path, string remedy, Func<BinaryReader, T> read)
    {
        using var reader = new BinaryReader(
            new FileStream(AtomicFile.Newest(path), FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete)
        );
        Stream stream = reader.BaseStream;
        long sealedBytes = stream.Length - sizeof(uint);
        if (sealedBytes < HeaderBytes || !reader.ReadBytes(Magic.Length).AsSpan().SequenceEqual(Magic))
        {
            throw new BadInputException($"{path} is damaged: it is not a LabCkf file. {remedy}");
        }

        RunFormat.RequireReadable(reader.ReadUInt16(), FormatVersion, path);
        if (Checksum(stream, sealedBytes) != reader.ReadUInt32())
        {
            throw new BadInputException($"{path} is damaged: its checksum is wrong. {remedy}");
        }

        stream.Position = HeaderBytes;
        try
        {
            T contents = read(reader);
            return stream.Position == sealedBytes ? contents : throw new InvalidDataException();
        }
        catch (Exception error) when (error is EndOfStreamException or InvalidDataException)
        {
            throw new BadInputException(
                $"{path} does not fit the settings in {RunFolder.ManifestName}. Undo any change to them.",
                error
            );
        }
    }

    /// <summary>Leaves the stream just after the bytes summed.</summary>
    private static uint Checksum(Stream stream, long bytes)
    {
        stream.Position = 0;
        uint crc = uint.MaxValue;
        byte[] buffer = new byte[65536];
        for (long left = bytes; left > 0; left -= buffer.Length)
        {
            Span<byte> block = buffer.AsSpan(0, (int)Math.Min(left, buffer.Length));
            stream.ReadExactly(block);
            for (; block.Length >= sizeof(ulong); block = block[sizeof(ulong)..])
            {
                crc = BitOperations.Crc32C(crc, BinaryPrimitives.ReadUInt64LittleEndian(block));
            }

            foreach (byte last in block)
            {
                crc = BitOperations.Crc32C(crc, last);
            }
        }

        return ~crc;
    }
}
