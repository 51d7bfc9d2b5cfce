namespace LabCkf.Runs;

/// <summary>How an iteration's symbols are cut into pairs of frames, and so what each activity spends.</summary>
/// <param name="Iteration">The symbols of a whole iteration, all of which a probe spends.</param>
/// <param name="Frame">The symbols of one frame of a pair.</param>
internal readonly record struct IterationCosts(int Iteration, int Pairs, int Frame)
{
    /// <summary>The symbols that a trial or a reference to the start spends: one frame of each pair.</summary>
    public int Comparison => Pairs * Frame;
}
