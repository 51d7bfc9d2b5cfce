using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;

namespace LabCkf.Files;

/// <summary>Each point's bits as a number, and where they came from.</summary>
/// <param name="Note">What the user should be told of how they were read.</param>
internal sealed record FoundLabels(int[] Values, string Source, string? Note = null);

/// <summary>
/// Reads labels from a table: a column for each bit, one column of bit strings, or one of integers from 0 or 1, decimal
/// or hexadecimal.
/// </summary>
/// <remarks>
/// The kinds cannot be confused: at most half of the integers look like bits, and they include exactly one of 0 and M.
/// </remarks>
internal static partial class LabelColumns
{
    /// <summary>True of faulty labels too, so that they are refused and not passed over.</summary>
    public static bool LookLikeLabels(TextTable table, int[] columns)
    {
        if (columns is not [int column])
        {
            return 1L << Math.Min(columns.Length, 62) == table.Rows.Count
                && table.Rows.All(row => columns.All(each => Digits(row[each]) is "0" or "1"));
        }

        string?[] cells = Digits(table, column);
        return cells.All(IsBinary)
            || (
                cells.All(cell => cell is not null && long.Parse(cell, CultureInfo.InvariantCulture) <= cells.Length)
                && 2 * cells.Distinct().Count() > cells.Length
            );
    }

    /// <summary>
    /// Whether they are written as only labels are. Plain integers could as well be an index from a sort.
    /// </summary>
    public static bool AreEvident(TextTable table, int[] columns) =>
        columns is not [int column] || IsHexadecimal(table, column) || Digits(table, column).All(IsBinary);

    /// <summary>The label columns of a table that holds no points.</summary>
    public static int[] Find(TextTable table)
    {
        int[] all = [.. Enumerable.Range(0, table.Columns)];
        if (
            all.Length == 1
            && table.Headings is [var nearest, ..]
            && ColumnNames.Find(ColumnNames.Plain(nearest), ColumnNames.Index) is not null
            && table.Counts(0)
        )
        {
            throw new BadInputException(
                $"{table.Name} holds an index and no labels. "
                    + "Add a column of labels, or give --labels rows to let row order stand in for them."
            );
        }

        return table
            .Headings.Select(heading => ColumnNames.FindLabels(ColumnNames.Plain(heading)))
            .FirstOrDefault(named => named.Length > 0)
            ?? (all.Length == 1 || !table.Counts(0) ? all : all[1..]);
    }

    public static FoundLabels Read(TextTable table, int[] columns)
    {
        int order = table.Rows.Count,
            bitCount = BitOperations.Log2((uint)order);
        if (!BitOperations.IsPow2(order))
        {
            throw new BadInputException(
                $"{table.Name}: labels need a power-of-two number of points, and there are {order}. "
                    + "Check for a missing or extra row, or give --labels none."
            );
        }

        if (columns.Length != 1 && columns.Length != bitCount)
        {
            throw new BadInputException(
                $"{table.Name}: {order} points need one column of labels or {bitCount} columns of bits, not "
                    + $"{columns.Length} columns."
            );
        }

        string Cell(TextRow row) => string.Join(' ', columns.Select(column => row[column]));
        string? Bits(TextRow row) =>
            columns.All(column => Digits(row[column]) is "0" or "1")
                ? string.Concat(columns.Select(column => Digits(row[column])))
                : null;
        string?[] digits = columns is [int only] ? Digits(table, only) : [.. table.Rows.Select(Bits)];
        bool binary = columns.Length > 1 || 4 * digits.Count(IsBinary) >= 3 * order;
        int first = binary || digits.Contains("0") ? 0 : 1;

        var lineOf = new Dictionary<long, int>();
        int[] labels = new int[order];
        foreach ((int n, TextRow row) in table.Rows.Index())
        {
            long label =
                digits[n] is { } text && (!binary || IsBinary(text))
                    ? Convert.ToInt64(text, binary ? 2 : 10) - first
                    : -1;
            if (label < 0 || label >= order)
            {
                throw table.Error(
                    row,
                    $"'{Spelling.Printable(Cell(row))}' is not a label of {bitCount} bits. "
                        + $"Write 0s and 1s, most significant first, or integers from 0 to {order - 1} or 1 to {order}."
                );
            }

            labels[n] = lineOf.TryAdd(label, row.Line)
                ? (int)label
                : throw table.Error(
                    row,
                    $"the label {Spelling.Printable(Cell(row))} is also on {table.RowWord} {lineOf[label]}. "
                        + "Give each point its own."
                );
        }

        // Some labs number their bits from the most significant, and some from the least.
        string? note =
            first == 1 ? $"The labels in {table.Name} run from 1 to {order}, so 1 was taken from each."
            : columns.Length == 1 && IsHexadecimal(table, columns[0])
                ? $"The labels in {table.Name} are read as hexadecimal."
            : columns.Length > 1 && table.Headings is [var names, ..] && names[columns[0]].Length > 0
                ? $"The leftmost column of bits in {table.Name}, '{Spelling.Printable(names[columns[0]])}', is "
                    + "taken as the most significant."
            : null;
        return new FoundLabels(labels, table.Name, note);
    }

    /// <summary>
    /// Of 16 labels or more, over a third have a letter. One stray letter is a fault, and 0b11 is bits.
    /// </summary>
    private static bool IsHexadecimal(TextTable table, int column) =>
        4 * table.Rows.Count(row => Hexadecimal().IsMatch(row[column]) && Digits(row[column]) is null)
        > table.Rows.Count;

    /// <summary>Each cell as decimal or binary digits, or null where it is neither.</summary>
    private static string?[] Digits(TextTable table, int column) =>
        IsHexadecimal(table, column)
            ? [.. table.Rows.Select(row => FromHexadecimal(row[column]))]
            : [.. table.Rows.Select(row => Digits(row[column]))];

    private static string? FromHexadecimal(string cell) =>
        Hexadecimal().Match(cell) is { Success: true } match
            ? Convert.ToInt64(match.Groups[1].Value, 16).ToString(CultureInfo.InvariantCulture)
            : null;

    [GeneratedRegex("^(?:0x)?([0-9a-f]{1,8})h?$", RegexOptions.IgnoreCase)]
    private static partial Regex Hexadecimal();

    private static bool IsBinary(string? digits) => digits is not null && digits.All(digit => digit is '0' or '1');

    // A spreadsheet strips leading zeros, pandas adds ".0", and Python writes 0b101 or [1 0 1]. None changes the
    // number.
    private static string? Digits(string cell)
    {
        string bare = string.Concat(
            (cell.StartsWith("0b", StringComparison.OrdinalIgnoreCase) ? cell[2..] : cell)
                .Trim('[', ']')
                .Split(", ")
                .SelectMany(part => part.Split(' '))
        );
        Complex value = bare.ToUpperInvariant() switch
        {
            "TRUE" => 1,
            "FALSE" => 0,
            _ => TextNumber.Parse(bare),
        };
        return value is { Imaginary: 0, Real: >= 0 and < 1e15 } && double.IsInteger(value.Real)
            ? ((long)value.Real).ToString(CultureInfo.InvariantCulture)
            : null;
    }
}
