using System.Globalization;

namespace LabCkf.Runs;

/// <summary>A linear range of values with round ticks.</summary>
internal readonly record struct Axis(double Low, double High)
{
    private const double MarginFraction = 0.05;
    private const int MostTicks = 7;

    private double Step
    {
        get
        {
            double least = (High - Low) / MostTicks;
            double decade = Math.Pow(10, Math.Floor(Math.Log10(least)));
            return decade * ((least / decade) switch { <= 1 => 1, <= 2 => 2, <= 5 => 5, _ => 10 });
        }
    }

    /// <summary>Holds the values with a margin. No values, or equal ones, still give a usable range.</summary>
    public static Axis Around(IEnumerable<double> values)
    {
        double[] all = [.. values.DefaultIfEmpty(0)];
        (double low, double high) = (all.Min(), all.Max());
        double margin = Math.Max((high - low) * MarginFraction, high > low ? Math.Abs(high) * 1e-4 : 0.5);
        return new Axis(low - margin, high + margin);
    }

    public double Fraction(double value) => (value - Low) / (High - Low);

    public IEnumerable<(double Value, string Label)> Ticks()
    {
        double step = Step;
        string format = $"F{Math.Clamp((int)Math.Ceiling(-Math.Log10(step) - 1e-9), 0, 12)}";
        for (long tick = (long)Math.Ceiling(Low / step); tick * step <= High; tick++)
        {
            yield return (tick * step, (tick * step).ToString(format, CultureInfo.InvariantCulture).Replace('-', '−'));
        }
    }
}
