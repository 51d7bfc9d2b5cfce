using static LabCkf.CkfConstants.Sizes;

namespace LabCkf;

/// <summary>Shares an iteration's frames between the points and the probabilities.</summary>
/// <remarks>An iteration is as large as for free points, since a run may choose its own symmetry.</remarks>
internal sealed class ShapingPlan
{
    public ShapingPlan(TrainingSetup setup, CkfSettings settings)
    {
        var whole = new ProbePlan(setup.Channel, setup.Order, 2 * setup.Order, settings);
        CkfSettings used = settings with { ProbePairs = whole.Pairs, FrameSymbols = whole.FrameSymbols };
        int room = (whole.Frames / 2) - Math.Max(1, whole.Frames / 2 / CkfConstants.Odds.FrameParts);
        ForPoints = used with
        {
            ProbePairs = Math.Max(1, room * ProbePairsPerCentrePair / (ProbePairsPerCentrePair + 1)),
        };
        int pointFrames = new ProbePlan(setup.Channel, setup.Order, 2 * setup.Order, ForPoints).Frames;
        Frames = Math.Max(whole.Frames, pointFrames + 2);
        FrameSymbols = whole.FrameSymbols;
        Summary = new TrainerPlan(whole.DefaultIterations, setup.Channel.QueriesFor(Frames, FrameSymbols), used);
    }

    public int Frames { get; }

    public int FrameSymbols { get; }

    /// <summary>For the trainer that moves the points. The frames that it leaves probe the probabilities.</summary>
    public CkfSettings ForPoints { get; }

    public TrainerPlan Summary { get; }
}
