using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>How Q differs from I. All zero is perfect.</summary>
/// <param name="SkewSeconds">Positive when Q is late.</param>
/// <param name="GainDb">Positive when Q is the stronger.</param>
/// <param name="PhaseDegrees">Positive when the angle from the I axis to the Q axis is less than a right angle.</param>
internal readonly record struct IqError(double SkewSeconds, double GainDb, double PhaseDegrees)
{
    private const int Points = 33;
    private const double BandEdge = 0.35;
    private const double Middle = 0.05;
    private const double Edge = 0.42;

    /// <summary>How much more Q has fallen than I near the band's edges: negative when Q has less bandwidth.</summary>
    public double EdgeGainDb { get; init; }

    /// <summary>
    /// Fits gain·exp(−j·phase)·exp(−j·2π·f·skew) to the response of Q over that of I, across the middle of the band.
    /// </summary>
    /// <param name="ratio">A function of frequency in symbol rates.</param>
    public static IqError Fit(Func<double, Complex> ratio, double symbolRateHz)
    {
        var phase = new LineFit();
        double gainDb = 0,
            centre = ratio(0).Phase;
        for (int point = 0; point < Points; point++)
        {
            double frequency = BandEdge * ((2.0 * point / (Points - 1)) - 1);
            Complex value = ratio(frequency);
            phase.Add(frequency, centre + Math.IEEERemainder(value.Phase - centre, Math.Tau));
            gainDb += 20 * Math.Log10(Math.Max(1e-9, value.Magnitude)) / Points;
        }

        double DbAt(double frequency) =>
            10 * Math.Log10(Math.Max(1e-18, (ratio(frequency) * ratio(-frequency)).Magnitude));
        return new IqError(-phase.Slope / Math.Tau / symbolRateHz, gainDb, -double.RadiansToDegrees(phase.At(0)))
        {
            EdgeGainDb = DbAt(Edge) - DbAt(Middle),
        };
    }
}
