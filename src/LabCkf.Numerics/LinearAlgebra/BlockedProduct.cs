using System.Buffers;
using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>
/// One slab of a product's depth: A and B are copied into panels that the tiles read in order, then C is updated block
/// by block.
/// </summary>
/// <remarks>
/// Each element of C sums its slabs in order and belongs to one job, so threads cannot change a bit of it.
/// </remarks>
internal sealed class BlockedProduct<T>
    where T : unmanaged, ILanes<T>
{
    // A panel of A stays in the first-level cache and a block's panels of B in the second.
    private const int SlabDepth = 384;
    private const int BlockRows = 32 * TileRows;
    private const int BlockColumns = 256;
    private const int TileRows = ProductTile<T>.Rows;
    private const int AlignmentSlack = 16;

    private readonly Matrix32 _a,
        _b,
        _c;
    private readonly ProductForm _form;
    private readonly float _scale;
    private readonly float[] _panels;
    private readonly int _panelsOfB,
        _panelsOfA,
        _rowBlocks;
    private int _slabStart,
        _depth;

    private BlockedProduct(Matrix32 c, float scale, Matrix32 a, Matrix32 b, ProductForm form)
    {
        (_a, _b, _c, _scale, _form) = (a, b, c, scale, form);
        int depth = Math.Min(SlabDepth, b.Rows);
        int floatsOfB = Count(c.Columns, TileColumns) * TileColumns * depth;
        _panels = ArrayPool<float>.Shared.Rent(
            AlignmentSlack + floatsOfB + (Count(c.Rows, TileRows) * TileRows * depth)
        );
        _panelsOfB = Matrix32.AlignedOffset(_panels);
        _panelsOfA = _panelsOfB + floatsOfB;
        _rowBlocks = Count(c.Rows, BlockRows);
    }

    private static int TileColumns => ProductTile<T>.Columns;

    private bool TransposeA => (_form & ProductForm.TransposeA) != 0;

    private bool UpperB => (_form & ProductForm.UpperB) != 0;

    private bool UpperC => (_form & ProductForm.UpperC) != 0;

    public static void Add(Matrix32 c, float scale, Matrix32 a, Matrix32 b, ProductForm form)
    {
        (int rows, int depth) = (form & ProductForm.TransposeA) != 0 ? (a.Columns, a.Rows) : (a.Rows, a.Columns);
        if (rows != c.Rows || depth != b.Rows || b.Columns != c.Columns)
        {
            throw new ArgumentException(
                $"{rows} × {depth} times {b.Rows} × {b.Columns} does not give {c.Rows} × {c.Columns}."
            );
        }

        if (rows > 0 && depth > 0 && c.Columns > 0)
        {
            new BlockedProduct<T>(c, scale, a, b, form).AddSlabs();
        }
    }

    private static int Count(int length, int partLength) => (length + partLength - 1) / partLength;

    private void AddSlabs()
    {
        int columnBlocks = Count(_c.Columns, BlockColumns);
        int evenDepth = Count(_b.Rows, Count(_b.Rows, SlabDepth));
        for (_slabStart = 0; _slabStart < _b.Rows; _slabStart += evenDepth)
        {
            _depth = Math.Min(evenDepth, _b.Rows - _slabStart);
            long copied = (long)(_c.Rows + _c.Columns) * _depth;
            Workers.Run(_rowBlocks + columnBlocks, 16 * copied, Pack);
            Workers.Run(_rowBlocks * columnBlocks, (long)_c.Rows * _c.Columns * _depth, AddBlock);
        }

        ArrayPool<float>.Shared.Return(_panels);
    }

    private void Pack(int job)
    {
        if (job >= _rowBlocks)
        {
            int first = (job - _rowBlocks) * BlockColumns;
            PackB(first, Math.Min(first + BlockColumns, _c.Columns));
        }
        else
        {
            PackA(job * BlockRows, Math.Min((job + 1) * BlockRows, _c.Rows));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PackA(int firstRow, int endRow)
    {
        (nint rowStep, nint depthStep) = TransposeA ? (1, _a.Stride) : (_a.Stride, 1);
        for (int row = firstRow; row < endRow; row += TileRows)
        {
            Span<float> panel = _panels.AsSpan(_panelsOfA + (row * _depth), TileRows * _depth);
            ref float corner = ref TransposeA ? ref _a[_slabStart, row] : ref _a[row, _slabStart];
            int rows = Math.Min(TileRows, endRow - row);
            if (rows < TileRows)
            {
                panel.Clear();
            }

            for (int step = 0; step < _depth; step++)
            {
                ref float from = ref Unsafe.Add(ref corner, step * depthStep);
                Span<float> to = panel.Slice(step * TileRows, TileRows);
                if (rows == TileRows)
                {
                    (to[0], to[1], to[2]) = (from, Unsafe.Add(ref from, rowStep), Unsafe.Add(ref from, 2 * rowStep));
                    (to[3], to[4], to[5]) = (
                        Unsafe.Add(ref from, 3 * rowStep),
                        Unsafe.Add(ref from, 4 * rowStep),
                        Unsafe.Add(ref from, 5 * rowStep)
                    );
                    continue;
                }

                for (int n = 0; n < rows; n++)
                {
                    to[n] = Unsafe.Add(ref from, n * rowStep);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PackB(int firstColumn, int endColumn)
    {
        for (int step = 0; step < _depth; step++)
        {
            ReadOnlySpan<float> from = _b.Row(_slabStart + step);
            int firstNonzero = UpperB ? _slabStart + step : 0;
            for (int column = firstColumn; column < endColumn; column += TileColumns)
            {
                Span<float> to = _panels.AsSpan(_panelsOfB + (column * _depth) + (step * TileColumns), TileColumns);
                if (column >= firstNonzero && column + TileColumns <= endColumn)
                {
                    T.Store(T.Load(in from[column], 0), ref to[0], 0);
                    T.Store(T.Load(in from[column], T.Count), ref to[0], T.Count);
                }
                else if (column + TileColumns > firstNonzero)
                {
                    int end = Math.Min(column + TileColumns, endColumn),
                        start = Math.Clamp(firstNonzero, column, end);
                    to.Clear();
                    from[start..end].CopyTo(to[(start - column)..]);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddBlock(int job)
    {
        int firstRow = job % _rowBlocks * BlockRows,
            endRow = Math.Min(firstRow + BlockRows, _c.Rows);
        int firstColumn = job / _rowBlocks * BlockColumns,
            endColumn = Math.Min(firstColumn + BlockColumns, _c.Columns);
        Span<float> partial = stackalloc float[TileRows * TileColumns];
        for (int row = firstRow; row < endRow; row += TileRows)
        {
            ref float a = ref _panels[_panelsOfA + (row * _depth)];
            Span<float> c = _c.Row(row);
            for (int column = firstColumn; column < endColumn; column += TileColumns)
            {
                int depth = UpperB ? Math.Min(_depth, column + TileColumns - _slabStart) : _depth;
                if (depth <= 0 || (UpperC && column + TileColumns <= row))
                {
                    continue;
                }

                ref float b = ref _panels[_panelsOfB + (column * _depth)];
                if (
                    row + TileRows <= endRow
                    && column + TileColumns <= endColumn
                    && !(UpperC && column < row + TileRows - 1)
                )
                {
                    ProductTile<T>.Add(ref c[column], _c.Stride, _scale, ref a, ref b, depth);
                }
                else
                {
                    partial.Clear();
                    ProductTile<T>.Add(ref partial[0], TileColumns, _scale, ref a, ref b, depth);
                    AddPartialTile(partial, row, column);
                }
            }
        }
    }

    private void AddPartialTile(ReadOnlySpan<float> tile, int firstRow, int firstColumn)
    {
        int endColumn = Math.Min(firstColumn + TileColumns, _c.Columns);
        for (int row = firstRow; row < Math.Min(firstRow + TileRows, _c.Rows); row++)
        {
            Span<float> c = _c.Row(row);
            for (int column = UpperC ? Math.Max(row, firstColumn) : firstColumn; column < endColumn; column++)
            {
                c[column] += tile[((row - firstRow) * TileColumns) + column - firstColumn];
            }
        }
    }
}
