using System.Numerics;

namespace LabCkf.Files;

/// <summary>
/// The arrays of one side of a recording: one, or I and Q. They may have a column for each polarisation.
/// </summary>
internal sealed record SymbolArrays(ArrayFile File, ArrayEntry[] Parts)
{
    private const int MostColumns = 16;

    /// <summary>How many records lie side by side. Two real columns alone are I and Q of one.</summary>
    public int Columns =>
        IsSplit || IsFourRealColumns ? 2
        : Parts is [{ Kind: ArrayKind.Complex }] or [_, _]
        && Parts[0].Sizes is [_, _] sizes
        && sizes.Min() <= MostColumns
            ? (int)sizes.Min()
        : 1;

    /// <summary>Each polarisation has vectors of its own: X and Y, or XI, XQ, YI and YQ.</summary>
    private bool IsSplit =>
        Parts.All(part => part.Sizes is [_])
        && Parts is [{ Kind: ArrayKind.Complex }, { Kind: ArrayKind.Complex }] or [_, _, _, _];

    /// <summary>XI, XQ, YI and YQ.</summary>
    private bool IsFourRealColumns => Parts is [{ Kind: ArrayKind.Real, Sizes: [> 4, 4] or [4, > 4] }];

    public override string ToString() => string.Join(" and ", Parts.AsEnumerable());

    /// <param name="column">From 0. A single record stands for every column.</param>
    /// <param name="columnsOfIndices">A real matrix this wide is indices, if its values allow.</param>
    public Complex[] Read(int column, int columnsOfIndices = 1)
    {
        if (IsSplit && column < 2)
        {
            return new SymbolArrays(File, Parts.Chunk(Parts.Length / 2).ElementAt(column)).Read(0);
        }

        NumericArray[] arrays = [.. Parts.Select(File.Read)];
        bool areReal = Parts.All(part => part.Kind is ArrayKind.Real or ArrayKind.Integer);
        bool areIndices =
            columnsOfIndices > 1
            && areReal
            && Parts is [{ Sizes: [_, _] sizes }]
            && sizes.Min() == columnsOfIndices
            && Array.TrueForAll(arrays[0].Real, value => value >= 0 && double.IsInteger(value));
        int columns = areIndices ? columnsOfIndices : Columns;
        if (columns > 1 && column >= columns)
        {
            throw new BadInputException($"{File.Name}: {this} has {columns} columns. Give --column 1 to {columns}.");
        }

        int chosen = columns > 1 ? column : 0;
        bool isPlain = columns > 1 || Parts[0].Sizes is [] or [_];
        return Parts switch
        {
            _ when IsFourRealColumns && !areIndices => Join(Column(0, 2 * chosen, 4), Column(0, (2 * chosen) + 1, 4)),
            [{ Kind: not ArrayKind.Text }] when isPlain => Column(0, chosen, columns),
            [{ Sizes: [_, 2] or [2, _] }] when areReal => Join(Column(0, 0, 2), Column(0, 1, 2)),
            [var i, var q] when areReal && isPlain && i.Sizes.SequenceEqual(q.Sizes) => Join(
                Column(0, chosen, columns),
                Column(1, chosen, columns)
            ),
            _ => throw new BadInputException(
                $"{File.Name}: {ArrayFile.Describe(Parts)} is not one record of symbols. "
                    + "Give complex numbers with a column for each polarisation, or real I and Q of one length."
            ),
        };

        Complex[] Column(int part, int index, int width)
        {
            NumericArray array = arrays[part];
            int count = array.Length / width;
            (int start, int stride) =
                Parts[part].Sizes is [_, long last] && last == width ? (index, width) : (index * count, 1);
            return [.. Enumerable.Range(0, count).Select(n => array[start + (n * stride)])];
        }
    }

    private static Complex[] Join(Complex[] i, Complex[] q)
    {
        for (int n = 0; n < i.Length; n++)
        {
            i[n] = new Complex(i[n].Real, q[n].Real);
        }

        return i;
    }
}
