using System.IO.Compression;
using System.Text;
using static LabCkf.Files.Mat5Format;

namespace LabCkf.Files;

/// <summary>
/// Reads forward through the elements of one variable of a level 5 MAT-file, unpacking it if need be.
/// </summary>
internal sealed class Mat5Cursor : IDisposable
{
    private const int MaxNameBytes = 1 << 18;
    private const int BestCompression = 1032;

    private readonly ZLibStream? _unpacked;
    private readonly WatchedStream _stream;
    private readonly bool _bigEndian;

    /// <param name="start">
    /// Where the variable's tag is in the file. The cursor is left after the tag of its matrix.
    /// </param>
    public Mat5Cursor(Stream file, long start, bool bigEndian)
    {
        _bigEndian = bigEndian;
        file.Position = start;
        _stream = new WatchedStream(file);
        Tag stored = ReadTag();
        NextVariable = start + 8 + stored.Bytes;
        if (NextVariable > file.Length)
        {
            throw new EndOfStreamException();
        }

        Matrix = stored;
        if (stored.Type == Element.Compressed)
        {
            _unpacked = new ZLibStream(file, CompressionMode.Decompress, leaveOpen: true);
            _stream = new WatchedStream(_unpacked);
            Matrix = ReadTag();
        }

        if (Matrix.Type != Element.Matrix || Matrix.Bytes / BestCompression > stored.Bytes)
        {
            throw new InvalidDataException("a variable's header cannot be understood");
        }
    }

    public Tag Matrix { get; }

    public long NextVariable { get; }

    public long Position => _stream.Position;

    public bool IsCompressed => _unpacked is not null;

    /// <summary>An element of up to four bytes shares one word between its type and its length.</summary>
    public Tag ReadTag()
    {
        var word = new StoredNumber('u', 4, _bigEndian);
        uint first = word.ReadWord(_stream);
        if (first >> 16 != 0)
        {
            return first >> 16 <= 4
                ? new Tag((Element)(first & 0xFFFF), first >> 16, Position + 4)
                : throw new InvalidDataException("an element's tag cannot be understood");
        }

        uint bytes = word.ReadWord(_stream);
        return new Tag((Element)first, bytes, Position + Padded(bytes));
    }

    /// <summary>
    /// An element of a header, which holds from <paramref name="least"/> to <paramref name="most"/> whole numbers.
    /// </summary>
    public long[] ReadIntegers(int least, int most)
    {
        Tag tag = ReadTag();
        return tag.Type is Element.Int32 or Element.UInt32 && tag.Bytes >= 4 * least && tag.Bytes <= 4 * most
            ?
            [
                .. ReadValues(tag, (int)tag.Bytes / 4)
                    .Select(value =>
                        value >= 0 ? (long)value : throw new InvalidDataException("an array has a negative size")
                    ),
            ]
            : throw new InvalidDataException("a variable's header cannot be understood");
    }

    public string ReadName()
    {
        Tag tag = ReadTag();
        byte[] name =
            tag.Bytes <= MaxNameBytes
                ? new byte[tag.Bytes]
                : throw new InvalidDataException("a variable's name is too long");
        _stream.ReadExactly(name);
        SkipTo(tag.End);
        return Encoding.Latin1.GetString(name);
    }

    public double[] ReadValues(Tag tag, int count)
    {
        StoredNumber number = Number(tag.Type, _bigEndian);

        // UTF-8 may need more bytes than characters. Such text holds no digits that we could use.
        bool fits = tag.Type == Element.Utf8 ? tag.Bytes >= count : tag.Bytes == (long)count * number.Bytes;
        double[] values =
            fits && tag.End <= Matrix.End
                ? new double[count]
                : throw new InvalidDataException("an array's size does not match the bytes stored for it");
        number.Read(_stream, values);
        SkipTo(tag.End);
        return values;
    }

    public void SkipTo(long position) => _stream.SkipTo(position);

    /// <summary>zlib tests its checksum only on reaching the end.</summary>
    public void VerifyChecksum()
    {
        if (IsCompressed)
        {
            SkipTo(Matrix.End);
            if (_stream.ReadByte() >= 0)
            {
                throw new InvalidDataException("a variable is longer than its header says");
            }
        }
    }

    public void Dispose()
    {
        _stream.Dispose();
        _unpacked?.Dispose();
    }

    /// <param name="End">The position after the element and its padding.</param>
    public readonly record struct Tag(Element Type, uint Bytes, long End);
}
