namespace LabCkf.VirtualBench;

/// <summary>What sets one scope model apart from its family. The rates ascend.</summary>
internal sealed record ScopeHardware(double[] RatesHz, int AdcBits)
{
    public int Channels { get; init; } = 4;

    public static ScopeHardware Decades(double maxRateHz, int adcBits, params double[] steps) =>
        new(
            [
                .. Enumerable
                    .Range(3, 9)
                    .SelectMany(power => steps.Select(step => step * Math.Pow(10, power)))
                    .Where(rate => rate <= maxRateHz),
            ],
            adcBits
        );

    public static ScopeHardware Halvings(double maxRateHz, int adcBits) =>
        new([.. Enumerable.Range(0, 25).Select(step => Math.ScaleB(maxRateHz, step - 24))], adcBits);

    public double NextRate(double rateHz) => RatesHz.FirstOrDefault(rate => rate >= rateHz * (1 - 1e-9), RatesHz[^1]);

    public double PreviousRate(double rateHz) => RatesHz.LastOrDefault(rate => rate <= rateHz * (1 + 1e-9), RatesHz[0]);
}
