using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace LabCkf;

/// <summary>A rate over the runs of a test, in bit/symbol.</summary>
/// <param name="P25">The 25th percentile, interpolated as NumPy does by default.</param>
/// <param name="Ci95">Half the width of Student's 95% interval for the mean. One run gives none.</param>
internal sealed record RateSummary(double Mean, double Max, double P25, double? Ci95, IReadOnlyList<double> PerRun)
{
    public static RateSummary Of(IEnumerable<double> perRun)
    {
        double[] rates = [.. perRun];
        double? ci95 =
            rates.Length < 2
                ? null
                : StudentT.InvCDF(0, 1, rates.Length - 1, 0.975) * rates.StandardDeviation() / Math.Sqrt(rates.Length);
        return new RateSummary(
            rates.Average(),
            rates.Max(),
            rates.QuantileCustom(0.25, QuantileDefinition.R7),
            ci95,
            rates
        );
    }

    /// <summary>Run by run, for two rates measured in turns.</summary>
    public RateSummary Minus(RateSummary other) => Of(PerRun.Zip(other.PerRun, (a, b) => a - b));
}
