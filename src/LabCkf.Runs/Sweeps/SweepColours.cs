namespace LabCkf.Runs;

/// <summary>Keeps each curve's colour from one figure of a sweep to the next.</summary>
internal sealed class SweepColours
{
    // QAM has the colour that it has in a run's report.
    private static readonly Dictionary<string, string> Usual = new()
    {
        [SweepGains.Qam] = Figure.Palette[1],
        ["rival"] = Figure.Grey,
    };

    private readonly Dictionary<string, string> _byCurve = [];

    /// <param name="curves">Those of one figure, no more than the palette has colours.</param>
    /// <returns>Distinct colours. A curve loses its own only to another in this figure that has the same.</returns>
    public string[] Of(IReadOnlyList<(string Identity, string Constellation)> curves)
    {
        string[] colours = new string[curves.Count];
        var inTurn = curves
            .Index()
            .OrderBy(curve => !_byCurve.ContainsKey(curve.Item.Identity))
            .ThenBy(curve => !Usual.ContainsKey(curve.Item.Constellation));
        foreach ((int place, (string identity, string constellation)) in inTurn)
        {
            string?[] wishes =
            [
                _byCurve.GetValueOrDefault(identity),
                Usual.GetValueOrDefault(constellation),
                .. Figure.Palette.OrderBy(Usual.ContainsValue).ThenBy(_byCurve.ContainsValue),
            ];
            colours[place] = wishes.OfType<string>().First(colour => !colours.Contains(colour));
            _byCurve.TryAdd(identity, colours[place]);
        }

        return colours;
    }
}
