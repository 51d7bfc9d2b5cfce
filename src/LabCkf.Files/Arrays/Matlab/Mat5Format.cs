namespace LabCkf.Files;

/// <summary>The constants of MathWorks' "MAT-File Format", level 5, which save -v6 and -v7 write.</summary>
internal static class Mat5Format
{
    public const int HeaderBytes = 128;
    public const int Level5Version = 0x0100;
    public const int Hdf5Version = 0x0200;
    public const uint ComplexFlag = 0x0800;

    public const string NotPlain =
        "is not a plain array of numbers. "
        + "Take the numbers out of it (with full, double, char or table2array) and save those.";

    public enum Element : uint
    {
        Int8 = 1,
        UInt8 = 2,
        Int16 = 3,
        UInt16 = 4,
        Int32 = 5,
        UInt32 = 6,
        Single = 7,
        Double = 9,
        Int64 = 12,
        UInt64 = 13,
        Matrix = 14,
        Compressed = 15,
        Utf8 = 16,
        Utf16 = 17,
        Utf32 = 18,
    }

    /// <summary>The classes between Single and UInt64 are the other integers.</summary>
    public enum Class : byte
    {
        Cell = 1,
        Struct = 2,
        Char = 4,
        Double = 6,
        Single = 7,
        UInt64 = 15,
        Opaque = 17,
    }

    public static bool IsBigEndian(ReadOnlySpan<byte> header) => header[126] == 'M';

    /// <summary>Null if this is not a MAT-file's header.</summary>
    public static int? Version(ReadOnlySpan<byte> header) =>
        header.Length == HeaderBytes
        && header[126..] is [(byte)'I', (byte)'M'] or [(byte)'M', (byte)'I']
        && (int)new StoredNumber('u', 2, IsBigEndian(header)).Decode(header[124..])
            is (Level5Version or Hdf5Version)
                and var version
            ? version
            : null;

    public static long Padded(long bytes) => (bytes + 7) & ~7L;

    /// <summary>
    /// How an element stores its values, which need not be their class: MATLAB keeps small whole doubles as bytes.
    /// </summary>
    public static StoredNumber Number(Element element, bool bigEndian) =>
        element switch
        {
            Element.Int8 => new('i', 1),
            Element.UInt8 or Element.Utf8 => new('u', 1),
            Element.Int16 => new('i', 2, bigEndian),
            Element.UInt16 or Element.Utf16 => new('u', 2, bigEndian),
            Element.Int32 => new('i', 4, bigEndian),
            Element.UInt32 or Element.Utf32 => new('u', 4, bigEndian),
            Element.Int64 => new('i', 8, bigEndian),
            Element.UInt64 => new('u', 8, bigEndian),
            Element.Single => new('f', 4, bigEndian),
            Element.Double => new('f', 8, bigEndian),
            _ => throw new InvalidDataException("an array's values are of an unknown type"),
        };
}
