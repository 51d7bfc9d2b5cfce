namespace LabCkf.Runs;

/// <summary>When the start and QAM are next measured beside the constellation in service.</summary>
internal sealed class ReferenceSchedule(TrackSettings settings, IterationCosts costs)
{
    // The standard error aimed at for the run's mean gain.
    private const double GainErrorBits = 0.01;

    // A change that only the start feels must not go unseen for more than this part of the run.
    private const double LongestGapShare = 0.1;

    // On a steady link, references take no more than these parts of the probes' share.
    private const double StartShare = 0.5,
        QamShare = 0.1;

    /// <summary>The iteration from which QAM is due.</summary>
    public int QamDue { get; set; }

    /// <summary>The link has changed since the start was last measured.</summary>
    public bool IsStartStale { get; set; }

    public bool IsQamDue(TrackingLedger ledger) => settings.ReferenceEvery > 0 && ledger.Iterations >= QamDue;

    /// <remarks>
    /// Measurements g iterations apart, each of variance v, give the mean of n iterations a variance of g·v/n. So a
    /// start that slips is measured often at first, and ever less often as the run grows.
    /// </remarks>
    /// <param name="sparesUploads">The start is measured only after a change, and otherwise whenever QAM is.</param>
    public bool IsStartDue(TrackingLedger ledger, bool sparesUploads)
    {
        if (settings.ReferenceEvery == 0)
        {
            return false;
        }

        double gapForNoise = ledger.Horizon * GainErrorBits * GainErrorBits / ledger.Lead.Variance;
        double longestGap = Math.Min(settings.ReferenceEvery, LongestGapShare * ledger.Horizon);
        double gap = Math.Max(Math.Min(gapForNoise, longestGap), GapToEarn(costs.Comparison, StartShare));
        return IsStartStale || (!sparesUploads && ledger.Lead.Age + 1 >= gap);
    }

    public void QamWasMeasured(int iteration)
    {
        double gap = Math.Max(settings.ReferenceEvery, GapToEarn(costs.Frame, QamShare));
        QamDue = (int)Math.Min(int.MaxValue, iteration + gap);
    }

    private double GapToEarn(int symbols, double partOfShare) =>
        symbols / (partOfShare * settings.MaxProbeShare * costs.Iteration);
}
