using System.Numerics;
using System.Text;
using static System.FormattableString;

namespace LabCkf.Files;

/// <summary>constellation.csv, and the tables of points that users bring.</summary>
internal static class ConstellationCsv
{
    /// <summary>index,i,q and, where there are labels, bits. Every digit is kept, so reading it back changes nothing.</summary>
    public static string Format(Constellation constellation)
    {
        var text = new StringBuilder(constellation.Labels is null ? "index,i,q\n" : "index,i,q,bits\n");
        int bitCount = BitOperations.Log2((uint)constellation.Order);
        for (int point = 0; point < constellation.Order; point++)
        {
            text.Append(Invariant($"{point},{constellation[point].Real},{constellation[point].Imaginary}"))
                .Append(constellation.Labels is { } labels ? "," + Convert.ToString(labels[point], 2).PadLeft(bitCount, '0') : "").Append('\n');
        }

        return text.ToString();
    }

    public static Constellation Load(string path) => Path.GetExtension(path).ToLowerInvariant() is ".mat" or ".npy" or ".npz" or ".xlsx" or ".xls"
        ? throw new BadInputException($"{path} is not a text file. Save the points as CSV, with writematrix in MATLAB or savetxt in NumPy.")
        : Parse(TextFile.Read(path), path);

    public static Constellation Parse(string text, string fileName)
    {
        var table = new TextTable(new TextRows(text, fileName));
        (Complex[] points, int[]? labels) = table.Rows.Count < Constellation.MinOrder && table.Columns >= Constellation.MinOrder && table.Headings.Count == 0
            ? (ReadSideways(table, fileName), null)
            : ReadRows(table, ConstellationColumns.Find(table, fileName));
        try
        {
            return new Constellation([.. points.SelectMany(point => new[] { point.Real, point.Imaginary })], labels);
        }
        catch (BadInputException error)
        {
            throw new BadInputException($"{fileName}: {error.Message}", error);
        }
    }

    private static (Complex[] Points, int[]? Labels) ReadRows(TextTable table, ConstellationColumns columns) => (
        [.. table.Rows.Select(row => columns.Q is { } q ? new Complex(Real(table, row, columns.I), Real(table, row, q)) : table.Number(row, columns.I))],
        columns.Bits is { } bits ? ReadLabels(table, bits) : null);

    // A MATLAB row vector of complex points, or a row of I above a row of Q.
    private static Complex[] ReadSideways(TextTable table, string fileName) => table.Rows switch
    {
        [var row] when row.Cells.Any(TextNumber.IsComplex) => [.. row.Cells.Select((_, column) => table.Number(row, column))],
        [var i, var q] => [.. i.Cells.Select((_, column) => new Complex(Real(table, i, column), Real(table, q, column)))],
        _ => throw new BadInputException($"{fileName} has only {table.Rows.Count} row(s) of numbers. Give at least {Constellation.MinOrder} points, one a line, as i,q."),
    };

    private static double Real(TextTable table, TextRow row, int column) => TextNumber.IsComplex(row[column])
        ? throw table.Error(row, $"'{row[column]}' is complex. Give either one column of complex points or real columns i and q.")
        : table.Number(row, column).Real;

    // A spreadsheet strips leading zeros and pandas may add ".0"; neither changes the binary number.
    private static int[] ReadLabels(TextTable table, int column)
    {
        int bitCount = BitOperations.Log2((uint)table.Rows.Count);
        var lineOf = new Dictionary<int, int>();
        return [.. table.Rows.Select(row =>
        {
            string digits = table.Number(row, column).Real.ToString("0.#", System.Globalization.CultureInfo.InvariantCulture);
            if (digits.Length > 30 || digits.Any(digit => digit is not ('0' or '1')) || (digits.Length > bitCount && BitOperations.IsPow2(table.Rows.Count)))
            {
                throw table.Error(row, $"'{row[column]}' is not a label of {bitCount} bits. Write 0s and 1s, most significant first, or remove the column.");
            }

            int label = Convert.ToInt32(digits, 2);
            return lineOf.TryAdd(label, row.Line) ? label : throw table.Error(row, $"the label {row[column]} is also on line {lineOf[label]}. Give each point its own.");
        })];
    }
}
