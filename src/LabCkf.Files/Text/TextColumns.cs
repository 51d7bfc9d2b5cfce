using System.Numerics;

namespace LabCkf.Files;

/// <summary>
/// A table of any length as one array a column, named by its heading or else "column 1", "column 2" and so on.
/// </summary>
/// <remarks>
/// A few long rows under no headings, as MATLAB saves row vectors, give "row 1", "row 2" and so on instead.
/// </remarks>
internal static class TextColumns
{
    private const int MaxSidewaysRows = 3;

    public static IEnumerable<ArrayEntry> List(TextRows table, ArrayLimits limits)
    {
        TextRow[] head = [.. table.Data.Take(MaxSidewaysRows + 1)];
        int width = head[0].Cells.Count(cell => cell.Length > 0);
        TextRow[] fitting =
        [
            .. table
                .Above.Where(row =>
                    2 * row.Cells.Count(cell => cell.Length > 0) > width && row.Cells.Length <= head[0].Cells.Length + 1
                )
                .Take(2),
        ];

        // A row of units under the names repeats itself.
        TextRow? headings = Array.Find(fitting, row =>
            row.Cells.Where(cell => cell.Length > 0).CountBy(cell => cell).All(each => each.Value == 1)
        ) ?? fitting.FirstOrDefault();
        bool sideways = head.Length <= MaxSidewaysRows && width > MaxSidewaysRows && headings is null;

        var series = new SortedDictionary<int, Series>();
        int rows = 0;
        long values = 0;
        foreach (TextRow row in table.Data)
        {
            int indent = Array.FindIndex(row.Cells, cell => cell.Length > 0);
            for (int column = 0; column < row.Cells.Length; column++)
            {
                if (row[column].Length > 0)
                {
                    int key = sideways ? rows : column;
                    Series into = series.TryGetValue(key, out Series? known) ? known : series[key] = new Series();
                    values += into.Add(row, column, sideways ? column - indent : rows);
                }

                if (values > limits.MaxValues || series.Count > ArrayLimits.MaxArrays)
                {
                    throw table.Error(
                        row.Line,
                        $"the table passes the limit of {limits.MaxValues} numbers or {ArrayLimits.MaxArrays} "
                            + "columns. Save a smaller part of it."
                    );
                }
            }

            rows++;
        }

        return series.Select(
            (pair, index) =>
                pair.Value.Entry(
                    sideways ? $"row {index + 1}"
                    : headings?[pair.Key] is { Length: > 0 } heading ? heading
                    : $"column {index + 1}"
                )
        );
    }

    /// <summary>May end before its neighbours do, but has no gaps.</summary>
    private sealed class Series
    {
        private readonly List<double> _real = [];
        private List<double>? _imaginary;
        private string? _problem;

        /// <returns>How many more numbers are held.</returns>
        public int Add(TextRow row, int column, int position)
        {
            if (_problem is not null)
            {
                return 0;
            }

            Complex value = TextNumber.Parse(row[column]);
            if (position != _real.Count || !Complex.IsFinite(value))
            {
                _problem =
                    position != _real.Count
                        ? $"has an empty cell before line {row.Line}, column {column + 1}. "
                            + "Fill it in or remove its line."
                        : $"cannot be read at line {row.Line}: {TextNumber.Fault(row[column], column)}";
                return 0;
            }

            int before = _real.Count + (_imaginary?.Count ?? 0);
            _imaginary ??=
                value.Imaginary != 0 || TextNumber.IsComplex(row[column]) ? [.. new double[_real.Count]] : null;
            _imaginary?.Add(value.Imaginary);
            _real.Add(value.Real);
            return _real.Count + (_imaginary?.Count ?? 0) - before;
        }

        public ArrayEntry Entry(string name)
        {
            ArrayKind kind = _imaginary is null ? ArrayKind.Real : ArrayKind.Complex;
            return _problem is not null
                ? ArrayEntry.Unreadable(name, _problem)
                : new ArrayEntry(name, kind, [_real.Count], () =>
                    new NumericArray(name, kind, [_real.Count], [.. _real], _imaginary?.ToArray())
                );
        }
    }
}
