namespace LabCkf;

/// <summary>Finds the pilot spacing at which a constellation carries most, by doubling or halving it.</summary>
internal sealed class PilotSpacingSearch(LinkTrials trials, Parameter spacing, RecoveryKind recovery)
{
    private const int FirstSpacing = 128;
    private const int WidestSpacing = 4096;
    private const int TrialRound = 100;

    // Sparse pilots fail rarely and dearly, so a trial needs more symbols than usual to show it.
    private const int TrialWeight = 4;

    // For the same reason, a wider spacing must gain more than this to be taken.
    private const double LeastGainBits = 0.003;

    // A loss this large means that pilots are failing, and that the next spacing should be much closer.
    private const double FailingBits = 0.1;

    // Where each spacing is an upload of its own.
    private const int MostUploads = 3;

    /// <summary>Null where the channel has no pilots to space.</summary>
    public static PilotSpacingSearch? On(ChannelCapabilities channel, LinkTrials trials, RecoveryKind recovery) =>
        channel.Parameters.Find(RecoverySettings.PilotSpacingKey) is { } spacing
            ? new(trials, spacing, recovery)
            : null;

    /// <summary>The same settings, with pilots no sparser than those that a search begins with.</summary>
    public OperatingPoint WithClosePilots(OperatingPoint point) =>
        point.Find(spacing.Key) > FirstSpacing ? point.With(spacing.Key, FirstSpacing) : point;

    /// <returns>The same constellation, at its best spacing if it uses pilots at all.</returns>
    public Step<Transmission> Best(Transmission sent)
    {
        if (!recovery.SendsPilots && sent.Constellation.Symmetry == 1)
        {
            return new(sent);
        }

        ChannelQuery query = trials.Query([sent.Constellation], TrialRound, TrialWeight);
        Step<SortedList<int, double>> Climb(SortedList<int, double> rates) =>
            Next(rates) is not { } next
                ? new(rates)
                : trials
                    .Rates(query with { OperatingPoint = sent.OperatingPoint.With(spacing.Key, next) })
                    .Then(rate => Climb(new(rates) { [next] = rate[0] }));
        return Climb([])
            .Finish(rates => sent with { OperatingPoint = sent.OperatingPoint.With(spacing.Key, Choice(rates)) });
    }

    private static int Choice(SortedList<int, double> rates) =>
        rates.First(each => each.Value >= rates.Values.Max() - LeastGainBits).Key;

    private int? Next(SortedList<int, double> rates)
    {
        if (rates.Count < 2)
        {
            return FirstSpacing << rates.Count;
        }

        if (trials.IsMeasured && recovery.SendsPilots && rates.Count == MostUploads)
        {
            return null;
        }

        int best = rates.MaxBy(each => each.Value).Key;
        bool isFailing = rates.Values[0] - rates.Values[1] > FailingBits && trials.IsMeasured;
        int next =
            best == rates.Keys[^1] ? 2 * best
            : best == rates.Keys[0] ? best / (isFailing ? 4 : 2)
            : best;
        return next == best || next < spacing.Min.Value || next > WidestSpacing ? null : next;
    }
}
