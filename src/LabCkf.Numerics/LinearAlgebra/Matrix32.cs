using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LabCkf.Numerics;

/// <summary>
/// A row-major matrix of floats, or a view of a block of one. Copies of the struct share the elements.
/// </summary>
internal readonly struct Matrix32
{
    private const int CacheLineFloats = 16;
    private const int TransposedColumns = 128;
    private const int TransposedRows = 256;

    private readonly float[] _elements;
    private readonly int _offset;

    /// <summary>All zeros.</summary>
    public Matrix32(int rows, int columns)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rows);
        ArgumentOutOfRangeException.ThrowIfNegative(columns);
        _elements = new float[checked((int)StoredElements(rows, columns))];
        (_offset, Rows, Columns, Stride) = (AlignedOffset(_elements), rows, columns, PaddedStride(columns));
    }

    private Matrix32(float[] elements, int offset, int rows, int columns, int stride) =>
        (_elements, _offset, Rows, Columns, Stride) = (elements, offset, rows, columns, stride);

    public int Rows { get; }

    public int Columns { get; }

    /// <summary>The distance from one row to the next, in floats.</summary>
    public int Stride { get; }

    public ref float this[int row, int column] => ref Row(row)[column];

    /// <summary>The floats that a new matrix of this size takes, padding included.</summary>
    public static long StoredElements(int rows, int columns) => ((long)rows * PaddedStride(columns)) + CacheLineFloats;

    /// <summary>
    /// The first index that starts a cache line. Only speed depends on it, and large arrays seldom move.
    /// </summary>
    public static int AlignedOffset(float[] elements) =>
        (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(elements, 0) / sizeof(float) & (CacheLineFloats - 1));

    public Span<float> Row(int row)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)Rows, nameof(row));
        return _elements.AsSpan(_offset + (row * Stride), Columns);
    }

    public Matrix32 Block(int firstRow, int firstColumn, int rows, int columns)
    {
        if ((firstRow | firstColumn | rows | columns) < 0 || rows > Rows - firstRow || columns > Columns - firstColumn)
        {
            throw new ArgumentOutOfRangeException(
                nameof(rows),
                $"{rows} × {columns} at ({firstRow}, {firstColumn}) is outside {Rows} × {Columns}."
            );
        }

        return new Matrix32(_elements, _offset + (firstRow * Stride) + firstColumn, rows, columns, Stride);
    }

    public void Clear()
    {
        Matrix32 matrix = this;
        Workers.RunRows(matrix, row => matrix.Row(row).Clear());
    }

    public void CopyTransposedTo(Matrix32 target)
    {
        if (target.Rows != Columns || target.Columns != Rows)
        {
            throw new ArgumentException("The target must have the transposed shape.", nameof(target));
        }

        Matrix32 source = this;
        Workers.RunBands(Columns, TransposedColumns, (long)Rows * Columns, (first, columns) =>
            source.Block(0, first, source.Rows, columns).TransposeBand(target.Block(first, 0, columns, source.Rows))
        );
    }

    // So many rows at a time that one cache line of each stays in the first-level cache.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TransposeBand(Matrix32 target)
    {
        (float[] elements, int stride) = (_elements, Stride);
        for (int firstRow = 0; firstRow < Rows; firstRow += TransposedRows)
        {
            int rows = Math.Min(TransposedRows, Rows - firstRow);
            for (int column = 0; column < Columns; column++)
            {
                Span<float> to = target.Row(column).Slice(firstRow, rows);
                for (int n = 0, from = _offset + (firstRow * stride) + column; n < to.Length; n++, from += stride)
                {
                    to[n] = elements[from];
                }
            }
        }
    }

    // An odd number of cache lines, or a column's elements would compete for the same few cache sets.
    private static int PaddedStride(int columns) =>
        columns < CacheLineFloats
            ? columns
            : (((columns + CacheLineFloats - 1) / CacheLineFloats) | 1) * CacheLineFloats;
}
