namespace LabCkf;

/// <summary>QAM with Maxwell-Boltzmann probabilities, as it is best sent on one link.</summary>
/// <param name="Exponent">Zero for uniform QAM.</param>
internal sealed record Rival(Transmission Sent, double Exponent)
{
    public const string ShapedName = "ps-qam";

    public string Name => Exponent == 0 ? "qam" : ShapedName;
}

/// <summary>Chooses the best that a lab already has.</summary>
/// <param name="spacing">Null to leave the pilots as they are.</param>
/// <param name="limits">A code's entropy and a transmitter's peak limit bind the rival too.</param>
internal sealed class RivalSearch(LinkTrials trials, PilotSpacingSearch? spacing, int order, Constraints limits)
{
    /// <summary>Two for the exponent, and three for a spacing that changes the waveform.</summary>
    public const int MostUploads = 5;

    private readonly Constellation _qam = CrossQam.Labelled(order);

    private ExponentSearch Exponents => new(trials, _qam, limits.MaxPaprDb);

    /// <summary>The best exponent at the given settings, to begin with.</summary>
    /// <remarks>Pilots that were spaced for another constellation may fail here, and would then rank by luck.</remarks>
    public Step<Rival> Begin(OperatingPoint point) =>
        (
            limits.EntropyBits is { } bits
                ? new(MaxwellBoltzmann.ExponentFor(_qam, bits))
                : Exponents.Coarse(spacing?.WithClosePilots(point) ?? point)
        ).Finish(exponent => At(exponent, point));

    /// <summary>The best pilot spacing, and then the exponent that suits it.</summary>
    public Step<Rival> Refine(Rival first) =>
        (spacing?.Best(first.Sent) ?? new(first.Sent)).Then(sent =>
            (
                limits.EntropyBits is null ? Exponents.Fine(first.Exponent, sent.OperatingPoint) : new(first.Exponent)
            ).Finish(exponent => At(exponent, sent.OperatingPoint))
        );

    private Rival At(double exponent, OperatingPoint point) =>
        new(new(MaxwellBoltzmann.Shape(_qam, exponent), point), exponent);
}
