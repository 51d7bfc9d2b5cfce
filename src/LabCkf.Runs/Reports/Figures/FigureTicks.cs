using System.Globalization;

namespace LabCkf.Runs;

/// <summary>
/// Round ticks whose labels share their decimals, as journals ask. They are known before drawing, so that the margins
/// can fit them.
/// </summary>
internal sealed record FigureTicks(double[] Positions, string[] Labels)
{
    /// <param name="leastStep">1 for an axis that counts.</param>
    public static FigureTicks Linear(FigureRange range, int most, double leastStep = 0)
    {
        double least = Math.Max((range.High - range.Low) / most, leastStep);
        double decade = Math.Pow(10, Math.Floor(Math.Log10(least)));
        double step =
            decade
            * (
                (least / decade) switch
                {
                    <= 1 => 1,
                    <= 2 => 2,
                    <= 5 => 5,
                    _ => 10,
                }
            );
        string format = $"F{Math.Clamp((int)Math.Ceiling(-Math.Log10(step) - 1e-9), 0, 12)}";
        double first = Math.Ceiling((range.Low / step) - 1e-9);
        double[] values =
        [
            .. Enumerable
                .Range(0, most + 1)
                .Select(tick => (first + tick) * step)
                .Where(value => value <= range.High + (1e-9 * step)),
        ];
        return new FigureTicks(values, [.. values.Select(value => Label(value, format))]);
    }

    /// <param name="decades">The range of log₁₀ of the values, as are the positions.</param>
    public static FigureTicks Logarithmic(FigureRange decades)
    {
        double span = decades.High - decades.Low;
        int[] steps =
            span > 2.5 ? [1]
            : span > 0.8 ? [1, 2, 5]
            : [1, 2, 3, 4, 5, 6, 7, 8, 9];
        double[] values =
        [
            .. Enumerable
                .Range((int)Math.Floor(decades.Low), (int)span + 2)
                .SelectMany(_ => steps, (decade, step) => step * Math.Pow(10, decade)),
        ];
        return new FigureTicks(
            [.. values.Select(Math.Log10)],
            [.. values.Select(value => Label(value, value is < 1e-3 or >= 1e5 ? "0e0" : "0.###"))]
        );
    }

    private static string Label(double value, string format) =>
        value.ToString(Math.Abs(value) < 1e7 ? format : "0.#####e0", CultureInfo.InvariantCulture).Replace('-', '−');
}
