namespace LabCkf.Runs;

/// <summary>What foretold figures rest on, in a run that never met the link.</summary>
internal sealed record TwinBasis : StoredRecord
{
    /// <summary>A twin's figures stand under this key in JSON, and their names start with it in tables.</summary>
    public const string Key = "foretold";

    /// <summary>The files that the twin was fitted to.</summary>
    public required IReadOnlyList<string> Captures { get; init; }

    public required int Symbols { get; init; }

    /// <summary>Where the figures go beyond what the captures showed, as sentences.</summary>
    public required IReadOnlyList<string> Cautions { get; init; }

    /// <param name="run">Null for an evaluation that was not stored.</param>
    public static string HowToMeasure(string? run) =>
        run is null
            ? "To measure it, give the same command --bench FILE in the twin's place."
            : $"To measure it on the bench: labckf evaluate {RunFolder.Quote(run)} --bench FILE";

    public IEnumerable<string> Describe() =>
        [
            FormattableString.Invariant($"These figures are FORETOLD by a twin of {Symbols} captured symbols, and ")
                + "were not measured. Their intervals leave out the twin's own error.",
            .. Cautions.OfType<string>(),
        ];
}
