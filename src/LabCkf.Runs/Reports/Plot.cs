using System.Net;
using System.Text;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>Lines and points on linear axes, as SVG that needs no fonts, scripts or style sheet from elsewhere.</summary>
internal sealed class Plot(string xLabel, string yLabel)
{
    private const int Left = 58;
    private const int Top = 30;
    private const int Right = 16;
    private const int Bottom = 46;

    // Told apart with any common colour blindness.
    private static readonly string[] Palette = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

    private readonly List<Series> _series = [];

    private enum Mark
    {
        Line,
        Dashes,
        Dots,
        Level,
    }

    /// <summary>Equal scales about the origin, for the complex plane.</summary>
    public bool Square { get; init; }

    /// <summary>Chosen from the data when null. What falls outside is cut off.</summary>
    public Axis? YRange { get; init; }

    private int Width => Square ? 400 : 880;

    private int Height => Square ? 400 : 320;

    /// <param name="name">For the legend; empty for none.</param>
    public Plot Line(string name, IEnumerable<double> xs, IEnumerable<double> ys, bool dashed = false, double opacity = 1, string? colour = null) =>
        Add(name, dashed ? Mark.Dashes : Mark.Line, xs, ys, 1.8, opacity, colour);

    public Plot Points(string name, IEnumerable<double> xs, IEnumerable<double> ys, double radius = 4, double opacity = 1, string? colour = null) =>
        Add(name, Mark.Dots, xs, ys, radius, opacity, colour);

    /// <summary>A dashed line across the plot, such as a baseline's rate.</summary>
    public Plot Level(string name, double y) => Add(name, Mark.Level, [0], [y], 1.4, 1, colour: null);

    public string ToSvg()
    {
        Axis x = Axis.Around(_series.Where(series => series.Mark != Mark.Level).SelectMany(series => series.Points, (_, point) => point.X));
        Axis y = YRange ?? Axis.Around(_series.SelectMany(series => series.Points, (_, point) => point.Y));
        if (Square)
        {
            double reach = YRange?.High ?? new[] { -x.Low, x.High, -y.Low, y.High }.Max();
            x = y = new Axis(-reach, reach);
        }

        var svg = new StringBuilder();
        svg.Append(Invariant($"""<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {Left + Width + Right} {Top + Height + Bottom}" role="img" """))
            .Append("""font-family="system-ui,Segoe UI,sans-serif" font-size="13" fill="#4a5563"><rect width="100%" height="100%" fill="#fff"/>""");
        DrawAxes(svg, x, y);
        svg.Append(Invariant($"""<svg x="{Left}" y="{Top}" width="{Width}" height="{Height}">"""));
        _series.ForEach(series => Draw(svg, series, x, y));
        svg.Append("</svg>");
        DrawLegend(svg);
        return svg.Append("</svg>").ToString();
    }

    private Plot Add(string name, Mark mark, IEnumerable<double> xs, IEnumerable<double> ys, double size, double opacity, string? colour)
    {
        colour ??= Palette.FirstOrDefault(free => _series.All(series => series.Colour != free)) ?? Palette[_series.Count % Palette.Length];
        _series.Add(new Series(name, mark, [.. xs.Zip(ys).Where(point => double.IsFinite(point.First + point.Second))], size, opacity, colour));
        return this;
    }

    private void DrawAxes(StringBuilder svg, Axis x, Axis y)
    {
        foreach ((double value, string label) in x.Ticks())
        {
            double at = Left + (Width * x.Fraction(value));
            svg.Append(Invariant($"""<path d="M{at:F1} {Top}v{Height}" stroke="#e8ebef"/><text x="{at:F1}" y="{Top + Height + 18}" text-anchor="middle">{label}</text>"""));
        }

        foreach ((double value, string label) in y.Ticks())
        {
            double at = Top + (Height * (1 - y.Fraction(value)));
            svg.Append(Invariant($"""<path d="M{Left} {at:F1}h{Width}" stroke="#e8ebef"/><text x="{Left - 7}" y="{at + 4:F1}" text-anchor="end">{label}</text>"""));
        }

        svg.Append(Invariant($"""<rect x="{Left}" y="{Top}" width="{Width}" height="{Height}" fill="none" stroke="#aab2bd"/>"""))
            .Append(Invariant($"""<text x="{Left + (Width / 2)}" y="{Top + Height + 39}" text-anchor="middle">{WebUtility.HtmlEncode(xLabel)}</text>"""))
            .Append(Invariant($"""<text transform="translate(13 {Top + (Height / 2)}) rotate(-90)" text-anchor="middle">{WebUtility.HtmlEncode(yLabel)}</text>"""));
    }

    private void Draw(StringBuilder svg, Series series, Axis x, Axis y)
    {
        IEnumerable<(double X, double Y)> pixels = series.Points.Select(point => (Width * x.Fraction(point.X), Height * (1 - y.Fraction(point.Y))));
        if (series.Mark == Mark.Dots)
        {
            svg.Append(Invariant($"""<g fill="{series.Colour}" fill-opacity="{series.Opacity}">"""))
                .AppendJoin("", pixels.Select(at => Invariant($"""<circle cx="{at.X:F1}" cy="{at.Y:F1}" r="{series.Size}"/>"""))).Append("</g>");
            return;
        }

        pixels = series.Mark == Mark.Level ? pixels.SelectMany(at => new[] { (0, at.Y), ((double)Width, at.Y) }) : pixels;
        svg.Append(Invariant($"""<polyline fill="none" stroke-linejoin="round" {series.Stroke} points="""))
            .Append('"').AppendJoin(' ', pixels.Select(at => Invariant($"{at.X:F1},{at.Y:F1}"))).Append("\"/>");
    }

    private void DrawLegend(StringBuilder svg)
    {
        double at = Left;
        foreach (Series series in _series.Where(series => series.Name.Length > 0))
        {
            svg.Append(series.Mark == Mark.Dots
                    ? Invariant($"""<circle cx="{at + 14:F1}" cy="14" r="4" fill="{series.Colour}"/>""")
                    : Invariant($"""<path d="M{at:F1} 14h20" {series.Stroke}/>"""))
                .Append(Invariant($"""<text x="{at + 25:F1}" y="18">{WebUtility.HtmlEncode(series.Name)}</text>"""));
            at += 42 + (7 * series.Name.Length);
        }
    }

    private sealed record Series(string Name, Mark Mark, (double X, double Y)[] Points, double Size, double Opacity, string Colour)
    {
        public string Stroke => Invariant($"stroke=\"{Colour}\" stroke-width=\"{Size}\" stroke-opacity=\"{Opacity}\"") + (Mark == Mark.Line ? "" : " stroke-dasharray=\"6 4\"");
    }
}
