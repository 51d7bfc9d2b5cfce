namespace LabCkf;

/// <summary>Gathers a test's score part by part, keeping only the first cloud and a few numbers for each run.</summary>
internal sealed class ScoreTally
{
    private const int MostLooseRuns = 1000;

    private readonly List<(Score Score, int Symbols)> _partsOfRun = [];
    private List<Score> _runs = [];
    private ReceivedCloud? _cloud;

    public Score Total => Score.Combine(_runs);

    /// <summary>Call for every part, in the order of <see cref="TestLayout.Parts"/>.</summary>
    public void Add(RunPart part, Score score)
    {
        _cloud ??= score.Cloud;
        _partsOfRun.Add((score with { Cloud = _cloud }, part.Symbols));
        if (!part.EndsRun)
        {
            return;
        }

        _runs.Add(_partsOfRun is [var whole] ? whole.Score : MeanOfParts());
        _partsOfRun.Clear();
        if (_runs.Count > MostLooseRuns)
        {
            _runs = [Total];
        }
    }

    private Score MeanOfParts()
    {
        double symbols = _partsOfRun.Sum(part => part.Symbols);
        double Weighted(IEnumerable<double> rates) =>
            rates.Zip(_partsOfRun, (rate, part) => rate * part.Symbols).Sum() / symbols;
        return Score.Combine([.. _partsOfRun.Select(part => part.Score)], rates => RateSummary.Of([Weighted(rates)]));
    }
}
