namespace LabCkf;

/// <summary>QAM with Maxwell-Boltzmann probabilities, as it is best sent on one link.</summary>
/// <param name="Exponent">Zero for uniform QAM.</param>
internal sealed record Rival(Transmission Sent, double Exponent)
{
    public string Name => Exponent == 0 ? "qam" : "ps-qam";
}

/// <summary>Chooses the best that a lab already has. On a bench it takes five uploads at most.</summary>
/// <param name="spacing">Null to leave the pilots as they are.</param>
internal sealed class RivalSearch(LinkTrials trials, PilotSpacingSearch? spacing, int order)
{
    private readonly Constellation _qam = CrossQam.Labelled(order);

    /// <summary>The best exponent at the given settings, to begin with.</summary>
    /// <param name="entropyBits">Fixes the exponent, for a code of a fixed rate.</param>
    public Step<Rival> Begin(OperatingPoint point, double? entropyBits) =>
        (entropyBits is { } bits ? new(MaxwellBoltzmann.ExponentFor(_qam, bits)) : Exponents.Coarse(point)).Finish(
            exponent => At(exponent, point)
        );

    /// <summary>The best pilot spacing, and then the exponent that suits it.</summary>
    public Step<Rival> Refine(Rival first, bool isEntropyFixed) =>
        (spacing?.Best(first.Sent) ?? new(first.Sent)).Then(sent =>
            (isEntropyFixed ? new(first.Exponent) : Exponents.Fine(first.Exponent, sent.OperatingPoint)).Finish(
                exponent => At(exponent, sent.OperatingPoint)
            )
        );

    private ExponentSearch Exponents => new(trials, _qam);

    private Rival At(double exponent, OperatingPoint point) =>
        new(new(MaxwellBoltzmann.Shape(_qam, exponent), point), exponent);
}
