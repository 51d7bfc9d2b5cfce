namespace LabCkf.Runs;

/// <summary>Holds probing to its share: every iteration earns that share of its symbols, and only what has been earned is spent.</summary>
internal sealed class ProbeAllowance(double share, int iterationSymbols)
{
    // Savings let a sudden fall be met at once. Their limit keeps a quiet week from buying a day of probing.
    private const int SavedIterations = 200;

    private double _savedSymbols;

    /// <summary>Whether the next iteration may spend this much.</summary>
    public bool Covers(int symbols) => _savedSymbols + (share * iterationSymbols) >= symbols;

    /// <summary>Ends an iteration.</summary>
    public void Spend(int symbols) =>
        _savedSymbols = Math.Min(
            _savedSymbols + (share * iterationSymbols) - symbols,
            Math.Max(1, SavedIterations * share) * iterationSymbols
        );

    public void Save(BinaryWriter writer) => writer.Write(_savedSymbols);

    public void Load(BinaryReader reader) => _savedSymbols = reader.ReadDouble();
}
