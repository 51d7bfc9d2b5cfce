namespace LabCkf.Runs;

/// <summary>The figures of each polarisation. The score that holds them is their mean.</summary>
/// <param name="AreCopies">Both carried the same symbols, as behind an emulator.</param>
internal sealed record PolarisationResults(ScoreResult X, ScoreResult Y, bool AreCopies) : StoredRecord
{
    public const string Key = "per_polarisation";

    public static PolarisationResults Of(PolarisationScores scores) =>
        new(FiguresAlone(scores.X), FiguresAlone(scores.Y), scores.AreCopies);

    public IEnumerable<(string Name, ScoreResult Score)> Each() => [("X", X), ("Y", Y)];

    private static ScoreResult FiguresAlone(Score score) => new() { Figures = ScoreResult.Of(score).Figures };
}
