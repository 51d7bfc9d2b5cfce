using static LabCkf.Files.Mat5Format;

namespace LabCkf.Files;

/// <summary>Lists the arrays of a level 5 MAT-file, those in the fields of its structs included.</summary>
internal sealed class Mat5Reader(Stream file, bool bigEndian)
{
    private long _structBytes;
    private long _unpackedBytes;
    private int _matrices;

    public static IEnumerable<ArrayEntry> List(Stream file, bool bigEndian) =>
        new Mat5Reader(file, bigEndian).ListVariables();

    private List<ArrayEntry> ListVariables()
    {
        var entries = new List<ArrayEntry>();
        for (long start = HeaderBytes; start < file.Length && entries.Count <= ArrayLimits.MaxArrays; )
        {
            using var cursor = new Mat5Cursor(file, start, bigEndian);
            ListMatrix(cursor, start, null, 0, entries);
            start = cursor.NextVariable;
        }

        return entries;
    }

    /// <param name="fieldPath">Null for a variable, which carries its own name.</param>
    private void ListMatrix(
        Mat5Cursor cursor,
        long variableStart,
        string? fieldPath,
        int depth,
        List<ArrayEntry> entries
    )
    {
        if (++_matrices > 4 * ArrayLimits.MaxArrays)
        {
            throw new InvalidDataException("it holds too many empty variables");
        }

        long flags = cursor.ReadIntegers(2, 2)[0];
        var type = (Class)(flags & 0xFF);
        long[] shape = type == Class.Opaque ? [] : cursor.ReadIntegers(2, ArrayLimits.MaxAxes);
        string ownName = cursor.ReadName();
        string name = fieldPath ?? ownName[..Math.Min(ownName.Length, 256)];
        if (name.Length == 0)
        {
            // MATLAB's own store for the objects in the file.
            return;
        }

        if (type == Class.Struct && shape.All(size => size == 1) && depth < ArrayLimits.MaxDepth)
        {
            _structBytes += depth == 0 && cursor.IsCompressed ? cursor.Matrix.Bytes : 0;
            if (depth == 0 && cursor.IsCompressed && _structBytes > ArrayLimits.MaxStructBytes)
            {
                _structBytes -= cursor.Matrix.Bytes;
                entries.Add(
                    ArrayEntry.Unreadable(
                        name,
                        $"takes the file's structs past the limit of {ArrayLimits.MaxStructBytes >> 20} MiB. Save the field that you need by itself."
                    )
                );
                return;
            }

            ListFields(cursor, variableStart, name, depth, entries);
        }
        else if (type is Class.Char or (>= Class.Double and <= Class.UInt64))
        {
            ArrayKind kind =
                (flags & ComplexFlag) != 0 ? ArrayKind.Complex
                : type == Class.Char ? ArrayKind.Text
                : type > Class.Single ? ArrayKind.Integer
                : ArrayKind.Real;
            long valuesStart = cursor.Position;
            entries.Add(
                new ArrayEntry(name, kind, shape, () =>
                    Load(name, kind, [.. shape.Select(size => (int)size)], variableStart, valuesStart)
                )
            );
        }
        else
        {
            entries.Add(ArrayEntry.Unreadable(name, NotPlain));
        }
    }

    private void ListFields(Mat5Cursor cursor, long variableStart, string name, int depth, List<ArrayEntry> entries)
    {
        long nameBytes = cursor.ReadIntegers(1, 1)[0];
        string names = cursor.ReadName();
        if (names.Length > 0 && (nameBytes is 0 or > 4096 || names.Length % nameBytes != 0))
        {
            throw new InvalidDataException("a struct's field names cannot be understood");
        }

        for (int at = 0; at < names.Length && entries.Count <= ArrayLimits.MaxArrays; at += (int)nameBytes)
        {
            Mat5Cursor.Tag field = cursor.ReadTag();
            if (field.Type != Element.Matrix || field.End > cursor.Matrix.End)
            {
                throw new InvalidDataException("a struct's field cannot be understood");
            }

            if (field.Bytes > 0)
            {
                ListMatrix(
                    cursor,
                    variableStart,
                    $"{name}.{names.Substring(at, (int)Math.Min(nameBytes, 256)).Split('\0')[0]}",
                    depth + 1,
                    entries
                );
            }

            cursor.SkipTo(field.End);
        }
    }

    private NumericArray Load(string name, ArrayKind kind, int[] shape, long variableStart, long valuesStart)
    {
        using var cursor = new Mat5Cursor(file, variableStart, bigEndian);
        _unpackedBytes += cursor.IsCompressed ? cursor.Matrix.Bytes : 0;
        if (_unpackedBytes > 4 * ArrayLimits.MaxStructBytes)
        {
            throw new BadInputException(
                $"Reading {Spelling.Printable(name)} would unpack more than the limit of {ArrayLimits.MaxStructBytes >> 18} MiB. Save it in a file of its own."
            );
        }

        cursor.SkipTo(valuesStart);
        int count = shape.Aggregate(1, (product, size) => product * size);
        double[] real = cursor.ReadValues(cursor.ReadTag(), count);
        double[]? imaginary = kind == ArrayKind.Complex ? cursor.ReadValues(cursor.ReadTag(), count) : null;
        cursor.VerifyChecksum();
        return NumericArray.FromColumnMajor(name, kind, shape, real, imaginary);
    }
}
