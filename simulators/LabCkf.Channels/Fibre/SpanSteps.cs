namespace LabCkf.Channels;

/// <summary>One step's Kerr effect, lumped at a point.</summary>
/// <param name="Position">As a share of the span's length.</param>
/// <param name="Weight">The step's share of the span's effective length.</param>
internal readonly record struct KerrPoint(double Position, double Weight);

/// <summary>Cuts a span into steps that lengthen as the power falls.</summary>
internal static class SpanSteps
{
    /// <remarks>
    /// A step's error goes as its power times its length cubed, so lengths that grow as exp(αz/3) share the error
    /// evenly.
    /// Each step acts at its centre of power with its exact ∫exp(−αz)dz, so without dispersion any number of steps is
    /// exact.
    /// </remarks>
    /// <param name="lossNepers">αL, of the power.</param>
    public static KerrPoint[] Of(double lossNepers, int steps)
    {
        // Below this the closed forms are mostly rounding error, and the span is as good as lossless.
        if (lossNepers < 1e-4)
        {
            return [.. Enumerable.Range(0, steps).Select(step => new KerrPoint((step + 0.5) / steps, 1.0 / steps))];
        }

        double EdgeNepers(int step) => -3 * Math.Log(1 - ((1 - Math.Exp(-lossNepers / 3)) * step / steps));
        return
        [
            .. Enumerable
                .Range(0, steps)
                .Select(step =>
                {
                    double start = EdgeNepers(step),
                        length = EdgeNepers(step + 1) - start,
                        lost = 1 - Math.Exp(-length);
                    double centre = start + (length < 1e-3 ? length / 2 : 1 - (length * Math.Exp(-length) / lost));
                    return new KerrPoint(centre / lossNepers, Math.Exp(-start) * lost / (1 - Math.Exp(-lossNepers)));
                }),
        ];
    }
}
