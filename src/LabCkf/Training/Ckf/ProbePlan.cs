using static LabCkf.CkfConstants.Sizes;

namespace LabCkf;

/// <summary>How much an iteration of <see cref="CkfTrainer"/> sends, and how many iterations suit that.</summary>
internal sealed class ProbePlan
{
    private const int MostIterationSymbols = 40_000_000;

    // That of 256 points. At 1024, an iteration still holds each point 512 times.
    private const int LongestUsualFrame = 8192;

    /// <param name="parameters">The length of the trainer's state.</param>
    public ProbePlan(ChannelCapabilities channel, int order, int parameters, CkfSettings settings)
    {
        if (!settings.Guided && settings.ProbePairs is not null)
        {
            throw new BadInputException(
                "With ckf.guided = false, or a loss that has no gradient, every cubature point is sent, so "
                    + "ckf.probe_pairs has no effect. Remove it."
            );
        }

        // An iteration is worth more than its symbols, so where a query is small it takes fewer probes, not more
        // queries.
        int usualSymbols = Math.Clamp(FrameSymbolsPerPoint * order, ShortestUsualFrame, LongestUsualFrame);
        int wantedSymbols = settings.FrameSymbols ?? Math.Min(usualSymbols, channel.MaxFrameSymbols);
        int saving = Math.Clamp(2 * order / parameters, 1, GreatestSaving);
        int framePairs = Math.Clamp(channel.MaxBatchSymbols / (2 * wantedSymbols), FewestFramePairs, MostFramePairs);
        int pairsForFreePoints = framePairs * ProbePairsPerCentrePair / (ProbePairsPerCentrePair + 1);
        RulePairs = HeldCovarianceFilter.PairsFor(parameters);
        Pairs = settings.Guided ? settings.ProbePairs ?? ((pairsForFreePoints + saving - 1) / saving) : RulePairs;

        int centrePairs = settings.Guided ? ((Pairs - 1) / ProbePairsPerCentrePair) + 1 : 0;
        Frames = 2 * (Pairs + centrePairs);
        FrameSymbols = settings.FrameSymbols ?? channel.FitFrameSymbols(Frames, wantedSymbols, order);
        if (FrameSymbols < Math.Max(CkfSettings.LeastFrameSymbols, order))
        {
            throw new BadInputException(
                $"A frame of {FrameSymbols} symbols is too short: it needs "
                    + $"{Math.Max(CkfSettings.LeastFrameSymbols, order)}. "
                    + "Raise ckf.frame_symbols or the channel's batch limit."
            );
        }

        if ((long)Frames * FrameSymbols > MostIterationSymbols)
        {
            throw new BadInputException(
                $"{Frames} frames of {FrameSymbols} symbols exceed the limit of {MostIterationSymbols} symbols "
                    + "an iteration. Lower ckf.frame_symbols or ckf.probe_pairs."
            );
        }

        Queries = channel.QueriesFor(Frames, FrameSymbols);

        // Small iterations need more of them for the same frames in all.
        int forSameFrames = MeasuredIterations * 2 * MostFramePairs / (Frames * saving);
        DefaultIterations =
            !settings.Guided ? UnguidedIterations
            : channel.CanRepeatNoise ? SimulatedIterations
            : Math.Clamp(forSameFrames, MeasuredIterations, SimulatedIterations);
    }

    /// <summary>The ± pairs in the whole cubature rule.</summary>
    public int RulePairs { get; }

    /// <summary>The ± pairs sent.</summary>
    public int Pairs { get; }

    /// <summary>The pairs' frames and those of the centre.</summary>
    public int Frames { get; }

    public int FrameSymbols { get; }

    public int Queries { get; }

    public int DefaultIterations { get; }
}
