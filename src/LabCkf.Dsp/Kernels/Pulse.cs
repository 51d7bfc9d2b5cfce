namespace LabCkf.Dsp;

/// <summary>The root-raised-cosine pulse, with time in symbols and frequency in symbol rates.</summary>
internal static class Pulse
{
    /// <summary>Cut off here, the pulse leaves interference more than 50 dB down.</summary>
    public static int HalfSpanSymbols(double rollOff) =>
        8 * (int)Math.Ceiling(Math.Max(2, 0.39 / Math.Pow(rollOff, 0.9)));

    /// <summary>The same for the pulse after the link's dispersion.</summary>
    public static int HalfSpanSymbols(SignalFormat format) =>
        HalfSpanSymbols(format.RollOff) + HalfSpreadSymbols(format.DispersionSymbols, format.RollOff);

    /// <summary>What dispersion adds to each side of the pulse.</summary>
    public static int HalfSpreadSymbols(double dispersionSymbols, double rollOff) =>
        (int)Math.Ceiling(Math.Abs(dispersionSymbols) * (0.65 + (rollOff / 2)));

    /// <summary>At unit energy: 1 − β + 4β/π at time zero.</summary>
    public static double At(double time, double rollOff)
    {
        double edge = 4 * rollOff * time;
        if (Math.Abs(time) < 1e-9)
        {
            return 1 - rollOff + (4 * rollOff / Math.PI);
        }

        if (Math.Abs(Math.Abs(edge) - 1) < 1e-7)
        {
            (double sin, double cos) = double.SinCosPi(1 / (4 * rollOff));
            return rollOff / Math.Sqrt(2) * (((1 + (2 / Math.PI)) * sin) + ((1 - (2 / Math.PI)) * cos));
        }

        return (double.SinPi(time * (1 - rollOff)) + (edge * double.CosPi(time * (1 + rollOff))))
            / (Math.PI * time * (1 - (edge * edge)));
    }

    /// <summary>The amplitude response: 1 in the flat part and √½ at half the symbol rate.</summary>
    public static double Response(double frequency, double rollOff) =>
        double.CosPi(Math.Clamp((Math.Abs(frequency) - ((1 - rollOff) / 2)) / rollOff, 0, 1) / 2);
}
