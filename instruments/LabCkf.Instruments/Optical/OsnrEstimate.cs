namespace LabCkf.Instruments;

/// <summary>The OSNR of one channel in 0.1 nm, from its spectrum and the noise on either side of it.</summary>
/// <remarks>
/// <code>OSNR = ∫ (level − noise) dλ / (noise · 0.1 nm)</code>
/// A modulated signal is far wider than the resolution, so its peak is not its power. The analyser's noise bandwidth
/// and its level calibration scale both sides of the ratio, and drop out.
/// </remarks>
/// <param name="bandNm">The signal's whole width.</param>
internal sealed class OsnrEstimate(double bandNm)
{
    public const double ResolutionNm = 0.02;

    private const double ReferenceNm = 0.1;

    /// <summary>Between the signal's edge and the noise, for the skirts of the analyser's filter.</summary>
    private const double GuardNm = 0.1;

    private const double FlankNm = 0.2;

    /// <summary>How far the signal may lie from where it is expected.</summary>
    private const double SearchNm = 0.5;

    /// <summary>Noise is flat over so short a span. More than 1 dB means a neighbour, or a filter's edge.</summary>
    private const double MostFlankRatio = 1.26;

    /// <summary>A smaller share of the noise under it is taken for no signal at all.</summary>
    private const double LeastSignal = 0.1;

    public double SpanNm => bandNm + (2 * (GuardNm + FlankNm + SearchNm));

    /// <param name="levels">Linear, and evenly spaced over at least <see cref="SpanNm"/>.</param>
    /// <returns>−∞ with no signal, and NaN if the noise cannot be told.</returns>
    public double Decibels(double[] levels, double stepNm)
    {
        int band = (int)Math.Ceiling(bandNm / stepNm);
        int guard = (int)Math.Round(GuardNm / stepNm);
        int flank = (int)Math.Round(FlankNm / stepNm);
        int margin = guard + flank;
        int start = Enumerable.Range(margin, levels.Length - band - (2 * margin) + 1).MaxBy(first => Sum(first, band));

        double below = Sum(start - margin, flank) / flank;
        double above = Sum(start + band + guard, flank) / flank;
        double noise = (below + above) / 2;
        int channel = band + (2 * guard);
        double signal = Sum(start - guard, channel) - (noise * channel);
        return Math.Max(below, above) > MostFlankRatio * Math.Min(below, above) ? double.NaN
            : signal < LeastSignal * noise * band ? double.NegativeInfinity
            : 10 * Math.Log10(signal * stepNm / (noise * ReferenceNm));

        double Sum(int first, int count) => new ArraySegment<double>(levels, first, count).Sum();
    }
}
