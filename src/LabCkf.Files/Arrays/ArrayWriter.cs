using System.Globalization;
using System.Text;

namespace LabCkf.Files;

/// <summary>
/// Writes arrays in the format that the file's extension names. The file appears whole or not at all.
/// </summary>
internal static class ArrayWriter
{
    /// <param name="arrays">
    /// For .mat and .npz, any, named as MATLAB variables. For .npy, one. For .csv, numeric vectors or matrices with the
    /// same number of rows.
    /// </param>
    public static void Write(string path, IReadOnlyList<NumericArray> arrays) =>
        AtomicFile.Write(
            path,
            Path.GetExtension(path).ToLowerInvariant() switch
            {
                ".mat" => stream => Mat5Writer.Write(stream, arrays),
                ".npz" => stream => NumpyWriter.WriteNpz(stream, arrays),
                ".npy" => stream => NumpyWriter.WriteNpy(stream, arrays.Single()),
                ".csv" => stream => WriteCsv(stream, arrays),
                _ => throw new ArgumentException($"{path} is not .mat, .npz, .npy or .csv.", nameof(path)),
            }
        );

    // Side by side, in real columns that a spreadsheet can use: x, or x_0 and x_1 for a matrix, or x_i and x_q if it is
    // complex.
    private static void WriteCsv(Stream stream, IReadOnlyList<NumericArray> arrays)
    {
        int rows = arrays.Select(array => array.Shape is [var first, ..] ? first : 1).Distinct().Single();
        (string Heading, double[] Values, int Stride, int Offset)[] columns =
        [
            .. from array in arrays
            let width = array.Shape.Skip(1).Aggregate(1, (count, size) => count * size)
            from column in Enumerable.Range(0, width)
            from part in array.Imaginary is null
                ? new[] { (Suffix: "", Values: array.Real) }
                : [("_i", array.Real), ("_q", array.Imaginary)]
            select (
                array.Name + (array.Shape.Length > 1 ? FormattableString.Invariant($"_{column}") : "") + part.Suffix,
                part.Values,
                width,
                column
            ),
        ];

        using var writer = new StreamWriter(
            stream,
            new UTF8Encoding(encoderShouldEmitUTF8Identifier: false),
            leaveOpen: true
        )
        {
            NewLine = "\n",
        };
        writer.WriteLine(string.Join(',', columns.Select(column => column.Heading)));
        for (int row = 0; row < rows; row++)
        {
            writer.WriteLine(
                string.Join(
                    ',',
                    columns.Select(column =>
                        column.Values[(row * column.Stride) + column.Offset].ToString(CultureInfo.InvariantCulture)
                    )
                )
            );
        }
    }
}
