namespace LabCkf;

/// <summary>Trains for GMI from the Gray grid, or from Gray rings if the first iteration shows a noisy link.</summary>
/// <remarks>Neither small steps nor single swaps lead from one layout's labelling to the other's, so the start settles which optimum is reached.</remarks>
internal sealed class GrayStartTrainer : ITrainer
{
    // On AWGN the optima from the two starts cross where capacity is about this far below log₂M, from 16 to 256 points.
    private const double RingsBelowBits = 0.7;

    private readonly CkfTrainer _grid, _rings;
    private CkfTrainer _chosen;

    public GrayStartTrainer(TrainingSetup setup, Constraints constraints, CkfSettings settings)
    {
        CkfTrainer From(Constellation start) => new(setup with { Model = constraints.ModelFrom(start) }, settings);
        Constellation grid = GrayLayouts.Grid(setup.Order);
        _rings = From(GrayLayouts.Rings(setup.Order));
        _chosen = _grid = From(grid.Symmetry % constraints.Symmetry == 0 ? grid : GrayLayouts.Rings(setup.Order));
    }

    public int DefaultIterations => _chosen.DefaultIterations;

    public int QueriesPerIteration => _chosen.QueriesPerIteration;

    public object SettingsUsed => _chosen.SettingsUsed;

    public IReadOnlyList<string> Warnings => _chosen.Warnings;

    public Constellation Constellation => _chosen.Constellation;

    public async Task<IterationResult> StepAsync(int iteration, int plannedIterations, CancellationToken cancellation)
    {
        IterationResult result = await _chosen.StepAsync(iteration, plannedIterations, cancellation);
        if (iteration > 0 || plannedIterations == 1 || Math.Log2(1 + (1 / _grid.RadialNoiseVariance)) > Constellation.BitsPerSymbol - RingsBelowBits)
        {
            return result;
        }

        _chosen = _rings;
        return result with { Note = FormattableString.Invariant($"At an SNR of about {-10 * Math.Log10(_grid.RadialNoiseVariance):F0} dB, Gray-labelled rings are a better start than the grid. Training goes on from them.") };
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(_chosen == _rings);
        _chosen.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        _chosen = reader.ReadBoolean() ? _rings : _grid;
        _chosen.Load(reader);
    }
}
