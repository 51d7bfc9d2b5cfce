using System.IO.Compression;
using System.Text;
using static System.FormattableString;

namespace LabCkf.Files;

/// <summary>Writes .npy and .npz files that numpy.load opens without pickles.</summary>
internal static class NumpyWriter
{
    private const int Alignment = 64;

    public static void WriteNpz(Stream stream, IEnumerable<NumericArray> arrays)
    {
        using var archive = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        foreach (NumericArray array in arrays)
        {
            ZipArchiveEntry member = archive.CreateEntry(array.Name + ".npy", CompressionLevel.Fastest);

            // The same arrays give the same bytes.
            member.LastWriteTime = new DateTimeOffset(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);
            using var values = new BufferedStream(member.Open(), 65536);
            WriteNpy(values, array);
        }
    }

    public static void WriteNpy(Stream stream, NumericArray array)
    {
        (string type, int[] shape) = array.Kind switch
        {
            ArrayKind.Complex => ("<c16", array.Shape),
            ArrayKind.Integer => ("<i8", array.Shape),
            ArrayKind.Text => (Invariant($"<U{array.Shape[^1]}"), array.Shape[..^1]),
            _ => ("<f8", array.Shape),
        };
        string header =
            $"{{'descr': '{type}', 'fortran_order': False, 'shape': "
            + $"({string.Concat(shape.Select(size => Invariant($"{size},")))}), }}";
        header += new string(' ', Alignment - 1 - ((header.Length + 10) % Alignment)) + "\n";

        using var writer = new BinaryWriter(stream, Encoding.ASCII, leaveOpen: true);
        writer.Write([.. NpyReader.Magic, (byte)1, (byte)0]);
        writer.Write((ushort)header.Length);
        writer.Write(Encoding.ASCII.GetBytes(header));
        for (int n = 0; n < array.Length; n++)
        {
            switch (array.Kind)
            {
                case ArrayKind.Integer:
                    writer.Write((long)array.Real[n]);
                    break;
                case ArrayKind.Text:
                    writer.Write((int)array.Real[n]);
                    break;
                case ArrayKind.Complex:
                    writer.Write(array.Real[n]);
                    writer.Write(array.Imaginary![n]);
                    break;
                default:
                    writer.Write(array.Real[n]);
                    break;
            }
        }
    }
}
