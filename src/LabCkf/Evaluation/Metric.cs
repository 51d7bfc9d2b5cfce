namespace LabCkf;

/// <summary>A figure of merit, measured on each run of a test.</summary>
/// <param name="Key">In JSON, CSV and exported arrays.</param>
/// <param name="Unit">Empty for a ratio.</param>
/// <param name="Format">A custom numeric format, such as "0.000".</param>
/// <param name="Measure">Of the data symbols alone. Null where the metric does not apply.</param>
internal sealed record Metric(string Key, string Heading, string Unit, string Format, Func<TestRun, double?> Measure)
{
    /// <summary>A metric in this unit is a rate, and the test takes the cost of pilots off it.</summary>
    public const string RateUnit = "bit/symbol";

    public bool IsRate => Unit == RateUnit;
}
