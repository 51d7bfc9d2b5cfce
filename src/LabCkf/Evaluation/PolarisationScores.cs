namespace LabCkf;

/// <summary>A test's score on each of two polarisations. Run k of one was received with run k of the other.</summary>
/// <param name="AreCopies">Both carried the same symbols, as behind an emulator.</param>
internal sealed record PolarisationScores(Score X, Score Y, bool AreCopies)
{
    private static readonly ReceivedCloud NoCloud = new([], [], []);

    /// <summary>The mean of two runs, as one run that keeps them both.</summary>
    /// <remarks>
    /// The two share the lasers and any drift, and copies share the transmitter's noise too. Counted as two runs they
    /// would narrow the interval falsely.
    /// </remarks>
    public static Score MeanOf(Score x, Score y, bool areCopies) =>
        Score.Combine([x, y], runs => RateSummary.Of([runs.Average()])) with
        {
            PerPolarisation = new(x with { Cloud = NoCloud }, y with { Cloud = NoCloud }, areCopies),
        };

    /// <inheritdoc cref="Rates.Combine"/>
    public static PolarisationScores? Combine(
        IReadOnlyList<PolarisationScores?> parts,
        Func<IEnumerable<double>, RateSummary> summarise
    ) =>
        parts.Contains(null)
            ? null
            : new(
                Score.Combine([.. parts.Select(part => part!.X)], summarise),
                Score.Combine([.. parts.Select(part => part!.Y)], summarise),
                parts[0]!.AreCopies
            );
}
