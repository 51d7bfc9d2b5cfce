using System.Numerics;

namespace LabCkf;

/// <summary>A first labelling for points that have none.</summary>
internal static class GrayLabels
{
    /// <summary>
    /// Cuts the points into equally full columns, and Gray-codes the column and the place in it. On square QAM this is
    /// its Gray code.
    /// </summary>
    public static int[] ByColumns(Constellation constellation)
    {
        RequireWholeBits(constellation.Order);
        int rows = 1 << (BitOperations.Log2((uint)constellation.Order) / 2);
        int[] labels = new int[constellation.Order];
        foreach (
            (int column, int[] points) in Enumerable
                .Range(0, labels.Length)
                .OrderBy(point => constellation[point].Real)
                .Chunk(rows)
                .Index()
        )
        {
            foreach ((int row, int point) in points.OrderBy(point => constellation[point].Imaginary).Index())
            {
                labels[point] = (Gray(column) * rows) + Gray(row);
            }
        }

        return labels;
    }

    public static void RequireWholeBits(int order)
    {
        if (!BitOperations.IsPow2(order))
        {
            throw new BadInputException(
                $"GMI needs a label of whole bits on each point, and {order} points are no power of two. "
                    + "Choose 4, 8, 16 and so on up to 1024, or train for mi."
            );
        }
    }

    public static int Gray(int index) => index ^ (index >> 1);
}
