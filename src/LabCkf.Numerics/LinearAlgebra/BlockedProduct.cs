using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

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
    // A panel of A stays in the first-level cache and a block's panels of B in under half of the second.
    private const int SlabDepth = 384;
    private const int BlockRows = 32 * TileRows;
    private const int TilesAcrossBlock = 8;
    private const int PackedSteps = 8;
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

    private static int BlockColumns => TilesAcrossBlock * TileColumns;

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
        else if (TransposeA)
        {
            PackTransposedA(job * BlockRows, Math.Min((job + 1) * BlockRows, _c.Rows));
        }
        else
        {
            PackA(job * BlockRows, Math.Min((job + 1) * BlockRows, _c.Rows));
        }
    }

    private Span<float> PanelOfA(int row) => _panels.AsSpan(_panelsOfA + (row * _depth), TileRows * _depth);

    // The rows of a last panel that lie beyond C are zero.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PackA(int firstRow, int endRow)
    {
        for (int row = firstRow; row < endRow; row += TileRows)
        {
            Span<float> panel = PanelOfA(row);
            int rows = Math.Min(TileRows, endRow - row);
            if (rows < TileRows)
            {
                panel.Clear();
            }

            for (int n = 0; n < rows; n++)
            {
                ReadOnlySpan<float> from = _a.Row(row + n).Slice(_slabStart, _depth);
                for (int step = 0; step < from.Length; step++)
                {
                    panel[(step * TileRows) + n] = from[step];
                }
            }
        }
    }

    // A few rows of A at a time, each read from left to right, which the processor can fetch ahead.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PackTransposedA(int firstRow, int endRow)
    {
        int wholeEnd = endRow - ((endRow - firstRow) % TileRows);
        nint stride = _a.Stride;
        for (int firstStep = 0; firstStep < _depth; firstStep += PackedSteps)
        {
            int steps = Math.Min(PackedSteps, _depth - firstStep);
            Span<float> top = _a.Row(_slabStart + firstStep);
            for (int row = firstRow; row < wholeEnd; row += TileRows)
            {
                Span<TileColumn> to = MemoryMarshal.Cast<float, TileColumn>(PanelOfA(row)).Slice(firstStep, steps);
                ref float from = ref top[row];
                for (int step = 0; step < to.Length; step++)
                {
                    to[step] = Unsafe.As<float, TileColumn>(ref Unsafe.Add(ref from, step * stride));
                }
            }
        }

        if (wholeEnd < endRow)
        {
            Span<float> panel = PanelOfA(wholeEnd);
            panel.Clear();
            for (int step = 0; step < _depth; step++)
            {
                _a.Row(_slabStart + step)[wholeEnd..endRow].CopyTo(panel[(step * TileRows)..]);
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
                ProductTile<T>.Prefetch(ref c[column], _c.Stride);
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

    /// <summary>One step of a panel of A, to be copied whole.</summary>
    [InlineArray(TileRows)]
    private struct TileColumn
    {
        private float _first;
    }
}
