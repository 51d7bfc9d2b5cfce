using static System.FormattableString;

namespace LabCkf.Bench;

internal static class Si
{
    private static readonly string[] Prefixes = ["p", "n", "u", "m", "", "k", "M", "G", "T"];

    /// <summary>3.2e10 and "Bd" give "32 GBd".</summary>
    public static string Format(double value, string unit, int digits = 4)
    {
        int group = double.IsNormal(value) ? Math.Clamp((int)Math.Floor((Math.Log10(Math.Abs(value)) + 1e-9) / 3), -4, 4) : 0;
        double scaled = value / Math.Pow(1000, group);
        int decimals = Math.Clamp(digits - (Math.Abs(scaled) >= 100 ? 3 : Math.Abs(scaled) >= 10 ? 2 : 1), 0, 12);
        return Invariant($"{Math.Round(scaled, decimals) + 0.0:0.############} {Prefixes[group + 4]}{unit}");
    }
}
