namespace LabCkf;

/// <summary>How much an iteration of <see cref="CkfTrainer"/> sends, and how many iterations suit that.</summary>
internal sealed class ProbePlan
{
    private const int MostIterationSymbols = 40_000_000;

    // Each frame tells about every copy of a parameter, but some frames are needed however few parameters there are.
    private const int GreatestSaving = 4;

    /// <param name="parameters">The length of the filter's state.</param>
    public ProbePlan(IChannel channel, int order, int parameters, CkfSettings settings)
    {
        if (!settings.Guided && settings.ProbePairs is not null)
        {
            throw new BadInputException(
                "With ckf.guided = false, or a loss that has no slope, every cubature point is sent, so ckf.probe_pairs has no effect. Remove it."
            );
        }

        // An iteration is worth more than its symbols, so where a query is small it takes fewer probes, not more queries.
        ChannelCapabilities limits = channel.Capabilities;
        int wantedSymbols = settings.FrameSymbols ?? Math.Min(Math.Max(2048, 32 * order), limits.MaxFrameSymbols);
        int saving = Math.Clamp(2 * order / parameters, 1, GreatestSaving);
        int pairsForFreePoints = Math.Clamp(limits.MaxBatchSymbols / (2 * wantedSymbols), 4, 32) * 3 / 4;
        RulePairs = HeldCovarianceFilter.PairsFor(parameters);
        Pairs = settings.Guided ? settings.ProbePairs ?? ((pairsForFreePoints + saving - 1) / saving) : RulePairs;

        // A probe is more irregular than the centre and may lock where the centre would not, so the guide needs frames of the centre too.
        Frames = 2 * (Pairs + (settings.Guided ? (Pairs + 2) / 3 : 0));
        FrameSymbols = settings.FrameSymbols ?? channel.FitFrameSymbols(Frames, wantedSymbols, order);
        if (FrameSymbols < Math.Max(CkfSettings.LeastFrameSymbols, order))
        {
            throw new BadInputException(
                $"A frame of {FrameSymbols} symbols is too short: it needs {Math.Max(CkfSettings.LeastFrameSymbols, order)}. Raise ckf.frame_symbols or the channel's batch limit."
            );
        }

        if ((long)Frames * FrameSymbols > MostIterationSymbols)
        {
            throw new BadInputException(
                $"{Frames} frames of {FrameSymbols} symbols exceed the limit of {MostIterationSymbols} symbols an iteration. Lower ckf.frame_symbols or ckf.probe_pairs."
            );
        }

        Queries = channel.QueriesFor(Frames, FrameSymbols);

        // Where noise cannot be repeated an iteration costs an upload, and those after the sixtieth gain only thousandths of a bit.
        DefaultIterations =
            !settings.Guided ? 400
            : limits.CanRepeatNoise ? 200
            : Math.Clamp(60 * 64 / (Frames * saving), 60, 200);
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
