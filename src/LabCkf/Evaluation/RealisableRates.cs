namespace LabCkf;

/// <summary>
/// The Gaussian receiver's rates as a real receiver would get them: with any pilots, net of their cost.
/// </summary>
internal static class RealisableRates
{
    /// <param name="frames">Test frames of one constellation. One estimate of σ² serves them all.</param>
    /// <param name="isBitwise">GMI, where there are labels.</param>
    public static double[] OfEachFrame((Frame Sent, ReceivedFrame Received)[] frames, bool isBitwise)
    {
        Constellation points = frames[0].Sent.Constellation;
        ReceivedFrame first = frames[0].Received;
        double dataShare = first.PilotAided is { } aided ? 1 - (1.0 / aided.Spacing) : first.DataShare;
        frames = [.. frames.Select(each => (each.Sent, each.Received.PilotAided?.Frame ?? each.Received))];
        double variance = frames.Average(each =>
            GaussianReceiver.NoiseVariance(points, each.Sent.Symbols.Span, each.Received)
        );
        return
        [
            .. from each in frames
            let lossBits = isBitwise && points.Labels is not null
                ? GaussianReceiver.BitCrossEntropyBits(points, each.Sent.Symbols.Span, each.Received, variance)
                : GaussianReceiver.CrossEntropyBits(points, each.Sent.Symbols.Span, each.Received, variance)
            select dataShare * (points.EntropyBits - lossBits),
        ];
    }
}
