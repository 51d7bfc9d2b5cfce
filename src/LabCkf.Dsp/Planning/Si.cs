namespace LabCkf.Dsp;

/// <summary>Quantities in messages, such as "32 GBd".</summary>
internal static class Si
{
    private static readonly string[] Prefixes = ["p", "n", "µ", "m", "", "k", "M", "G", "T"];

    public static string Format(double value, string unit)
    {
        int thousands = double.IsNormal(value)
            ? Math.Clamp((int)Math.Floor(Math.Log10(Math.Abs(value)) / 3), -4, 4)
            : 0;
        return FormattableString.Invariant($"{value / Math.Pow(1000, thousands):G6} {Prefixes[thousands + 4]}{unit}");
    }
}
