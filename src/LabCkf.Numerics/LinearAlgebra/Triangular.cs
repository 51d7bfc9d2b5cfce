using System.Runtime.CompilerServices;

namespace LabCkf.Numerics;

/// <summary>Factoring and solving by halves, which leaves nearly all of the work to the blocked product.</summary>
internal static class Triangular<T>
    where T : unmanaged, ILanes<T>
{
    private const int DirectSize = 48;

    // A direct solve is shared out in bands of whole vectors, and costs about as much as this many passes over them.
    private const int DirectColumns = 256;
    private const int DirectPasses = 4;

    /// <inheritdoc cref="Cholesky32.TryFactor"/>
    public static bool TryFactor(Matrix32 a)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(a.Columns, a.Rows);
        if (a.Rows <= DirectSize)
        {
            return TryFactorDirectly(a);
        }

        int head = Half(a.Rows),
            tail = a.Rows - head;
        Matrix32 first = a.Block(0, 0, head, head),
            side = a.Block(0, head, head, tail),
            last = a.Block(head, head, tail, tail);
        if (!TryFactor(first))
        {
            return false;
        }

        SolveTransposed(first, side);
        BlockedProduct<T>.Add(last, -1, side, side, ProductForm.TransposeA | ProductForm.UpperC);
        return TryFactor(last);
    }

    /// <inheritdoc cref="Cholesky32.SolveTransposed"/>
    public static void SolveTransposed(Matrix32 upper, Matrix32 b)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(upper.Columns, upper.Rows);
        ArgumentOutOfRangeException.ThrowIfNotEqual(b.Rows, upper.Rows);
        if (upper.Rows <= DirectSize)
        {
            Workers.RunBands(b.Columns, DirectColumns, (long)DirectPasses * b.Rows * b.Columns, (first, columns) =>
                SolveDirectly(upper, b.Block(0, first, b.Rows, columns))
            );
            return;
        }

        int head = Half(upper.Rows),
            tail = upper.Rows - head;
        Matrix32 top = b.Block(0, 0, head, b.Columns),
            bottom = b.Block(head, 0, tail, b.Columns);
        SolveTransposed(upper.Block(0, 0, head, head), top);
        BlockedProduct<T>.Add(bottom, -1, upper.Block(0, head, head, tail), top, ProductForm.TransposeA);
        SolveTransposed(upper.Block(head, head, tail, tail), bottom);
    }

    // In whole direct blocks, which are whole tiles and whole cache lines too.
    private static int Half(int size) => (size + DirectSize - 1) / DirectSize / 2 * DirectSize;

    private static bool TryFactorDirectly(Matrix32 a)
    {
        for (int pivot = 0; pivot < a.Rows; pivot++)
        {
            Span<float> row = a.Row(pivot);
            if (!(row[pivot] > 0 && float.IsNormal(row[pivot])))
            {
                return false;
            }

            float root = MathF.Sqrt(row[pivot]);
            row[pivot] = root;
            foreach (ref float element in row[(pivot + 1)..])
            {
                element /= root;
            }

            for (int below = pivot + 1; below < a.Rows; below++)
            {
                Span<float> target = a.Row(below);
                for (int column = below; column < target.Length; column++)
                {
                    target[column] -= row[below] * row[column];
                }
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SolveDirectly(Matrix32 upper, Matrix32 b)
    {
        if (b.Rows == 0 || b.Columns == 0)
        {
            return;
        }

        ref float u = ref upper[0, 0];
        int column = 0;
        for (; column + (4 * T.Count) <= b.Columns; column += 4 * T.Count)
        {
            ref float x = ref b[0, column];
            for (nint row = 0; row < b.Rows; row++)
            {
                ref float target = ref Unsafe.Add(ref x, row * b.Stride);
                T x0 = T.Load(in target, 0),
                    x1 = T.Load(in target, T.Count),
                    x2 = T.Load(in target, 2 * T.Count),
                    x3 = T.Load(in target, 3 * T.Count);
                for (nint above = 0; above < row; above++)
                {
                    T factor = T.Create(-Unsafe.Add(ref u, (above * upper.Stride) + row));
                    ref float solved = ref Unsafe.Add(ref x, above * b.Stride);
                    x0 = T.MultiplyAdd(factor, T.Load(in solved, 0), x0);
                    x1 = T.MultiplyAdd(factor, T.Load(in solved, T.Count), x1);
                    x2 = T.MultiplyAdd(factor, T.Load(in solved, 2 * T.Count), x2);
                    x3 = T.MultiplyAdd(factor, T.Load(in solved, 3 * T.Count), x3);
                }

                T inverse = T.Create(1 / Unsafe.Add(ref u, (row * upper.Stride) + row));
                T.Store(x0 * inverse, ref target, 0);
                T.Store(x1 * inverse, ref target, T.Count);
                T.Store(x2 * inverse, ref target, 2 * T.Count);
                T.Store(x3 * inverse, ref target, 3 * T.Count);
            }
        }

        SolveReference(upper, b.Block(0, column, b.Rows, b.Columns - column));
    }

    private static void SolveReference(Matrix32 upper, Matrix32 b)
    {
        for (int row = 0; row < b.Rows; row++)
        {
            Span<float> solved = b.Row(row),
                factors = upper.Row(row);
            foreach (ref float element in solved)
            {
                element /= factors[row];
            }

            for (int below = row + 1; below < b.Rows; below++)
            {
                Span<float> target = b.Row(below);
                for (int column = 0; column < target.Length; column++)
                {
                    target[column] -= factors[below] * solved[column];
                }
            }
        }
    }
}
