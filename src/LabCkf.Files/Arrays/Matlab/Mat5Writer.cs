using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using static LabCkf.Files.Mat5Format;

namespace LabCkf.Files;

/// <summary>Writes a level 5 MAT-file, which MATLAB, Octave and SciPy load. A vector becomes a column.</summary>
internal static partial class Mat5Writer
{
    private const int BufferBytes = 65536;

    public static void Write(Stream stream, IEnumerable<NumericArray> arrays)
    {
        using BinaryWriter writer = Begin(stream);
        foreach (NumericArray array in arrays)
        {
            WriteMatrix(writer, array, array.Kind == ArrayKind.Text ? Element.Utf16 : Element.Double);
        }
    }

    /// <summary>As save -v7 does, with a checksum for each array. Whole numbers must fit 32 bits.</summary>
    public static void WriteCompressed(Stream stream, IEnumerable<NumericArray> arrays)
    {
        using BinaryWriter writer = Begin(stream);
        foreach (NumericArray array in arrays)
        {
            using var packed = new MemoryStream();
            var packer = new ZLibStream(packed, new ZLibCompressionOptions { CompressionLevel = 2 }, leaveOpen: true);
            using (var inner = new BinaryWriter(new BufferedStream(packer, BufferBytes)))
            {
                WriteMatrix(inner, array, NarrowestFor(array));
            }

            writer.Write((uint)Element.Compressed);
            writer.Write((uint)packed.Length);
            writer.Write(packed.GetBuffer(), 0, (int)packed.Length);
        }
    }

    private static BinaryWriter Begin(Stream stream)
    {
        var writer = new BinaryWriter(stream, Encoding.ASCII, leaveOpen: true);
        writer.Write(Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file, written by LabCkf".PadRight(116)));
        writer.Write(0L);
        writer.Write((ushort)Level5Version);
        writer.Write("IM"u8);
        return writer;
    }

    private static Element NarrowestFor(NumericArray array) =>
        array switch
        {
            { Kind: ArrayKind.Text } => Element.Utf16,
            { Kind: ArrayKind.Integer } => Element.Int32,
            { IsSingle: true } => Element.Single,
            _ => Element.Double,
        };

    private static void WriteMatrix(BinaryWriter writer, NumericArray array, Element storage)
    {
        if (!VariableName().IsMatch(array.Name))
        {
            throw new ArgumentException($"MATLAB does not take the name '{array.Name}'.", nameof(array));
        }

        (Class kind, Action<double> writeValue) = storage switch
        {
            Element.Utf16 => (Class.Char, code => writer.Write((ushort)code)),
            Element.Int32 => (Class.Double, value => writer.Write(checked((int)value))),
            Element.Single => (Class.Single, value => writer.Write((float)value)),
            _ => (Class.Double, (Action<double>)writer.Write),
        };
        bool text = array.Kind == ArrayKind.Text;
        int[] shape = array.Shape switch
        {
            [] => [1, 1],
            [int length] => text ? [1, length] : [length, 1],
            _ => array.Shape,
        };
        NumericArray stored = array.Transposed();
        double[][] parts = stored.Imaginary is null ? [stored.Real] : [stored.Real, stored.Imaginary];
        long partBytes = (long)array.Length * Number(storage, bigEndian: false).Bytes;

        writer.Write((uint)Element.Matrix);
        writer.Write(
            checked(
                (int)(
                    16
                    + 8
                    + Padded(4 * shape.Length)
                    + 8
                    + Padded(array.Name.Length)
                    + (parts.Length * (8 + Padded(partBytes)))
                )
            )
        );
        uint flags = (uint)kind | (parts.Length == 2 ? ComplexFlag : 0);
        WriteElement(writer, Element.UInt32, 8, () => writer.Write((ulong)flags));
        WriteElement(writer, Element.Int32, 4 * shape.Length, () => Array.ForEach(shape, writer.Write));
        WriteElement(writer, Element.Int8, array.Name.Length, () => writer.Write(Encoding.ASCII.GetBytes(array.Name)));
        foreach (double[] part in parts)
        {
            WriteElement(writer, storage, partBytes, () => Array.ForEach(part, writeValue));
        }
    }

    private static void WriteElement(BinaryWriter writer, Element type, long bytes, Action writeContents)
    {
        writer.Write((uint)type);
        writer.Write((uint)bytes);
        writeContents();
        writer.Write(new byte[Padded(bytes) - bytes]);
    }

    [GeneratedRegex(@"^[A-Za-z][A-Za-z0-9_]{0,62}\z")]
    private static partial Regex VariableName();
}
