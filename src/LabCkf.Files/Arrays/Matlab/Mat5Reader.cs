using static LabCkf.Files.Mat5Format;

namespace LabCkf.Files;

/// <summary>Lists the arrays of a level 5 MAT-file, those in its structs and cells included.</summary>
internal sealed class Mat5Reader(Stream file, bool bigEndian)
{
    private long _structBytes;
    private long _unpackedBytes;
    private int _matrices;
    private bool _listsElements;

    private int MostEntries => _listsElements ? ArrayLimits.MaxElements : ArrayLimits.MaxArrays;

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
        if (++_matrices > 4 * MostEntries)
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
                        $"takes the file's structs past the limit of {ArrayLimits.MaxStructBytes >> 20} MiB. "
                            + "Save the field that you need by itself."
                    )
                );
                return;
            }

            ListFields(cursor, variableStart, name, ReadFieldNames(cursor), depth, entries);
        }
        else if (type is Class.Cell or Class.Struct && depth < ArrayLimits.MaxDepth)
        {
            long count = (long)Math.Min(int.MaxValue, shape.Aggregate(1.0, (product, size) => product * size));
            var place = new Place(variableStart, cursor.Position, depth);
            bool holdsCells = type == Class.Cell;
            entries.Add(
                ArrayEntry.Of(
                    name,
                    new ArrayContainer(holdsCells, count, () => ListElements(name, holdsCells, count, place))
                )
            );
        }
        else if (type is Class.Char or (>= Class.Double and <= Class.UInt64))
        {
            ArrayKind kind =
                (flags & ComplexFlag) != 0 ? ArrayKind.Complex
                : type == Class.Char ? ArrayKind.Text
                : type > Class.Single ? ArrayKind.Integer
                : ArrayKind.Real;
            long valuesStart = cursor.Position;
            int[] sizes = [.. shape.Select(size => (int)size)];
            var entry = new ArrayEntry(name, kind, shape, () => Load(name, kind, sizes, variableStart, valuesStart));

            // Coming back for each of a thousand labels would unpack the variable a thousand times.
            bool isRow = _listsElements && entry.Length is > 0 and <= ArrayContainer.MaxRowLength;
            entries.Add(isRow ? ArrayEntry.Of(ReadArray(cursor, name, kind, sizes)) : entry);
        }
        else
        {
            entries.Add(ArrayEntry.Unreadable(name, NotPlain));
        }
    }

    private List<ArrayEntry> ListElements(string name, bool holdsCells, long count, Place place)
    {
        (_listsElements, _matrices) = (true, 0);
        using Mat5Cursor cursor = Reopen(name, place.VariableStart, place.Start);
        string[] fields = holdsCells ? [] : ReadFieldNames(cursor);
        var entries = new List<ArrayEntry>();
        bool isTooLarge = count * Math.Max(1, fields.Length) > MostEntries;
        for (int element = 1; element <= count && !isTooLarge; element++)
        {
            if (holdsCells)
            {
                ListChild(cursor, place.VariableStart, $"{name}{{{element}}}", place.Depth, entries);
            }
            else
            {
                ListFields(cursor, place.VariableStart, $"{name}({element})", fields, place.Depth, entries);
            }

            isTooLarge = entries.Count > MostEntries;
        }

        if (isTooLarge)
        {
            string problem =
                $"holds more than the limit of {MostEntries} arrays. Save the one that you need by itself.";
            return [ArrayEntry.Unreadable(name, problem)];
        }

        cursor.VerifyChecksum();
        return entries;
    }

    private static string[] ReadFieldNames(Mat5Cursor cursor)
    {
        long nameBytes = cursor.ReadIntegers(1, 1)[0];
        string names = cursor.ReadName();
        if (names.Length > 0 && (nameBytes is 0 or > 4096 || names.Length % nameBytes != 0))
        {
            throw new InvalidDataException("a struct's field names cannot be understood");
        }

        return names.Length == 0
            ? []
            : [.. names.Chunk((int)nameBytes).Select(name => string.Concat(name.Take(256).TakeWhile(c => c != 0)))];
    }

    private void ListFields(
        Mat5Cursor cursor,
        long variableStart,
        string name,
        string[] fields,
        int depth,
        List<ArrayEntry> entries
    )
    {
        foreach (string field in fields.TakeWhile(_ => entries.Count <= MostEntries))
        {
            ListChild(cursor, variableStart, $"{name}.{field}", depth, entries);
        }
    }

    private void ListChild(Mat5Cursor cursor, long variableStart, string name, int depth, List<ArrayEntry> entries)
    {
        Mat5Cursor.Tag child = cursor.ReadTag();
        if (child.Type != Element.Matrix || child.End > cursor.Matrix.End)
        {
            throw new InvalidDataException("a struct's field or a cell cannot be understood");
        }

        if (child.Bytes > 0)
        {
            ListMatrix(cursor, variableStart, name, depth + 1, entries);
        }

        cursor.SkipTo(child.End);
    }

    private NumericArray Load(string name, ArrayKind kind, int[] shape, long variableStart, long valuesStart)
    {
        using Mat5Cursor cursor = Reopen(name, variableStart, valuesStart);
        NumericArray array = ReadArray(cursor, name, kind, shape);
        cursor.VerifyChecksum();
        return array;
    }

    private static NumericArray ReadArray(Mat5Cursor cursor, string name, ArrayKind kind, int[] shape)
    {
        int count = shape.Aggregate(1, (product, size) => product * size);
        double[] real = cursor.ReadValues(cursor.ReadTag(), count);
        double[]? imaginary = kind == ArrayKind.Complex ? cursor.ReadValues(cursor.ReadTag(), count) : null;
        return NumericArray.FromColumnMajor(name, kind, shape, real, imaginary);
    }

    private Mat5Cursor Reopen(string name, long variableStart, long position)
    {
        var cursor = new Mat5Cursor(file, variableStart, bigEndian);
        try
        {
            _unpackedBytes += cursor.IsCompressed ? cursor.Matrix.Bytes : 0;
            if (_unpackedBytes > 4 * ArrayLimits.MaxStructBytes)
            {
                throw new BadInputException(
                    $"Reading {Spelling.Printable(name)} would unpack more than the limit of "
                        + $"{ArrayLimits.MaxStructBytes >> 18} MiB. Save it in a file of its own."
                );
            }

            cursor.SkipTo(position);
            return cursor;
        }
        catch
        {
            cursor.Dispose();
            throw;
        }
    }

    /// <param name="Start">Of a container's contents, within its variable.</param>
    private readonly record struct Place(long VariableStart, long Start, int Depth);
}
