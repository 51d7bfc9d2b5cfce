namespace LabCkf.Runs;

internal enum FigureMark
{
    Line,
    Points,
    ErrorBars,
    Band,
    Level,
}

/// <summary>So that kinds of points can be told apart in black and white.</summary>
internal enum FigureShape
{
    Circle,
    Square,
    Diamond,
    TriangleUp,
    TriangleDown,
}

internal readonly record struct FigurePoint(double X, double Y, double Low, double High);

internal sealed record FigureSeries(string Name, FigureMark Mark, FigurePoint[] Points, string Colour)
{
    public bool Dashed { get; init; }

    public double Opacity { get; init; } = 1;

    public double RadiusPixels { get; init; }

    public FigureShape Shape { get; init; }
}

/// <summary>What an axis spans.</summary>
internal readonly record struct FigureRange(double Low, double High)
{
    private const double MarginFraction = 0.05;

    /// <summary>Holds the values with a margin. No values, or equal ones, still give a usable range.</summary>
    public static FigureRange Around(IEnumerable<double> values)
    {
        double[] all = [.. values.Where(double.IsFinite).DefaultIfEmpty(0)];
        (double low, double high) = (all.Min(), all.Max());
        double margin = Math.Max(
            Math.Max((high - low) * MarginFraction, Math.Abs(high) * 1e-4),
            high - low > 1e-12 ? 0 : 0.5
        );
        return new FigureRange(low - margin, high + margin);
    }
}
