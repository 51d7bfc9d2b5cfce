namespace LabCkf.Files;

/// <summary>Which columns of a table hold what.</summary>
/// <param name="Q">Null when column <paramref name="I"/> holds complex numbers.</param>
internal sealed record ConstellationColumns(int I, int? Q, int? Bits)
{
    private static readonly string[] INames = ["i", "re", "real", "realpart", "x", "inphase"];
    private static readonly string[] QNames = ["q", "im", "imag", "imaginary", "imaginarypart", "y", "quadrature"];
    private static readonly string[] BitsNames = ["bits", "bit", "label", "labels"];
    private static readonly string[] PolarNames = ["phase", "angle", "arg", "theta", "phi"];

    public static ConstellationColumns Find(TextTable table, string fileName) =>
        table.Headings.Select(heading => FromNames(heading, table, fileName)).FirstOrDefault(columns => columns is not null)
        ?? RequireCartesian(FromValues(table), table, fileName)
        ?? throw new BadInputException(
            $"{fileName}: cannot tell which of its {table.Columns} column(s) hold I and Q. Give one point a line under the header i,q or index,i,q,bits, with decimal points.");

    private static ConstellationColumns? FromNames(string[] heading, TextTable table, string fileName)
    {
        string[] names = [.. heading.Select(name => Spelling.Plain(name.Split('(', '[')[0]))];
        int? Named(string[] choices) => choices.Select(choice => Array.IndexOf(names, choice)).Where(at => at >= 0).Select(at => (int?)at).FirstOrDefault();
        if (Named(INames) is not { } i || Named(QNames) is not { } q)
        {
            return null;
        }

        if (names.Count(name => name == names[i] || name == names[q]) > 2)
        {
            throw new BadInputException($"{fileName}: the header names a column twice. Keep one i and one q.");
        }

        return names[^1].Length == 0 && table.Rows.FirstOrDefault(row => row[names.Length - 1].Length > 0) is { } wide
            ? throw table.Error(wide, "there are more columns than the header names. If the numbers have decimal commas, separate the columns with semicolons.")
            : new ConstellationColumns(i, q, Named(BitsNames));
    }

    private static ConstellationColumns? RequireCartesian(ConstellationColumns? columns, TextTable table, string fileName) =>
        columns is { Q: { } q } && table.Headings is [var names, ..] && PolarNames.Any(polar => names[q].StartsWith(polar, StringComparison.OrdinalIgnoreCase))
            ? throw new BadInputException($"{fileName}: the columns '{names[columns.I]}' and '{names[q]}' look polar. Give each point as i,q.")
            : columns;

    // Without names, only layouts that cannot be mistaken: [index] point [bits].
    private static ConstellationColumns? FromValues(TextTable table)
    {
        bool Complex(int column) => table.Rows.Any(row => TextNumber.IsComplex(row[column]));
        bool Binary(int column) => table.Rows.All(row => row[column].Length > 0 && row[column].All(digit => digit is '0' or '1'));
        bool Counts(int from) => table.Rows.Select((row, n) => !TextNumber.IsComplex(row[0]) && table.Number(row, 0) == n + from).All(same => same);

        int first = table.Columns > 1 && (Counts(0) || Counts(1)) ? 1 : 0;
        int width = Complex(first) ? 1 : 2;
        int? q = width == 2 ? first + 1 : null;
        return (table.Columns - first - width) switch
        {
            0 => new ConstellationColumns(first, q, null),
            1 when Binary(first + width) => new ConstellationColumns(first, q, first + width),
            _ => null,
        };
    }
}
