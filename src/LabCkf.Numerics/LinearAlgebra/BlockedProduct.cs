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

    // Rows are packed a few at a time and from end to end, which the processor can fetch ahead.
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
        _columnBlocks;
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
        _columnBlocks = Count(c.Columns, BlockColumns);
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
        int blocks = Count(_c.Rows, BlockRows) * _columnBlocks;
        int evenDepth = Count(_b.Rows, Count(_b.Rows, SlabDepth));
        for (_slabStart = 0; _slabStart < _b.Rows; _slabStart += evenDepth)
        {
            _depth = Math.Min(evenDepth, _b.Rows - _slabStart);
            long copied = (long)(_c.Rows + _c.Columns) * _depth;
            Workers.RunBands(_depth, 2 * PackedSteps, copied, PackSteps);
            if (!TransposeA)
            {
                Workers.RunBands(_c.Rows, BlockRows, (long)_c.Rows * _depth, PackA);
            }

            Workers.Run(blocks, (long)_c.Rows * _c.Columns * _depth, AddBlock);
        }

        ArrayPool<float>.Shared.Return(_panels);
    }

    private void PackSteps(int firstStep, int steps)
    {
        for (int step = firstStep; step < firstStep + steps; step += PackedSteps)
        {
            int count = Math.Min(PackedSteps, firstStep + steps - step);
            PackB(step, count);
            if (TransposeA)
            {
                PackTransposedA(step, count);
            }
        }
    }

    private Span<float> PanelOfA(int row) => _panels.AsSpan(_panelsOfA + (row * _depth), TileRows * _depth);

    // The rows of a last panel that lie beyond C are zero.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PackA(int firstRow, int count)
    {
        int endRow = firstRow + count;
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PackTransposedA(int firstStep, int steps)
    {
        int wholeRows = _c.Rows / TileRows * TileRows;
        nint stride = _a.Stride;
        Span<float> top = _a.Row(_slabStart + firstStep);
        for (int row = 0; row < wholeRows; row += TileRows)
        {
            Span<TileColumn> to = MemoryMarshal.Cast<float, TileColumn>(PanelOfA(row)).Slice(firstStep, steps);
            ref float from = ref top[row];
            for (int step = 0; step < to.Length; step++)
            {
                to[step] = Unsafe.As<float, TileColumn>(ref Unsafe.Add(ref from, step * stride));
            }
        }

        for (int step = firstStep; wholeRows < _c.Rows && step < firstStep + steps; step++)
        {
            Span<float> to = PanelOfA(wholeRows).Slice(step * TileRows, TileRows);
            to.Clear();
            _a.Row(_slabStart + step)[wholeRows..].CopyTo(to);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PackB(int firstStep, int steps)
    {
        int firstRow = _slabStart + firstStep;
        nint stride = _b.Stride;
        Span<float> top = _b.Row(firstRow);

        // No tile reads a panel that lies wholly below the diagonal.
        for (int column = UpperB ? firstRow / TileColumns * TileColumns : 0; column < top.Length; column += TileColumns)
        {
            int start = _panelsOfB + (column * _depth) + (firstStep * TileColumns);
            Span<float> to = _panels.AsSpan(start, steps * TileColumns);
            if (column + TileColumns > top.Length || (UpperB && column < firstRow + steps))
            {
                PackEdgeOfB(firstRow, column, to);
                continue;
            }

            ref float from = ref top[column];
            for (int step = 0; step < steps; step++)
            {
                ref float row = ref to[step * TileColumns];
                T.Store(T.Load(in from, step * stride), ref row, 0);
                T.Store(T.Load(in from, (step * stride) + T.Count), ref row, T.Count);
            }
        }
    }

    // What lies beyond B's last column, or below its diagonal, is zero.
    private void PackEdgeOfB(int firstRow, int column, Span<float> to)
    {
        to.Clear();
        int end = Math.Min(column + TileColumns, _b.Columns);
        for (int step = 0; step < to.Length / TileColumns; step++)
        {
            int start = UpperB ? Math.Clamp(firstRow + step, column, end) : column;
            _b.Row(firstRow + step)[start..end].CopyTo(to[((step * TileColumns) + start - column)..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddBlock(int job)
    {
        // Along C's rows first, so that one job after another works in the same pages of memory.
        int firstRow = job / _columnBlocks * BlockRows;
        int endRow = Math.Min(firstRow + BlockRows, _c.Rows);
        int firstColumn = job % _columnBlocks * BlockColumns;
        int endColumn = Math.Min(firstColumn + BlockColumns, _c.Columns);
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
