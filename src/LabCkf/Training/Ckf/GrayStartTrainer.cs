namespace LabCkf;

/// <summary>Trains for GMI from the Gray grid, or from Gray rings if the first iteration shows a noisy link.</summary>
/// <remarks>Neither small steps nor single swaps lead from one layout's labelling to the other's, so the start settles which optimum is reached.</remarks>
internal sealed class GrayStartTrainer(CkfTrainer grid, CkfTrainer rings) : ITrainer
{
    // On AWGN rings lead to the better optimum once capacity is this far below log₂M.
    private const double RingsBelowBits = 0.7;

    private readonly CkfTrainer _grid = grid;
    private CkfTrainer _chosen = grid;

    public TrainerPlan Plan => _chosen.Plan;

    public Constellation Constellation => _chosen.Constellation;

    public Step<IterationResult> Iterate(int iteration, int plannedIterations, CancellationToken cancellation)
    {
        Step<IterationResult> step = _chosen.Iterate(iteration, plannedIterations, cancellation);
        return iteration == 0 && plannedIterations > 1 ? step.Finish(ChooseStart) : step;
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(_chosen == rings);
        _chosen.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        _chosen = reader.ReadBoolean() ? rings : _grid;
        _chosen.Load(reader);
    }

    private IterationResult ChooseStart(IterationResult first)
    {
        double snr = 1 / _chosen.RadialNoiseVariance;
        if (Math.Log2(1 + snr) > Constellation.LabelBits - RingsBelowBits)
        {
            return first;
        }

        _chosen = rings;
        return first with
        {
            Note =
                FormattableString.Invariant($"At an SNR of about {10 * Math.Log10(snr):F0} dB, ")
                + "Gray-labelled rings are a better start than the grid. Training goes on from them.",
        };
    }
}
