using System.Globalization;
using System.Text;

namespace LabCkf.Benchmarks;

/// <summary>The tables of docs/results/comparison.md.</summary>
internal static class ComparisonTables
{
    private const double HigherRateBits = 5.30;
    private const double Mega = ComparedMethod.Mega;

    public static string Write(IReadOnlyList<ComparisonRow> rows, double slipFreeQamBits)
    {
        var text = new StringBuilder();
        WriteCosts(text, rows, [slipFreeQamBits, HigherRateBits]);
        text.AppendLine();
        WriteRates(text, rows);
        return text.ToString();
    }

    private static void WriteCosts(StringBuilder text, IReadOnlyList<ComparisonRow> rows, double[] ratesBits)
    {
        WriteHeader(text, "Method", "Rate", "Mi", "Queries", "Seconds", "Ratio");
        foreach (double bits in ratesBits)
        {
            Cost? CostFor(string method) => CostOf(ComparisonRow.Curve(rows, ComparisonLink.Bps.Key, method), bits);
            foreach (ComparedMethod compared in ComparedMethod.All)
            {
                if (CostFor(compared.Name) is { } cost)
                {
                    double? ratio = cost.CpuSeconds / CostFor("ckf")?.CpuSeconds;
                    double?[] figures = [cost.Symbols / Mega, Math.Round(cost.Queries), cost.CpuSeconds, ratio];
                    WriteRow(text, [$"`{compared.Name}`", Format(bits, "F2"), .. figures.Select(TwoDigits)]);
                }
            }
        }
    }

    private static void WriteRates(StringBuilder text, IReadOnlyList<ComparisonRow> rows)
    {
        WriteHeader(text, "Method", "AWGN, 1 Mi", "AWGN, 16 Mi", "BPS, best", "Mi", "Seconds");
        foreach (ComparedMethod compared in ComparedMethod.All)
        {
            ComparisonRow[] awgn = ComparisonRow.Curve(rows, ComparisonLink.Awgn.Key, compared.Name);
            ComparisonRow? best = ComparisonRow
                .Curve(rows, ComparisonLink.Bps.Key, compared.Name)
                .MaxBy(row => row.RateBits);
            string Awgn(int megas) =>
                Format(awgn.FirstOrDefault(row => row.BudgetSymbols == megas * Mega)?.RateBits, "F3");
            WriteRow(
                text,
                $"`{compared.Name}`",
                Awgn(1),
                Awgn(16),
                Format(best?.RateBits, "F3"),
                TwoDigits(best?.Symbols / Mega),
                TwoDigits(best?.CpuSeconds)
            );
        }
    }

    /// <summary>Where the plotted curve first reaches the rate, or its start if that is above. Null if never.</summary>
    private static Cost? CostOf(ComparisonRow[] curve, double bits)
    {
        int first = Array.FindIndex(curve, row => row.RateBits >= bits);
        if (first < 0)
        {
            return null;
        }

        ComparisonRow above = curve[first];
        ComparisonRow below = curve[Math.Max(0, first - 1)];
        double share = first == 0 ? 0 : (bits - below.RateBits) / (above.RateBits - below.RateBits);
        double Between(Func<ComparisonRow, double> cost) => cost(below) * Math.Pow(cost(above) / cost(below), share);
        return new Cost(Between(row => row.Symbols), Between(row => row.Queries), Between(row => row.CpuSeconds));
    }

    private static void WriteHeader(StringBuilder text, params string[] cells)
    {
        WriteRow(text, cells);
        text.Append("|---|").AppendJoin("", Enumerable.Repeat("--:|", cells.Length - 1)).AppendLine();
    }

    private static void WriteRow(StringBuilder text, params string[] cells) =>
        text.Append("| ").AppendJoin(" | ", cells).AppendLine(" |");

    private static string Format(double? value, string format) =>
        value?.ToString(format, CultureInfo.InvariantCulture) ?? "";

    // Parsed again, since G2 writes 120 with an exponent.
    private static string TwoDigits(double? value) =>
        value is null ? "" : Format(double.Parse(Format(value, "G2"), CultureInfo.InvariantCulture), "0.####");

    private sealed record Cost(double Symbols, double Queries, double CpuSeconds);
}
