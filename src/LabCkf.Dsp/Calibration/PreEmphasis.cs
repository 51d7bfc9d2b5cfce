namespace LabCkf.Dsp;

/// <summary>What a calibration does to every waveform, at one AWG rate.</summary>
/// <param name="Filters">One for each polarisation that has AWG outputs of its own.</param>
/// <param name="CorrectsSkew">The skew was measured, and takes the place of a stated one.</param>
/// <param name="Strength">0 leaves the roll-off as it is, and 1 makes it flat.</param>
internal sealed record PreEmphasis(IReadOnlyList<EmphasisFilter> Filters, bool CorrectsSkew, double Strength)
{
    /// <inheritdoc cref="EmphasisFilter.LevelDb"/>
    public double LevelDb => Filters.Average(filter => filter.LevelDb(Strength));
}
