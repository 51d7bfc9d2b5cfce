using static System.FormattableString;
using static System.Net.WebUtility;

namespace LabCkf.Runs;

/// <summary>A slider through constellations, laid over a figure. It is a row of radio buttons, so that the page needs no script and can forbid all.</summary>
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
        string Step((string Label, Constellation Points) step, int number)
        {
            IEnumerable<string> dots = Enumerable
                .Range(0, step.Points.Order)
                .Select(point =>
                    Invariant(
                        $"M{centreX + (pixelsPerUnit * step.Points[point].Real):F1} {centreY - (pixelsPerUnit * step.Points[point].Imaginary):F1}h0"
                    )
                );
            return Invariant(
                $"""
                <input type="radio" name="step" aria-label="{HtmlEncode(step.Label)}"{(
                    number == steps.Count - 1 ? " checked" : ""
                )}><svg class="step" viewBox="0 0 {drawn.Width} {drawn.Height}">
                <path d="{string.Concat(dots)}" stroke="#0072b2" stroke-width="{(
                    step.Points.Order > 64 ? 6 : 9
                )}" stroke-linecap="round"/>
                <text x="{drawn.DataLeft
                    + drawn.DataWidth}" y="21" text-anchor="end" font-size="16" fill="#0072b2">{HtmlEncode(
                    step.Label
                )}</text></svg>
                """
            );
        }

        return $"<div class=\"slider\">{drawn.Xml}{string.Concat(steps.Select(Step))}</div>";
    }
}
