using System.Text;
using static System.FormattableString;

namespace LabCkf.Benchmarks;

/// <summary>A row of panels for each link: rate against each kind of cost, on logarithmic axes.</summary>
internal static class ComparisonPlot
{
    private const int Width = 300;
    private const int Height = 250;
    private const int Left = 64;
    private const int Top = 64;
    private const int Gap = 26;
    private const int RowPitch = Height + 84;

    private static readonly (string Label, Func<ComparisonRow, double> Of)[] Costs =
    [
        ("Symbols sent", row => row.Symbols),
        ("Queries", row => row.Queries),
        ("CPU seconds", row => Math.Max(row.CpuSeconds, 0.001)),
    ];

    public static string Draw(IReadOnlyList<ComparisonRow> rows, IReadOnlyDictionary<string, double> qamBits)
    {
        int width = Left + (Costs.Length * (Width + Gap)),
            height = Top + (ComparisonLink.All.Count * RowPitch) - 34;
        var svg = new StringBuilder(
            Invariant(
                $"""<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="13" fill="#333">"""
            )
        );
        svg.AppendLine("""<rect width="100%" height="100%" fill="#fff"/>""");
        int at = Left;
        foreach (ComparedMethod compared in ComparedMethod.All)
        {
            svg.AppendLine(
                Invariant(
                    $"""<path d="M{at} 18h22" stroke="{compared.Colour}" stroke-width="3"/><text x="{at + 27}" y="22">{compared.Name}</text>"""
                )
            );
            at += 42 + (7 * compared.Name.Length);
        }

        svg.AppendLine(
            Invariant(
                $"""<path d="M{width - 200} 42h22" stroke="#777" stroke-dasharray="5 3"/><text x="{width - 173}" y="46">QAM (slip-free on BPS)</text>"""
            )
        );
        foreach ((int line, ComparisonLink link) in ComparisonLink.All.Index())
        {
            int top = Top + (line * RowPitch);
            svg.AppendLine(Invariant($"""<text x="{Left}" y="{top - 9}" font-weight="bold">{link.Title}</text>"""));
            svg.AppendLine(
                Invariant(
                    $"""<text transform="translate(16 {top + (Height / 2)}) rotate(-90)" text-anchor="middle">Rate, bit/symbol</text>"""
                )
            );
            for (int column = 0; column < Costs.Length; column++)
            {
                svg.AppendLine(Invariant($"""<g transform="translate({Left + (column * (Width + Gap))} {top})">"""));
                DrawPanel(svg, rows, link, column, qamBits[link.Key]);
                svg.AppendLine("</g>");
            }
        }

        return svg.AppendLine("</svg>").ToString();
    }

    private static void DrawPanel(
        StringBuilder svg,
        IReadOnlyList<ComparisonRow> rows,
        ComparisonLink link,
        int column,
        double qamBits
    )
    {
        (string label, Func<ComparisonRow, double> cost) = Costs[column];
        double[] decades = [.. rows.Select(row => Math.Log10(cost(row))).DefaultIfEmpty()];
        double low = decades.Min() - 0.15,
            high = decades.Max() + 0.15,
            span = link.HighestPlottedBits - link.LowestPlottedBits;
        double X(double decade) => Width * (decade - low) / (high - low);
        double Y(double bits) => Height * (link.HighestPlottedBits - bits) / span;

        for (int decade = (int)Math.Ceiling(low); decade <= high; decade++)
        {
            string text =
                decade < 5
                    ? Invariant($"{Math.Pow(10, decade)}")
                    : Invariant($"""10<tspan dy="-5" font-size="10">{decade}</tspan>""");
            svg.AppendLine(
                Invariant(
                    $"""<path d="M{X(decade):F1} 0v{Height}" stroke="#e6e6e6"/><text x="{X(decade):F1}" y="{Height + 19}" text-anchor="middle">{text}</text>"""
                )
            );
        }

        const int Divisions = 7;
        foreach (
            double bits in Enumerable
                .Range(0, Divisions + 1)
                .Select(tick => link.LowestPlottedBits + (span * tick / Divisions))
        )
        {
            svg.Append(Invariant($"""<path d="M0 {Y(bits):F1}h{Width}" stroke="#e6e6e6"/>"""));
            svg.AppendLine(
                column == 0
                    ? Invariant($"""<text x="-6" y="{Y(bits) + 4:F1}" text-anchor="end">{bits:F2}</text>""")
                    : ""
            );
        }

        svg.AppendLine(
            Invariant(
                $"""<rect width="{Width}" height="{Height}" fill="none" stroke="#999"/><text x="{Width / 2}" y="{Height + 38}" text-anchor="middle">{label}</text>"""
            )
        );
        svg.AppendLine(
            Invariant(
                $"""<svg width="{Width}" height="{Height}"><path d="M0 {Y(qamBits):F1}h{Width}" stroke="#777" stroke-dasharray="5 3"/>"""
            )
        );
        foreach (ComparedMethod compared in ComparedMethod.All.Reverse())
        {
            (double X, double Y)[] points =
            [
                .. ComparisonRow
                    .Curve(rows, link.Key, compared.Name)
                    .Select(row => (X(Math.Log10(cost(row))), Y(row.RateBits))),
            ];
            svg.Append(
                Invariant(
                    $"""<polyline fill="none" stroke="{compared.Colour}" stroke-width="2" points="{string.Join(' ', points.Select(point => Invariant($"{point.X:F1},{point.Y:F1}")))}"/>"""
                )
            );
            svg.AppendJoin(
                    "",
                    points.Select(point =>
                        Invariant($"""<circle cx="{point.X:F1}" cy="{point.Y:F1}" r="3" fill="{compared.Colour}"/>""")
                    )
                )
                .AppendLine();
        }

        svg.AppendLine("</svg>");
    }
}
