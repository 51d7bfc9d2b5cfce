using System.Numerics;
using static System.FormattableString;
using static System.Net.WebUtility;

namespace LabCkf.Runs;

/// <summary>
/// A slider through constellations, laid over a figure. It is a row of radio buttons, so that the page needs no script
/// and can forbid all.
/// </summary>
internal static class HtmlSlider
{
    public const string Style = """
        .slider{position:relative;display:flex;flex-wrap:wrap;max-width:520px;margin:auto}.slider svg{width:100%;height:auto}
        .slider>.step{position:absolute;top:0;left:0;display:none;pointer-events:none}
        .slider input{appearance:none;flex:1 1 4px;min-width:0;height:26px;margin:0;cursor:pointer;background:linear-gradient(#c5ccd6,#c5ccd6) center/100% 4px no-repeat}
        .slider input:checked{background:#0072b2;border-radius:6px;max-width:14px;min-width:10px}
        .slider input:checked+.step,.slider input:hover+.step{display:block}.slider:has(input:hover) input:not(:hover)+.step{display:none}
        """;

    /// <param name="under">A square figure with a <see cref="Figure.YRange"/>.</param>
    /// <exception cref="FigureException">This machine cannot draw.</exception>
    public static string ToHtml(Figure under, IReadOnlyList<(string Label, Constellation Points)> steps)
    {
        DrawnFigure drawn = FigureException.Guard(() => FigureDrawing.ToSvg(under));
        double pixelsPerUnit = drawn.DataWidth / 2 / under.YRange!.Value.High;
        (double centreX, double centreY) = (
            drawn.DataLeft + (drawn.DataWidth / 2),
            drawn.DataTop + (drawn.DataHeight / 2)
        );
        string Dot(Complex point) =>
            Invariant(
                $"M{centreX + (pixelsPerUnit * point.Real):F1} {centreY - (pixelsPerUnit * point.Imaginary):F1}h0"
            );

        IEnumerable<string> Paths(Constellation points) =>
            from dot in points.ToPoints().Zip(PointSizes.Of(points))
            group Dot(dot.First) by dot.Second * (points.Order > 64 ? 6 : 9) into alike
            select Invariant($"<path d=\"{string.Concat(alike)}\" stroke=\"#0072b2\" stroke-width=\"{alike.Key:0.#}\" ")
                + "stroke-linecap=\"round\"/>";

        string Step((string Label, Constellation Points) step, int number)
        {
            string label = HtmlEncode(step.Label);
            string chosen = number == steps.Count - 1 ? " checked" : "";
            double right = drawn.DataLeft + drawn.DataWidth;
            return Invariant($"<input type=\"radio\" name=\"step\" aria-label=\"{label}\"{chosen}>")
                + Invariant($"<svg class=\"step\" viewBox=\"0 0 {drawn.Width} {drawn.Height}\">\n")
                + string.Concat(Paths(step.Points))
                + Invariant($"\n<text x=\"{right}\" y=\"21\" text-anchor=\"end\" font-size=\"16\" fill=\"#0072b2\">")
                + $"{label}</text></svg>";
        }

        return $"<div class=\"slider\">{drawn.Xml}{string.Concat(steps.Select(Step))}</div>";
    }
}
