namespace LabCkf;

/// <summary>What the replay loop works with.</summary>
/// <param name="Bench">The channel that answers its uploads.</param>
/// <param name="Budget">The most uploads that training may take, on the twin or directly.</param>
internal sealed record ReplaySetup(ChannelCapabilities Bench, ITwinFitter Twins, long Budget, ulong Seed)
{
    /// <summary>The settings of every query that names none of its own.</summary>
    public OperatingPoint Start { get; init; } = OperatingPoint.None;

    public Constraints Limits { get; init; } = new();

    /// <summary>The objective is GMI.</summary>
    public bool IsBitwise { get; init; }

    /// <summary>
    /// The count of steps, if the user gave one. Otherwise direct training may spend the whole budget.
    /// </summary>
    public int? MostSteps { get; init; }

    /// <summary>
    /// Makes the trainer that takes over where the twin fails, from the twin's result if that is given. Null for a
    /// method that cannot train directly.
    /// </summary>
    public Func<Constellation?, ITrainer>? CreateDirect { get; init; }
}
