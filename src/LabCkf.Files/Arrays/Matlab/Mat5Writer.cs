using System.Text;
using System.Text.RegularExpressions;
using static LabCkf.Files.Mat5Format;

namespace LabCkf.Files;

/// <summary>
/// Writes a level 5 MAT-file without compression, which every MATLAB, Octave and SciPy loads. A vector becomes a
/// column.
/// </summary>
internal static partial class Mat5Writer
{
    public static void Write(Stream stream, IEnumerable<NumericArray> arrays)
    {
        using var writer = new BinaryWriter(stream, Encoding.ASCII, leaveOpen: true);
        writer.Write(Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file, written by LabCkf".PadRight(116)));
        writer.Write(0L);
        writer.Write((ushort)Level5Version);
        writer.Write("IM"u8);
        foreach (NumericArray array in arrays)
        {
            WriteMatrix(
                writer,
                VariableName().IsMatch(array.Name)
                    ? array
                    : throw new ArgumentException($"MATLAB does not take the name '{array.Name}'.", nameof(arrays))
            );
        }
    }

    private static void WriteMatrix(BinaryWriter writer, NumericArray array)
    {
        bool text = array.Kind == ArrayKind.Text;
        int[] shape = array.Shape switch
        {
            [] => [1, 1],
            [int length] => text ? [1, length] : [length, 1],
            _ => array.Shape,
        };
        NumericArray stored = array.Transposed();
        double[][] parts = stored.Imaginary is null ? [stored.Real] : [stored.Real, stored.Imaginary];
        long partBytes = array.Length * (text ? 2L : 8L);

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
        uint flags = (uint)(text ? Class.Char : Class.Double) | (parts.Length == 2 ? ComplexFlag : 0);
        WriteElement(writer, Element.UInt32, 8, () => writer.Write((ulong)flags));
        WriteElement(writer, Element.Int32, 4 * shape.Length, () => Array.ForEach(shape, writer.Write));
        WriteElement(writer, Element.Int8, array.Name.Length, () => writer.Write(Encoding.ASCII.GetBytes(array.Name)));
        foreach (double[] part in parts)
        {
            WriteElement(writer, text ? Element.Utf16 : Element.Double, partBytes, () =>
                Array.ForEach(part, text ? code => writer.Write((ushort)code) : writer.Write)
            );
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
