using ScottPlot;
using ScottPlot.TickGenerators;
using SkiaSharp;

namespace LabCkf.Runs;

/// <summary>A figure as SVG, and where in it the data lie.</summary>
internal sealed record DrawnFigure(
    string Xml,
    int Width,
    int Height,
    double DataLeft,
    double DataTop,
    double DataWidth,
    double DataHeight
);

/// <summary>
/// Draws a <see cref="Figure"/> with ScottPlot. The data area has a fixed size, and the legend stands above it, where
/// it hides nothing.
/// </summary>
internal sealed class FigureDrawing : IDisposable
{
    private const int Right = 24;
    private const int Bottom = 56;
    private const int TextPixels = 16;
    private const int DigitPixels = 10;
    private const int SquarePixels = 380;
    private const int DensePoints = 150;

    // ScottPlot keeps shared styles and caches in static fields.
    private static readonly Lock Gate = new();

    private readonly Figure _figure;
    private readonly Plot _plot = new();
    private readonly int _dataWidth;
    private readonly int _dataHeight;
    private readonly int _left;
    private readonly int _top;

    /// <param name="isPanel">Whether it stands beside others, and so is as high as a square one.</param>
    private FigureDrawing(Figure figure, bool isPanel)
    {
        _figure = figure;
        (_dataWidth, _dataHeight) =
            figure.Square ? (SquarePixels, SquarePixels)
            : isPanel ? (520, SquarePixels)
            : (figure.Wide ? 900 : 420, 300);
        StyleAxes();
        _left = SetScales();

        // ScottPlot draws everything twice when its limits are new to it.
        using var nowhere = new SKNoDrawCanvas(_dataWidth, _dataHeight);
        _plot.Render(nowhere, _dataWidth, _dataHeight);
        foreach (
            FigureSeries series in figure
                .Series.Where(series => series.Points.Length > 0)
                .OrderBy(series => series.Mark != FigureMark.Band)
        )
        {
            Add(series);
        }

        _top = 12 + StyleLegend();
        _plot.Layout.Fixed(new PixelPadding(_left, Right, Bottom, _top));
    }

    private int Width => _left + _dataWidth + Right;

    private int Height => _top + _dataHeight + Bottom;

    public static DrawnFigure ToSvg(Figure figure) => With(figure, isPanel: false, drawing =>
        {
            using var stream = new MemoryStream();
            using (SKCanvas canvas = SKSvgCanvas.Create(new SKRect(0, 0, drawing.Width, drawing.Height), stream))
            {
                drawing.Render(canvas);
            }

            stream.Position = 0;
            string[] texts = [figure.XLabel, figure.YLabel, .. figure.Series.Select(series => series.Name)];
            string xml = SvgCleaner.Clean(
                stream,
                figure.WidthMillimetres,
                texts.ToLookup(text => FigureFont.Drawable(text).Trim())
            );
            return new DrawnFigure(
                xml,
                drawing.Width,
                drawing.Height,
                drawing._left,
                drawing._top,
                drawing._dataWidth,
                drawing._dataHeight
            );
        });

    /// <param name="figures">Side by side, with their axes in line.</param>
    public static byte[] ToPng(IReadOnlyList<Figure> figures, float scale, double widthMillimetres)
    {
        bool arePanels = figures.Count > 1;
        (int Width, int Height)[] sizes =
        [
            .. figures.Select(figure => With(figure, arePanels, drawing => (drawing.Width, drawing.Height))),
        ];
        (int width, int height) = (sizes.Sum(size => size.Width), sizes.Max(size => size.Height));
        using SKSurface surface = SKSurface.Create(
            new SKImageInfo((int)(scale * width), (int)(scale * height), SKColorType.Rgba8888, SKAlphaType.Opaque)
        );
        surface.Canvas.Clear(SKColors.White);
        surface.Canvas.Scale(scale);
        foreach ((Figure figure, (int Width, int Height) size) in figures.Zip(sizes))
        {
            surface.Canvas.Translate(0, height - size.Height);
            With(figure, arePanels, drawing => drawing.Render(surface.Canvas));
            surface.Canvas.Translate(size.Width, size.Height - height);
        }

        using SKPixmap pixels = surface.PeekPixels();
        return PngFile.Encode(pixels, widthMillimetres);
    }

    public void Dispose() => _plot.Dispose();

    private static T With<T>(Figure figure, bool isPanel, Func<FigureDrawing, T> draw)
    {
        lock (Gate)
        {
            FigureFont.Install();
            using var drawing = new FigureDrawing(figure, isPanel);
            return draw(drawing);
        }
    }

    private static MarkerShape ShapeOf(FigureSeries series) =>
        series.Shape switch
        {
            FigureShape.Square => MarkerShape.FilledSquare,
            FigureShape.Diamond => MarkerShape.FilledDiamond,
            FigureShape.TriangleUp => MarkerShape.FilledTriangleUp,
            FigureShape.TriangleDown => MarkerShape.FilledTriangleDown,
            _ => MarkerShape.FilledCircle,
        };

    private double Across(double x) => _figure.LogX ? Math.Log10(x) : x;

    private FigureDrawing Render(SKCanvas canvas)
    {
        _plot.RenderManager.ClearCanvasBeforeEachRender = false;
        int saved = canvas.Save();
        _plot.Render(canvas, Width, Height);
        canvas.RestoreToCount(saved);
        using Paint paint = Paint.NewDisposablePaint();
        _plot.Legend.Render(canvas, paint, new PixelRect(_left, _left + _dataWidth, Height, 6), Alignment.UpperLeft);
        return this;
    }

    private void Add(FigureSeries series)
    {
        double[] xs = [.. series.Points.Select(point => Across(point.X))],
            ys = [.. series.Points.Select(point => point.Y)];
        Color solid = Color.FromHex(series.Colour),
            colour = solid.WithAlpha(series.Opacity);
        LinePattern pattern = series.Dashed ? new LinePattern([6, 4], 0, "dashed") : LinePattern.Solid;
        float lineWidth = series.Mark switch
        {
            FigureMark.Points or FigureMark.Band => 0,
            FigureMark.ErrorBars when _figure.XNames is not null => 0,
            FigureMark.Line when xs.Length > DensePoints => 1.2f,
            _ => 1.8f,
        };
        float markerSize = series.Mark == FigureMark.Line && xs.Length == 1 ? 6 : 2 * (float)series.RadiusPixels;
        switch (series.Mark)
        {
            case FigureMark.Band:
                var band = _plot.Add.FillY(xs, ys, [.. series.Points.Select(point => point.High)]);
                (band.FillColor, band.LineWidth) = (colour, 0);
                break;
            case FigureMark.Level:
                _plot.Add.HorizontalLine(ys[0], lineWidth, colour, pattern).LineStyle.AntiAlias = true;
                break;
            default:
                var curve = _plot.Add.Scatter(xs, ys, colour);
                (curve.LineWidth, curve.LinePattern, curve.MarkerSize, curve.MarkerLineWidth) = (
                    lineWidth,
                    pattern,
                    markerSize,
                    0
                );
                (curve.MarkerShape, curve.MarkerStyle.CustomRenderer) = (ShapeOf(series), new UndashedMarker());
                break;
        }

        if (series.Mark == FigureMark.ErrorBars)
        {
            var bars = _plot.Add.ErrorBar(xs, ys, series.Points.Select(point => point.High - point.Y).ToArray());
            (bars.Color, bars.LineWidth, bars.LineStyle.AntiAlias) = (colour, 1.2f, true);
        }

        if (series.Name.Length > 0)
        {
            _plot.Legend.ManualItems.Add(
                new LegendItem
                {
                    LabelText = FigureFont.Drawable(series.Name),
                    LineColor = colour,
                    LineWidth = lineWidth,
                    LinePattern = pattern,
                    FillColor = series.Mark == FigureMark.Band ? colour : Colors.Transparent,
                    MarkerShape = markerSize > 0 ? ShapeOf(series) : MarkerShape.None,
                    MarkerFillColor = solid,
                    MarkerStyle = { CustomRenderer = new UndashedMarker() },
                    MarkerSize = series.Shape == FigureShape.Circle ? 7 : 9,
                }
            );
        }
    }

    private void StyleAxes()
    {
        _plot.Grid.MajorLineColor = Color.FromHex("#e8ebef");
        _plot.Axes.Color(Color.FromHex("#2b3340"));
        foreach (
            (IAxis axis, string label) in new (IAxis, string)[]
            {
                (_plot.Axes.Bottom, _figure.XLabel),
                (_plot.Axes.Left, _figure.YLabel),
            }
        )
        {
            (axis.Label.Text, axis.Label.Bold, axis.Label.FontSize, axis.TickLabelStyle.FontSize) = (
                FigureFont.Drawable(label),
                false,
                TextPixels + 1,
                TextPixels
            );
            axis.MinorTickStyle.Length = 0;
        }
    }

    /// <returns>The width of the left margin.</returns>
    private int SetScales()
    {
        FigureRange x = _figure.XRange is { } given
            ? new(Across(given.Low), Across(given.High))
            : FigureRange.Around(
                _figure
                    .Series.Where(series => series.Mark != FigureMark.Level)
                    .SelectMany(series => series.Points, (_, point) => Across(point.X))
            );
        FigureRange y = _figure.YRange
            ?? FigureRange.Around(
                _figure.Series.SelectMany(series => series.Points).SelectMany(point => new[] { point.Low, point.High })
            );
        if (_figure.Square)
        {
            double reach = _figure.YRange?.High ?? new[] { -x.Low, x.High, -y.Low, y.High }.Max();
            x = y = new FigureRange(-reach, reach);
        }

        bool counts =
            !_figure.Square
            && _figure.Series.SelectMany(series => series.Points).All(point => double.IsInteger(point.X));
        FigureTicks up = FigureTicks.Linear(y, most: 8);
        FigureTicks across = _figure.LogX
            ? FigureTicks.Logarithmic(x)
            : FigureTicks.Linear(x, _figure.Wide ? 11 : 8, leastStep: counts ? 1 : 0);
        while (
            !_figure.LogX
            && across.Labels.Length > 2
            && across.Labels.Length * across.Labels.Max(label => label.Length + 1) * DigitPixels > 1.1 * _dataWidth
        )
        {
            across = FigureTicks.Linear(
                x,
                across.Labels.Length,
                leastStep: 1.01 * (across.Positions[1] - across.Positions[0])
            );
        }

        if (_figure.XNames is { } names)
        {
            x = new FigureRange(-0.5, names.Count - 0.5);
            across = new FigureTicks([.. names.Select((_, place) => (double)place)], [.. names]);
        }

        _plot.Axes.Bottom.TickGenerator = new NumericManual(across.Positions, across.Labels);
        _plot.Axes.Left.TickGenerator = new NumericManual(up.Positions, up.Labels);
        _plot.Axes.SetLimits(x.Low, x.High, y.Low, y.High);
        return 44 + (DigitPixels * Math.Max(3, up.Labels.Select(label => label.Length).DefaultIfEmpty().Max()));
    }

    /// <returns>Its height.</returns>
    private int StyleLegend()
    {
        Legend legend = _plot.Legend;
        (legend.IsVisible, legend.DisplayPlottableLegendItems, legend.Orientation, legend.TightHorizontalWrapping) = (
            false,
            false,
            Orientation.Horizontal,
            true
        );
        (legend.FontSize, legend.Padding, legend.InterItemPadding, legend.SymbolWidth) = (
            TextPixels,
            new PixelPadding(0),
            new PixelPadding(14, 14, 1, 1),
            26
        );
        (legend.OutlineWidth, legend.ShadowColor, legend.BackgroundColor, legend.FontColor) = (
            0,
            Colors.Transparent,
            Colors.Transparent,
            Color.FromHex("#2b3340")
        );
        using Paint paint = Paint.NewDisposablePaint();
        return legend.ManualItems.Count == 0
            ? 0
            : (int)Math.Ceiling(legend.GetLayout(new PixelSize(_dataWidth, 1e5f), paint).LegendRect.Height);
    }
}
