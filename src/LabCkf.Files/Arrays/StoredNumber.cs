using System.Buffers.Binary;

namespace LabCkf.Files;

/// <summary>How a binary file stores one real number.</summary>
/// <param name="Code">NumPy's letter: f for floating point, i for signed, u for unsigned.</param>
internal readonly record struct StoredNumber(char Code, int Bytes, bool BigEndian = false)
{
    private const int BlockValues = 4096;

    public bool IsKnown => (Code, Bytes) is ('f', 2 or 4 or 8) or ('i' or 'u', 1 or 2 or 4 or 8);

    public double Decode(ReadOnlySpan<byte> stored)
    {
        ulong bits = 0;
        for (int place = 0; place < Bytes; place++)
        {
            bits = (bits << 8) | stored[BigEndian ? place : Bytes - 1 - place];
        }

        int unusedBits = 64 - (8 * Bytes);
        return (Code, Bytes) switch
        {
            ('f', 8) => BitConverter.UInt64BitsToDouble(bits),
            ('f', 4) => BitConverter.UInt32BitsToSingle((uint)bits),
            ('f', _) => (double)BitConverter.UInt16BitsToHalf((ushort)bits),
            ('i', _) => (long)(bits << unusedBits) >> unusedBits,
            _ => bits,
        };
    }

    /// <summary>
    /// Fills the parts from values that take turns in the stream: one part for a real array, two for a complex one.
    /// </summary>
    public void Read(Stream stream, params double[][] parts)
    {
        int stride = parts.Length * Bytes;
        byte[] block = new byte[Math.Min(BlockValues, parts[0].Length) * stride];
        for (int first = 0; first < parts[0].Length; first += BlockValues)
        {
            int count = Math.Min(BlockValues, parts[0].Length - first);
            stream.ReadExactly(block, 0, count * stride);
            for (int part = 0; part < parts.Length; part++)
            {
                for (int n = 0; n < count; n++)
                {
                    parts[part][first + n] = Decode(block.AsSpan((n * stride) + (part * Bytes)));
                }
            }
        }
    }

    public uint ReadWord(Stream stream)
    {
        Span<byte> word = stackalloc byte[4];
        stream.ReadExactly(word);
        return BigEndian ? BinaryPrimitives.ReadUInt32BigEndian(word) : BinaryPrimitives.ReadUInt32LittleEndian(word);
    }
}
