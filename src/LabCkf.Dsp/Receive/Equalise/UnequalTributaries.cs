namespace LabCkf.Dsp;

/// <summary>
/// Mends a transmitter whose I and Q differ much in delay or bandwidth. No one instant then suits both, so each is
/// filtered on its own, at two samples a symbol.
/// </summary>
internal static class UnequalTributaries
{
    /// <summary>The transmitter's image, against the signal, from which this pays.</summary>
    public const double LeastImagePower = 0.01;
    private const int WantedTaps = 31;
    private const int Filters = 4;

    /// <param name="received">Off the carrier. It is mended in place.</param>
    /// <returns>The weights that were used.</returns>
    public static int Correct(Equaliser equaliser, CarrierPhase carrier, Signal received, int mostWeights)
    {
        using var scratch = new Scratch();
        SampledCapture capture = equaliser.Capture;
        Signal onTime = carrier.Turn(equaliser.Apply(scratch.Signal(received.Length)), -1);
        Signal halfway = carrier.Turn(equaliser.ApplyHalfway(scratch.Signal(received.Length)), -1);
        int taps = (Math.Min(WantedTaps, mostWeights / Filters) - 1) | 1;
        Regressor[] inputs =
        [
            new(onTime, taps),
            new(scratch.Conjugate(onTime), taps),
            new(halfway, taps),
            new(scratch.Conjugate(halfway), taps),
            new(scratch.Signal(received.Length).Fill(1), 1),
        ];
        Signal shortfall = scratch.Difference(capture.Sent, received);
        foreach (
            (Regressor input, var filter) in inputs.Zip(
                LeastSquares.Fit(inputs, shortfall, Equaliser.Training(capture.Usable))
            )
        )
        {
            input.AddTo(received, filter);
        }

        return Filters * taps;
    }
}
