using System.Globalization;

namespace LabCkf.Benchmarks;

/// <summary>What one run had cost, and its constellation's tested rate, at one budget of symbols.</summary>
internal sealed record ComparisonRow(
    string Link,
    string Method,
    long BudgetSymbols,
    int Seed,
    long Symbols,
    long Queries,
    double CpuSeconds,
    double RateBits
)
{
    private const string Header = "link,method,budget_symbols,seed,symbols,queries,cpu_seconds,rate_bits";

    public static ComparisonRow Of(ComparisonLink link, ComparedMethod method, Trained run, double rateBits) =>
        new(link.Key, method.Name, run.BudgetSymbols, run.Seed, run.Symbols, run.Queries, run.CpuSeconds, rateBits);

    public static List<ComparisonRow> Read(string path) =>
        File.Exists(path) ? [.. File.ReadLines(path).Skip(1).Select(line => Parse(line.Split(',')))] : [];

    public static void Write(string path, IEnumerable<ComparisonRow> rows) =>
        File.WriteAllLines(
            path,
            rows.OrderBy(row => (row.Link, row.Method, row.BudgetSymbols, row.Seed))
                .Select(row =>
                    FormattableString.Invariant(
                        $"{row.Link},{row.Method},{row.BudgetSymbols},{row.Seed},{row.Symbols},"
                    ) + FormattableString.Invariant($"{row.Queries},{row.CpuSeconds:F4},{row.RateBits:F4}")
                )
                .Prepend(Header)
        );

    /// <summary>One method's rows on one link, averaged over seeds, by rising budget.</summary>
    public static ComparisonRow[] Curve(IEnumerable<ComparisonRow> rows, string link, string method) =>
        [
            .. rows.Where(row => row.Link == link && row.Method == method)
                .GroupBy(
                    row => row.BudgetSymbols,
                    (_, seeds) =>
                        seeds.First() with
                        {
                            CpuSeconds = seeds.Average(row => row.CpuSeconds),
                            RateBits = seeds.Average(row => row.RateBits),
                        }
                )
                .OrderBy(row => row.BudgetSymbols),
        ];

    private static ComparisonRow Parse(string[] cells)
    {
        double[] numbers = [.. cells[2..].Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))];
        return new ComparisonRow(
            cells[0],
            cells[1],
            (long)numbers[0],
            (int)numbers[1],
            (long)numbers[2],
            (long)numbers[3],
            numbers[4],
            numbers[5]
        );
    }
}
