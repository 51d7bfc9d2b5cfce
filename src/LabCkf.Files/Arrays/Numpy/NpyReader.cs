using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace LabCkf.Files;

/// <summary>NumPy's .npy, versions 1 to 3: a magic string, a Python dictionary as text, then the values.</summary>
internal static partial class NpyReader
{
    private const int MaxHeaderBytes = 10_000;

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static bool Recognises(ReadOnlySpan<byte> start) => start.StartsWith(Magic);

    public static ArrayEntry Entry(string name, Stream file) => Entry(name, file, file.Length, read =>
        {
            file.Position = 0;
            return read(file);
        });

    /// <param name="stream">At the magic string.</param>
    /// <param name="readAgain">Calls its argument with the same bytes from their start.</param>
    public static ArrayEntry Entry(
        string name,
        Stream stream,
        long streamBytes,
        Func<Func<Stream, NumericArray>, NumericArray> readAgain
    )
    {
        (string header, int headerBytes) = ReadHeader(stream);
        Match type = Type().Match(header),
            order = Order().Match(header),
            sizes = Shape().Match(header);
        if (
            !header.Contains("'descr'", StringComparison.Ordinal)
            || !order.Success
            || !sizes.Success
            || sizes.Groups[1].Captures.Count > ArrayLimits.MaxAxes
        )
        {
            throw new InvalidDataException("an array's header cannot be understood");
        }

        if (header.Contains("'|O", StringComparison.Ordinal))
        {
            return ArrayEntry.Unreadable(name, "is " + ForeignFormats.Pickle);
        }

        int width = type.Success ? int.Parse(type.Groups["width"].Value, CultureInfo.InvariantCulture) : 0;
        bool big = type.Groups["order"].Value == ">";
        (ArrayKind kind, StoredNumber number) = type.Groups["code"].Value switch
        {
            "f" => (ArrayKind.Real, new StoredNumber('f', width, big)),
            "c" => (ArrayKind.Complex, new StoredNumber('f', width / 2, big)),
            "i" => (ArrayKind.Integer, new StoredNumber('i', width, big)),
            "u" or "b" => (ArrayKind.Integer, new StoredNumber('u', width, big)),
            "U" => (ArrayKind.Text, new StoredNumber('u', 4, big)),
            "S" => (ArrayKind.Text, new StoredNumber('u', 1)),
            _ => default,
        };
        long[] shape =
        [
            .. sizes.Groups[1].Captures.Select(size => long.Parse(size.Value, CultureInfo.InvariantCulture)),
        ];
        bool columnMajor = order.Groups[1].Value == "True" && shape.Length > 1;
        if (!number.IsKnown || (kind == ArrayKind.Text && columnMajor))
        {
            return ArrayEntry.Unreadable(
                name,
                "is not a plain array of numbers. Convert it with astype(float) or astype(complex), one field "
                    + "at a time if it has several."
            );
        }

        shape = kind == ArrayKind.Text ? [.. shape, width] : shape;
        var entry = new ArrayEntry(name, kind, shape, () => readAgain(again =>
            {
                ReadHeader(again);
                return ReadValues(
                    again,
                    new NumericArray(name, kind, [.. shape.Select(size => (int)size)], []),
                    number,
                    columnMajor
                );
            }));
        return headerBytes + (entry.Length * number.Bytes * (kind == ArrayKind.Complex ? 2 : 1)) == streamBytes
            ? entry
            : throw new InvalidDataException(
                $"{entry} does not match the {streamBytes - headerBytes} bytes stored for it"
            );
    }

    private static NumericArray ReadValues(Stream stream, NumericArray empty, StoredNumber number, bool columnMajor)
    {
        double[] real = new double[empty.Shape.Aggregate(1, (count, size) => count * size)];
        double[]? imaginary = empty.Kind == ArrayKind.Complex ? new double[real.Length] : null;
        number.Read(stream, imaginary is null ? [real] : [real, imaginary]);
        return columnMajor
            ? NumericArray.FromColumnMajor(empty.Name, empty.Kind, empty.Shape, real, imaginary)
            : empty with
            {
                Real = real,
                Imaginary = imaginary,
            };
    }

    private static (string Text, int Bytes) ReadHeader(Stream stream)
    {
        Span<byte> start = stackalloc byte[12];
        stream.ReadExactly(start[..8]);
        var length = new StoredNumber('u', start[6] == 1 ? 2 : 4);
        stream.ReadExactly(start.Slice(8, length.Bytes));
        if (!Recognises(start) || start[6] is < 1 or > 3 || length.Decode(start[8..]) > MaxHeaderBytes)
        {
            throw new InvalidDataException("an array's header cannot be understood");
        }

        byte[] text = new byte[(int)length.Decode(start[8..])];
        stream.ReadExactly(text);
        return (Encoding.Latin1.GetString(text).Replace('"', '\''), 8 + length.Bytes + text.Length);
    }

    [GeneratedRegex(@"'descr' *: *'(?<order>[<>|=]?)(?<code>[a-zA-Z])(?<width>[0-9]{1,6})'")]
    private static partial Regex Type();

    [GeneratedRegex(@"'fortran_order' *: *(True|False)")]
    private static partial Regex Order();

    [GeneratedRegex(@"'shape' *: *\((?> *([0-9]{1,18})L? *(?:,|(?=\))))* *\)")]
    private static partial Regex Shape();
}
