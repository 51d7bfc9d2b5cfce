namespace LabCkf.Runs;

/// <summary>
/// Holds probing to its share: every iteration earns that share of its symbols, and only what has been earned is spent.
/// </summary>
internal sealed class ProbeAllowance(double share, int iterationSymbols)
{
    // Savings let a sudden fall be met at once. Their limit keeps a quiet week from buying a day of probing.
    private const int SavedIterations = 200;

    // However small the share, the savings must be able to hold a probe and the reserve.
    private const int LeastSavedProbes = 2;

    private double _savedSymbols;

    private double MostSavedSymbols => Math.Max(LeastSavedProbes, SavedIterations * share) * iterationSymbols;

    /// <summary>Whether the next iteration may spend this much.</summary>
    public bool Covers(int symbols) => _savedSymbols + (share * iterationSymbols) >= symbols;

    /// <summary>What must be left over for the iteration after the next to spend this much.</summary>
    public int ReserveFor(int symbols) => (int)Math.Max(0, symbols - (share * iterationSymbols));

    /// <summary>What must be covered for several iterations in a row, as far as savings can go.</summary>
    public int ForStretch(int iterations, int symbolsEach, int leftOver) =>
        (int)Math.Min(MostSavedSymbols, symbolsEach + ((iterations - 1.0) * ReserveFor(symbolsEach)) + leftOver);

    /// <summary>Ends an iteration.</summary>
    public void Spend(int symbols) =>
        _savedSymbols = Math.Min(_savedSymbols + (share * iterationSymbols) - symbols, MostSavedSymbols);

    public void Save(BinaryWriter writer) => writer.Write(_savedSymbols);

    public void Load(BinaryReader reader) => _savedSymbols = reader.ReadDouble();
}
