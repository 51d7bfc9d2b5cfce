using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>
/// Curves, error bars, bands and points, as SVG or PNG fit for a paper. Values that are not finite are left out.
/// </summary>
/// <remarks>
/// Only a description: the plotting library is not loaded until the figure is drawn. An empty name keeps a series out
/// of the legend.
/// </remarks>
internal sealed class Figure(string xLabel, string yLabel)
{
    /// <summary>Okabe and Ito's colours, told apart with any common colour blindness.</summary>
    public static readonly IReadOnlyList<string> Palette =
    [
        "#0072b2",
        "#d55e00",
        "#009e73",
        "#cc79a7",
        "#e69f00",
        "#56b4e9",
        "#000000",
    ];

    /// <summary>For what is only there for reference.</summary>
    public const string Grey = "#7a8494";

    private readonly List<FigureSeries> _series = [];

    public string XLabel => xLabel;

    public string YLabel => yLabel;

    /// <summary>
    /// Equal scales about the origin, for the complex plane. They reach as far as <see cref="YRange"/>.
    /// </summary>
    public bool Square { get; init; }

    /// <summary>Twice as wide, for a page or two columns of a paper.</summary>
    public bool Wide { get; init; }

    /// <summary>What the files say of their size: one column of a paper, or two.</summary>
    public double WidthMillimetres => Wide ? 180 : 88;

    public bool LogX { get; init; }

    /// <summary>Names that stand at x = 0, 1, 2 … in place of numbers.</summary>
    public IReadOnlyList<string>? XNames { get; init; }

    /// <summary>Chosen from the data when null. What falls outside is cut off.</summary>
    public FigureRange? XRange { get; init; }

    /// <inheritdoc cref="XRange"/>
    public FigureRange? YRange { get; init; }

    public IReadOnlyList<FigureSeries> Series => _series;

    /// <param name="colour">As #rrggbb. When null, the first of the palette that is free.</param>
    public Figure Line(
        string name,
        IEnumerable<double> xs,
        IEnumerable<double> ys,
        bool dashed = false,
        double opacity = 1,
        string? colour = null,
        bool markers = false
    ) =>
        Add(
            new(name, FigureMark.Line, Plain(xs, ys), Pick(colour))
            {
                Dashed = dashed,
                Opacity = opacity,
                RadiusPixels = markers ? 3 : 0,
            }
        );

    public Figure Points(
        string name,
        IEnumerable<double> xs,
        IEnumerable<double> ys,
        double radius = 4,
        double opacity = 1,
        string? colour = null,
        FigureShape shape = default
    ) =>
        Add(
            new(name, FigureMark.Points, Plain(xs, ys), Pick(colour))
            {
                Opacity = opacity,
                RadiusPixels = radius,
                Shape = shape,
            }
        );

    /// <summary>
    /// A curve with markers and bars. A half-width that is not finite leaves its point without a bar.
    /// </summary>
    public Figure ErrorBars(
        string name,
        IEnumerable<double> xs,
        IEnumerable<double> ys,
        IEnumerable<double> halfWidths,
        bool dashed = false,
        string? colour = null,
        FigureShape shape = default
    )
    {
        IEnumerable<FigurePoint> points = xs.Zip(
                ys,
                halfWidths.Select(half => double.IsFinite(half) ? Math.Abs(half) : 0)
            )
            .Select(point => new FigurePoint(
                point.First,
                point.Second,
                point.Second - point.Third,
                point.Second + point.Third
            ));
        return Add(
            new(name, FigureMark.ErrorBars, [.. points], Pick(colour))
            {
                Dashed = dashed,
                RadiusPixels = XNames is null ? 3 : 5,
                Shape = shape,
            }
        );
    }

    /// <summary>
    /// Shading between two curves. With neither name nor colour, it takes the colour of the series before it.
    /// </summary>
    public Figure Band(
        string name,
        IEnumerable<double> xs,
        IEnumerable<double> lows,
        IEnumerable<double> highs,
        string? colour = null
    )
    {
        IEnumerable<FigurePoint> points = xs.Zip(lows, highs)
            .Select(point => new FigurePoint(point.First, point.Second, point.Second, point.Third));
        return Add(
            new(
                name,
                FigureMark.Band,
                [.. points],
                Pick(colour ?? (name.Length == 0 ? _series.LastOrDefault()?.Colour : null))
            )
            {
                Opacity = 0.2,
            }
        );
    }

    /// <summary>A dashed line across the figure, such as a baseline's rate.</summary>
    public Figure Level(string name, double y, string? colour = null) =>
        Add(new(name, FigureMark.Level, Plain([1], [y]), Pick(colour)) { Dashed = true });

    /// <exception cref="FigureException">This machine cannot draw.</exception>
    public string ToSvg() => FigureException.Guard(() => FigureDrawing.ToSvg(this).Xml);

    /// <param name="scale">Pixels to one of the SVG's. Three give 400 dpi or more.</param>
    /// <exception cref="FigureException">This machine cannot draw.</exception>
    public byte[] ToPng(double scale = 3) =>
        FigureException.Guard(() => FigureDrawing.ToPng([this], (float)scale, WidthMillimetres));

    /// <summary>Writes <paramref name="pathStem"/>.svg and <paramref name="pathStem"/>.png, each atomically.</summary>
    /// <returns>Null, or a sentence for the user on why this machine cannot draw.</returns>
    public string? Save(string pathStem)
    {
        try
        {
            (string svg, byte[] png) = (ToSvg(), ToPng());
            AtomicFile.WriteText(pathStem + ".svg", svg);
            AtomicFile.Write(pathStem + ".png", stream => stream.Write(png));
            return null;
        }
        catch (FigureException error)
        {
            return error.Message;
        }
    }

    private static FigurePoint[] Plain(IEnumerable<double> xs, IEnumerable<double> ys) =>
        [.. xs.Zip(ys, (x, y) => new FigurePoint(x, y, y, y))];

    private string Pick(string? colour) =>
        colour
        ?? Palette.FirstOrDefault(free => _series.All(series => series.Colour != free))
        ?? Palette[_series.Count % Palette.Count];

    private Figure Add(FigureSeries series)
    {
        _series.Add(
            series with
            {
                Points =
                [
                    .. series.Points.Where(point =>
                        double.IsFinite(point.X + point.Low + point.High) && (!LogX || point.X > 0)
                    ),
                ],
            }
        );
        return this;
    }
}
