using ScottPlot;
using SkiaSharp;

namespace LabCkf.Runs;

/// <summary>
/// ScottPlot leaves a line's dashes on its paint, and Skia's SVG canvas then complains on standard error at every
/// marker.
/// </summary>
internal sealed class UndashedMarker : IMarker
{
    public void Render(SKCanvas canvas, Paint paint, Pixel center, float size, MarkerStyle markerStyle)
    {
        paint.SKPathEffect = null!;
        markerStyle.Shape.GetMarker().Render(canvas, paint, center, size, markerStyle);
    }
}
