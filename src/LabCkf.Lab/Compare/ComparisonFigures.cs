using System.Numerics;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <param name="Name">Of its files, without the extension.</param>
internal sealed record NamedFigure(string Name, string Caption, Figure Figure);

/// <summary>A comparison's figures. One that no run has anything for is left out.</summary>
internal sealed class ComparisonFigures(IReadOnlyList<ComparedRun> runs)
{
    private const string OverlayName = "constellations";
    private const string CurvesName = "learning";
    private const string RatesName = "rates";
    private const string GainsName = "gains";
    private const string ForetoldSuffix = "-foretold";
    private const int LongestName = 24;

    // A run and its rival stand this far to either side of the run's place.
    private const double Aside = 0.13;

    // Runs whose lengths span this ratio need a logarithmic axis.
    private const double LogRatio = 8;

    private readonly ComparedRun[] _withPoints = [.. runs.Where(run => run.View.Plane.Points.Length > 0)];

    /// <summary>Every name that the figures of any comparison may have.</summary>
    public static IEnumerable<string> AllNames =>
        [
            OverlayName,
            CurvesName,
            RatesName,
            GainsName,
            RatesName + ForetoldSuffix,
            GainsName + ForetoldSuffix,
            .. Enumerable.Range(0, Figure.Palette.Count).Select(SingleName),
        ];

    /// <summary>Foretold rates never share a figure with measured ones.</summary>
    public IEnumerable<NamedFigure> Rates() =>
        runs.Where(run => run.Rates is not null)
            .GroupBy(run => run.IsForetold)
            .OrderBy(alike => alike.Key)
            .SelectMany(alike => RatesAndGains([.. alike], isForetold: alike.Key));

    public IEnumerable<NamedFigure> Overlay()
    {
        if (_withPoints is not [var first, ..])
        {
            yield break;
        }

        var layers = (
            from run in _withPoints
            let degrees = run == first ? 0 : PointAlignment.DegreesOnto(PointsOf(first), PointsOf(run))
            select (Run: run, Degrees: degrees, Points: PointAlignment.Turned(PointsOf(run), degrees))
        ).ToArray();
        Figure figure = Plane(layers.SelectMany(layer => layer.Points));
        foreach ((ComparedRun run, int degrees, Complex[] points) in layers)
        {
            string turn = degrees == 0 ? "" : Invariant($", turned by {degrees:0;−0}°");
            AddPoints(figure, Legend(run) + turn, run, points, opacity: layers.Length > 1 ? 0.7 : 1);
        }

        string turned = layers.Any(layer => layer.Degrees != 0) ? $", turned to fit {first.Letter}" : "";
        yield return new NamedFigure(OverlayName, $"Constellations{turned}{Sizes(_withPoints)}", figure);
    }

    /// <summary>Each constellation by itself, at its own angle and on one scale.</summary>
    public IEnumerable<NamedFigure> Singles()
    {
        foreach (ComparedRun run in _withPoints.Length > 1 ? _withPoints : [])
        {
            Figure figure = Plane(_withPoints.SelectMany(PointsOf));
            AddPoints(figure, Legend(run), run, PointsOf(run), opacity: 1);
            yield return new NamedFigure(SingleName(run.Place), $"{run.Letter} by itself{Sizes([run])}", figure);
        }
    }

    public IEnumerable<NamedFigure> Curves()
    {
        var curves = (
            from run in runs
            from curve in run.View.Rates.Curves
            where curve is { Role: CurveRole.Rate, Points.Length: > 0 }
            select (Run: run, curve.Points, curve.IsDots)
        ).ToArray();
        if (curves.Length == 0)
        {
            yield break;
        }

        // As in a run's report, the first steep iterations may leave the axis.
        double low = curves.Min(curve => Math.Max(curve.Run.View.Rates.Range.Low, curve.Points.Min(at => at.Mean)));
        double high = curves.Max(curve => curve.Points.Max(at => at.Mean));
        double[] lengths = [.. curves.Select(curve => curve.Points[^1].Iteration)];
        var figure = new Figure("Iteration", "Training rate, bit/symbol")
        {
            YRange = FigureRange.Around([low, high]),
            LogX = lengths.Max() > LogRatio * lengths.Min(),
        };
        foreach ((ComparedRun run, CurvePoint[] points, bool isDots) in curves)
        {
            bool isOnTwin = run.IsForetold || run.Manifest.Training?.Replay is not null;
            string kind =
                run.Manifest.IsTracking ? ", in service"
                : run.Manifest.Training?.Replay?.DirectAfter is { } last ? Invariant($", foretold up to {last}")
                : isOnTwin ? ", foretold"
                : "";
            IEnumerable<double> xs = points.Select(point => point.Iteration),
                ys = points.Select(point => point.Mean);
            if (isDots)
            {
                figure.Points(Legend(run) + kind, xs, ys, radius: 3, colour: run.Colour, shape: ShapeOf(run));
            }
            else
            {
                figure.Line(Legend(run) + kind, xs, ys, dashed: isOnTwin, opacity: 0.85, run.Colour);
            }
        }

        yield return new NamedFigure(CurvesName, "Learning curves", figure);
    }

    private static IEnumerable<NamedFigure> RatesAndGains(ComparedRun[] tested, bool isForetold)
    {
        (string suffix, string basis) = isForetold ? (ForetoldSuffix, ", foretold") : ("", "");
        string[] metrics = [.. tested.Select(run => run.Rates!.Heading).Distinct()];
        string[] letters = [.. tested.Select(run => run.Letter)];
        string metric = metrics is [var only] ? only : "Rate";
        var rates = new Figure("Run", $"{metric}{basis}, bit/symbol") { XNames = letters };
        string gain = isForetold ? "Foretold gain" : "Gain over the rival";
        Figure gains = new Figure("Run", $"{gain}, bit/symbol") { XNames = letters }.Level("", 0, Figure.Grey);
        foreach ((int x, ComparedRun run) in tested.Index())
        {
            ComparedRates own = run.Rates!;
            string name = metrics.Length == 1 ? Legend(run) : $"{Legend(run)} ({own.Heading})";
            AddBar(rates, name, own.RivalRate is null ? x : x - Aside, own.Rate, run.Colour, ShapeOf(run));
            AddBar(gains, name, x, own.GainOverRival, run.Colour, ShapeOf(run));
        }

        foreach ((int x, ComparedRun run) in tested.Index())
        {
            string name = rates.Series.Any(series => series.Colour == Figure.Grey) ? "" : "Each run's rival";
            AddBar(rates, name, x + Aside, run.Rates!.RivalRate, Figure.Grey, ShapeOf(run));
        }

        yield return new NamedFigure(RatesName + suffix, $"Rates in the test{basis}", rates);
        if (tested.Any(run => run.Rates!.GainOverRival is not null))
        {
            yield return new NamedFigure(GainsName + suffix, $"Gain over each run's own rival{basis}", gains);
        }
    }

    private static void AddBar(Figure figure, string name, double x, Estimate? rate, string colour, FigureShape shape)
    {
        if (rate is not null)
        {
            figure.ErrorBars(name, [x], [rate.Mean], [rate.Ci95 ?? double.NaN], colour: colour, shape: shape);
        }
    }

    // One series for each size. The largest gives the legend its mark.
    private static void AddPoints(Figure figure, string name, ComparedRun run, Complex[] points, double opacity)
    {
        double radius = (points.Length > 128 ? 2.5 : 5) * EqualAreaScale(ShapeOf(run));
        IEnumerable<IGrouping<double, Complex>> bySize = points
            .Zip(run.View.Plane.Sizes)
            .GroupBy(point => point.Second, point => point.First);
        foreach (IGrouping<double, Complex> alike in bySize.OrderByDescending(group => group.Key))
        {
            figure.Points(
                name,
                alike.Select(point => point.Real),
                alike.Select(point => point.Imaginary),
                radius * alike.Key,
                opacity,
                run.Colour,
                ShapeOf(run)
            );
            name = "";
        }
    }

    // Area shows probability, so each shape must cover as much as a circle does.
    private static double EqualAreaScale(FigureShape shape) =>
        shape switch
        {
            FigureShape.Circle => 1,
            FigureShape.Square => Math.Sqrt(Math.PI / 4),
            _ => Math.Sqrt(Math.PI / 2),
        };

    private static Figure Plane(IEnumerable<Complex> points)
    {
        double reach = 1.1 * points.Max(point => Math.Max(Math.Abs(point.Real), Math.Abs(point.Imaginary)));
        return new Figure("In-phase", "Quadrature") { Square = true, YRange = new FigureRange(-reach, reach) };
    }

    private static Complex[] PointsOf(ComparedRun run) =>
        [.. run.View.Plane.Points.Chunk(2).Select(pair => new Complex(pair[0], pair[^1]))];

    private static string Sizes(ComparedRun[] shown) =>
        shown.Any(run => run.View.Plane.IsShaped) ? ". Area shows probability" : "";

    private static FigureShape ShapeOf(ComparedRun run) =>
        (FigureShape)(run.Place % Enum.GetValues<FigureShape>().Length);

    private static string Legend(ComparedRun run) => $"{run.Letter}: {RunComparison.Shortened(run.Name, LongestName)}";

    private static string SingleName(int place) => $"constellation-{ComparedRun.LetterAt(place)}";
}
