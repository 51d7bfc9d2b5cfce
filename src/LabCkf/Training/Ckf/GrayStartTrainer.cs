namespace LabCkf;

/// <summary>Trains for GMI from the Gray grid, or from Gray rings if the first iteration shows a noisy link.</summary>
/// <remarks>Neither small steps nor single swaps lead from one layout's labelling to the other's, so the start settles which optimum is reached.</remarks>
internal sealed class GrayStartTrainer(CkfTrainer grid, CkfTrainer rings) : ITrainer
{
    // On AWGN rings lead to the better optimum once capacity is this far below log₂M.
    private const double RingsBelowBits = 0.7;

    private readonly CkfTrainer _grid = grid;
    private CkfTrainer _chosen = grid;

    public int DefaultIterations => _chosen.DefaultIterations;

    public int QueriesPerIteration => _chosen.QueriesPerIteration;

    public object SettingsUsed => _chosen.SettingsUsed;

    public IReadOnlyList<string> Warnings => _chosen.Warnings;

    public Constellation Constellation => _chosen.Constellation;

    public async Task<IterationResult> StepAsync(int iteration, int plannedIterations, CancellationToken cancellation)
    {
        IterationResult result = await _chosen.StepAsync(iteration, plannedIterations, cancellation);
        double snr = 1 / _chosen.RadialNoiseVariance;
        if (
            iteration > 0
            || plannedIterations == 1
            || Math.Log2(1 + snr) > Constellation.BitsPerSymbol - RingsBelowBits
        )
        {
            return result;
        }

        _chosen = rings;
        return result with
        {
            Note = FormattableString.Invariant(
                $"At an SNR of about {10 * Math.Log10(snr):F0} dB, Gray-labelled rings are a better start than the grid. Training goes on from them."
            ),
        };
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
}
