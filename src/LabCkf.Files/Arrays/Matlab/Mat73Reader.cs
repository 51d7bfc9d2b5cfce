using PureHDF;

namespace LabCkf.Files;

/// <summary>Lists the arrays of a MAT-file of version 7.3, which is HDF5 with the axes reversed.</summary>
internal static class Mat73Reader
{
    // MATLAB's chunks hold 64 KiB, and h5py's 1 MiB at most.
    private const int UsualChunkBytes = 1 << 22;

    public static IEnumerable<ArrayEntry> List(Stream file, string fileName)
    {
        var guard = new Hdf5Guard(file, fileName);
        return guard.Run(0, () =>
            ListGroup(H5File.Open(guard.Stream, leaveOpen: true), "", 0, guard)
                .Take(ArrayLimits.MaxArrays + 1)
                .ToArray()
        );
    }

    // "#refs#" and "#subsystem#" hold the contents of cells and objects.
    private static IEnumerable<ArrayEntry> ListGroup(IH5Group group, string prefix, int depth, Hdf5Guard guard) =>
        group
            .Children()
            .Where(child => !child.Name.StartsWith('#'))
            .SelectMany(child =>
                child switch
                {
                    IH5Group fields when depth < ArrayLimits.MaxDepth && !fields.AttributeExists("MATLAB_sparse") =>
                        ListGroup(fields, $"{prefix}{child.Name}.", depth + 1, guard),
                    IH5Dataset dataset => [Entry(prefix + child.Name, dataset, guard)],
                    _ => [ArrayEntry.Unreadable(prefix + child.Name, Mat5Format.NotPlain)],
                }
            );

    /// <summary>Call it inside <see cref="Hdf5Guard.Run"/>, and load the entry outside.</summary>
    public static ArrayEntry Entry(string name, IH5Dataset dataset, Hdf5Guard guard)
    {
        if (dataset.AttributeExists("MATLAB_empty"))
        {
            return ArrayEntry.Of(new NumericArray(name, ArrayKind.Real, [0, 0], []));
        }

        if (dataset.Type.Class == H5DataTypeClass.Reference)
        {
            return ArrayEntry.Unreadable(
                name,
                "is a cell array or part of a struct array, which is not read in version 7.3. Use save -v7."
            );
        }

        Part[] parts = Parts(dataset.Type);
        if (
            parts.Length == 0
            || !parts.All(part => part.Number.IsKnown)
            || dataset.Type.Size > 16
            || dataset.Layout.Class == H5DataLayoutClass.VirtualStorage
            || dataset.Space.Rank > ArrayLimits.MaxAxes
            || ClassOf(dataset)
                is not (
                    null
                    or "double"
                    or "single"
                    or "logical"
                    or "char"
                    or ['i', 'n', 't', ..]
                    or ['u', 'i', 'n', 't', ..]
                )
        )
        {
            return ArrayEntry.Unreadable(name, Mat5Format.NotPlain);
        }

        ArrayKind kind =
            parts.Length == 2 ? ArrayKind.Complex
            : ClassOf(dataset) == "char" ? ArrayKind.Text
            : parts[0].Number.Code == 'f' ? ArrayKind.Real
            : ArrayKind.Integer;
        long[] shape = [.. dataset.Space.Dimensions.Reverse().Select(size => checked((long)size))];
        return new ArrayEntry(name, kind, shape, () =>
        {
            int count = (int)shape.Aggregate(1L, (product, size) => product * size);
            double[][] values = guard.Run((long)count * 16, () => ReadParts(dataset, parts, count));
            return NumericArray.FromColumnMajor(
                name,
                kind,
                [.. shape.Select(size => (int)size)],
                values[0],
                values.ElementAtOrDefault(1)
            );
        });
    }

    private static double[][] ReadParts(IH5Dataset dataset, Part[] parts, int count)
    {
        int stride = dataset.Type.Size;
        if (
            dataset.Layout.Class == H5DataLayoutClass.Chunked
            && dataset.Layout.Chunks.Aggregate((double)stride, (bytes, size) => bytes * size)
                > Math.Max(UsualChunkBytes, (double)count * stride)
        )
        {
            throw new InvalidDataException("an array's chunks are larger than the array");
        }

        byte[] stored = count == 0 ? [] : dataset.Read<byte[]>();
        return
        [
            .. parts.Select(part =>
                Enumerable
                    .Range(0, count)
                    .Select(n => part.Number.Decode(stored.AsSpan((n * stride) + part.Offset)))
                    .ToArray()
            ),
        ];
    }

    private static string? ClassOf(IH5Dataset dataset) =>
        dataset.AttributeExists("MATLAB_class")
        && dataset.Attribute("MATLAB_class")
            is { Type: { Class: H5DataTypeClass.String, Size: <= 256 }, Space.Rank: 0 } name
            ? name.Read<string>()
            : null;

    private static Part[] Parts(IH5DataType type) =>
        type.Class switch
        {
            H5DataTypeClass.FloatingPoint => [new Part(0, new StoredNumber('f', type.Size))],
            H5DataTypeClass.FixedPoint =>
            [
                new Part(0, new StoredNumber(type.FixedPoint.IsSigned ? 'i' : 'u', type.Size)),
            ],
            H5DataTypeClass.Enumerated => Parts(type.Enumeration.BaseType),
            H5DataTypeClass.Compound
                when type.Compound.Members is [{ Name: "real" or "r" } real, { Name: "imag" or "i" } imaginary]
                    && Parts(real.Type) is [var first]
                    && Parts(imaginary.Type) is [var second] =>
            [
                first with
                {
                    Offset = real.Offset,
                },
                second with
                {
                    Offset = imaginary.Offset,
                },
            ],
            _ => [],
        };

    private readonly record struct Part(int Offset, StoredNumber Number);
}
