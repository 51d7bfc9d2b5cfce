using System.Text;
using static System.Net.WebUtility;

namespace LabCkf.Runs;

/// <summary>One self-contained page. Everything given to it is text, never markup.</summary>
internal sealed class HtmlPage(string title, string subtitle)
{
    private const string Style = """
        body{margin:0;background:#f3f5f8;color:#1c2430;font:15px/1.5 "Segoe UI",-apple-system,Inter,Helvetica,Arial,sans-serif}
        main{max-width:1000px;margin:auto;padding:28px 20px 48px}
        h1{margin:0;overflow-wrap:anywhere;font-size:28px;letter-spacing:-.01em}h2,figcaption{margin:0 0 8px;font-size:16px;font-weight:600}
        header p,.note{margin:4px 0 0;color:#5b6675;overflow-wrap:anywhere}.note{margin:10px 4px;font-size:14px}
        section,figure,.tile{margin:0;padding:16px 20px;background:#fff;border:1px solid #e0e5eb;border-radius:10px}
        section{margin-top:16px;overflow-x:auto}figure>svg{display:block;width:100%;height:auto}
        .row{display:grid;grid-template-columns:repeat(auto-fit,minmax(min(100%,var(--least,340px)),1fr));gap:16px;margin-top:16px}
        .tiles{--least:180px}.tile b{display:block;font-size:26px;color:#0072b2;line-height:1.3}.tile span{color:#5b6675;font-size:13px}
        table{width:100%;border-collapse:collapse;font-variant-numeric:tabular-nums}
        th,td{padding:6px 16px 6px 0;text-align:left;vertical-align:top;border-top:1px solid #edf0f4}
        td{white-space:pre-wrap;overflow-wrap:break-word}th{border:0;color:#5b6675;font-size:13px;font-weight:600}
        .row:empty{display:none}.row>section,.row>.row{margin:0}.row>figure:only-child>svg{max-height:520px}
        .notice{margin:16px 0 0;padding:10px 20px;border:1px solid #e69f00;border-radius:10px;background:#fff6e0;overflow-wrap:anywhere}
        .lead h2{margin:0;font-size:18px}.lead ul{margin:8px 0 0;padding-left:20px}.lead ul:empty{display:none}
        .key i{display:inline-block;width:12px;height:12px;margin-right:8px;border-radius:50%;print-color-adjust:exact}
        .key p{margin:2px 0;overflow-wrap:anywhere}.key span{margin-left:8px;color:#5b6675}
        @media print{body{background:#fff}section,figure{break-inside:avoid}}
        """;

    private readonly StringBuilder _body = new();

    /// <summary>Headline figures, side by side.</summary>
    public HtmlPage Tiles(params IEnumerable<(string Label, string Figure, string Detail)> tiles) =>
        Add(
            "<div class=\"row tiles\">",
            tiles.Select(tile =>
                "<div "
                + $"class=\"tile\">{HtmlEncode(tile.Label)}<b>{HtmlEncode(tile.Figure)}</b>"
                + $"<span>{HtmlEncode(tile.Detail)}</span></div>"
            ),
            "</div>"
        );

    /// <summary>Plots, side by side.</summary>
    public HtmlPage Figures(params IEnumerable<(string Caption, Figure Figure)> figures) =>
        Add(
            "<div class=\"row\">",
            figures.Select(figure =>
                $"<figure><figcaption>{HtmlEncode(figure.Caption)}</figcaption>"
                + $"{DrawnOrExcused(figure.Figure.ToSvg)}</figure>"
            ),
            "</div>"
        );

    /// <inheritdoc cref="HtmlSlider.ToHtml"/>
    public HtmlPage Slider(string heading, Figure under, IReadOnlyList<(string Label, Constellation Points)> steps) =>
        Add(
            $"<section><h2>{HtmlEncode(heading)}</h2>",
            [DrawnOrExcused(() => HtmlSlider.ToHtml(under, steps))],
            "</section>"
        );

    /// <summary>Puts the tables or sliders that <paramref name="fill"/> adds in one row.</summary>
    public HtmlPage SideBySide(Action<HtmlPage> fill)
    {
        _body.Append("<div class=\"row\">");
        fill(this);
        return Add("", [], "</div>");
    }

    /// <summary>The page's main finding, and a list under it.</summary>
    public HtmlPage Lead(string finding, IEnumerable<string> items) =>
        Add(
            $"<section class=\"lead\"><h2>{HtmlEncode(finding)}</h2><ul>",
            items.Select(item => $"<li>{HtmlEncode(item)}</li>"),
            "</ul></section>"
        );

    /// <summary>What each colour on the page stands for.</summary>
    public HtmlPage ColourKey(IEnumerable<(string Colour, string Name, string Detail)> entries) =>
        Add(
            "<section class=\"key\">",
            entries.Select(entry =>
                $"<p><i style=\"background:{HtmlEncode(entry.Colour)}\"></i>"
                + $"<b>{HtmlEncode(entry.Name)}</b> <span>{HtmlEncode(entry.Detail)}</span></p>"
            ),
            "</section>"
        );

    public HtmlPage Notice(string text) => Add("<p class=\"notice\">", [HtmlEncode(text)], "</p>");

    public HtmlPage Table(string heading, IEnumerable<string> header, IEnumerable<IEnumerable<string>> rows) =>
        Add(
            $"<section><h2>{HtmlEncode(heading)}</h2><table>{Row("th", header)}",
            rows.Select(row => Row("td", row)),
            "</table></section>"
        );

    public HtmlPage Paragraph(string text) => Add("<p class=\"note\">", [HtmlEncode(text)], "</p>");

    public string ToHtml() =>
        $"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <title>{HtmlEncode(title)}</title><style>{Style}{HtmlSlider.Style}</style></head>
            <body><main><header><h1>{HtmlEncode(title)}</h1><p>{HtmlEncode(subtitle)}</p></header>
            {_body}</main></body></html>

            """;

    private static string DrawnOrExcused(Func<string> draw)
    {
        try
        {
            return draw();
        }
        catch (FigureException error)
        {
            return $"<p class=\"note\">{HtmlEncode(error.Message)}</p>";
        }
    }

    private static string Row(string tag, IEnumerable<string> cells) =>
        $"<tr>{string.Concat(cells.Select(cell => $"<{tag}>{HtmlEncode(cell)}</{tag}>"))}</tr>";

    private HtmlPage Add(string open, IEnumerable<string> parts, string close)
    {
        _body.Append(open).AppendJoin('\n', parts).Append(close).Append('\n');
        return this;
    }
}
