namespace LabCkf;

/// <summary>
/// A constellation and QAM, measured in turns so that a bench's drift touches both alike. Each gain is taken run by
/// run.
/// </summary>
internal sealed record PairedScores(Score Result, Score Qam)
{
    /// <summary>In MI, neither having pilots.</summary>
    public RateSummary Gain => Result.Mi.Minus(Qam.Mi);

    /// <summary>
    /// Over QAM with its cycle slips undone, which no real receiver can do. The result gets no such help.
    /// </summary>
    public RateSummary? GainOverSlipFree => Qam.MiSlipFree is { } baseline ? Result.Mi.Minus(baseline) : null;

    /// <summary>Both as a real receiver gets them: a symmetric result has pilots too, and pays for them.</summary>
    public RateSummary? GainOverPilotAided =>
        Qam.PilotAided?.Mi is { } baseline ? Result.Realisable.Mi.Minus(baseline) : null;

    public RateSummary? GmiGainOverPilotAided =>
        Qam.PilotAided?.Gmi is { } baseline ? Result.Realisable.Gmi?.Minus(baseline) : null;
}
