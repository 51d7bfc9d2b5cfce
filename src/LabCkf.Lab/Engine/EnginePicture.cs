using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>What a notebook shows of a result.</summary>
internal static class EnginePicture
{
    private const float Scale = 1;
    private const double PanelMillimetres = 110;

    /// <param name="source">A run's folder, or a file of points.</param>
    /// <returns>A result with the PNG file as Base64, or with the reason why there is none.</returns>
    public static EngineMessage Of(string source, TimeProvider clock)
    {
        Figure[] panels = Directory.Exists(source)
            ? OfRun(new RunFigures(new RunWatcher(source, clock).Look()))
            : [OfPoints(ConstellationFile.Load(source, null).Constellation)];
        try
        {
            byte[] png = FigureException.Guard(() =>
                FigureDrawing.ToPng(panels, Scale, PanelMillimetres * panels.Length)
            );
            return EngineMessage.Of("result", new { Png = png });
        }
        catch (FigureException error)
        {
            return EngineMessage.Of("result", new { Text = error.Message });
        }
    }

    private static Figure[] OfRun(RunFigures figures) =>
        [.. new[] { figures.Cloud ?? figures.Constellation, figures.Rate(wide: false) }.OfType<Figure>()];

    private static Figure OfPoints(Constellation points)
    {
        double reach = 1.1 * points.Coordinates.ToArray().Max(Math.Abs);
        var figure = new Figure("In-phase", "Quadrature") { Square = true, YRange = new(-reach, reach) };
        foreach (var alike in points.ToPoints().Zip(PointSizes.Of(points)).GroupBy(each => each.Second))
        {
            figure.Points(
                "",
                alike.Select(each => each.First.Real),
                alike.Select(each => each.First.Imaginary),
                radius: 4 * alike.Key,
                colour: Figure.Palette[0]
            );
        }

        return figure;
    }
}
