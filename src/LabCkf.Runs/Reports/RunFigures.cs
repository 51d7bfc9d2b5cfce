namespace LabCkf.Runs;

/// <summary>A run's figures, for its report and for a paper. Each is null where the run has nothing for it.</summary>
internal sealed class RunFigures(RunView view)
{
    private const string Blue = "#0072b2";
    private const string Vermilion = "#d55e00";
    private const string Grey = "#7a8494";

    private static readonly string[] SpareColours = ["#cc79a7", "#e69f00", "#56b4e9"];

    private readonly double _reach = view.Plane.Reach;

    public Figure? Constellation =>
        view.Plane.Points is { Length: > 0 } points
            ? AddPoints(
                Plane(_reach),
                $"{points.Length / 2} points at unit mean power"
                    + (view.Plane.IsShaped ? "; area shows probability" : ""),
                radius: points.Length > 128 ? 3 : 4.5,
                Blue
            )
            : null;

    public Figure? Cloud =>
        view.Plane is { Cloud: { Length: > 0 } cloud, Points: var points }
            ? AddPoints(
                Plane(_reach)
                    .Points($"{cloud.Length / 2} received symbols", I(cloud), Q(cloud), radius: 1.3, opacity: 0.3),
                "Sent",
                radius: points.Length > 128 ? 2.2 : 3.4,
                Vermilion
            )
            : null;

    public Figure? Link =>
        view.Link.Trend is { } trend
            ? AddCurve(
                new Figure("Iteration", trend.Name) { Wide = true, YRange = view.Link.TrendRange },
                trend with
                {
                    Name = "",
                }
            )
            : null;

    /// <summary>The way that each point went.</summary>
    /// <param name="ends">Whether to mark where they started and ended.</param>
    public Figure? History(bool ends)
    {
        const int MostSteps = 60;
        if (view.History.Count < 2)
        {
            return null;
        }

        double[][] steps =
        [
            .. Spread(view.History, MostSteps).Select(entry => entry.Constellation.Coordinates.ToArray()),
        ];
        Figure figure = Plane(Math.Max(_reach, 1.1 * steps.Max(step => step.Max(Math.Abs))));
        for (int point = 0; point < steps.Min(step => step.Length); point += 2)
        {
            figure.Line(
                point == 0 ? "Path" : "",
                steps.Select(step => step[point]),
                steps.Select(step => step[point + 1]),
                opacity: 0.55,
                colour: Grey
            );
        }

        return !ends
            ? figure
            : figure
                .Points("Start", I(steps[0]), Q(steps[0]), radius: 2, colour: Grey)
                .Points("End", I(steps[^1]), Q(steps[^1]), radius: 3.5, colour: Blue);
    }

    public Figure? Rate(bool wide)
    {
        RateChart chart = view.Rates;
        if (chart.Curves.Count == 0)
        {
            return null;
        }

        var figure = new Figure("Iteration", chart.Label) { Wide = wide, YRange = chart.Range };
        foreach (RunCurve curve in chart.Curves.Where(curve => !curve.IsExtra))
        {
            AddCurve(figure, curve);
        }

        var spare = new Queue<string>(SpareColours);
        foreach (RateLevel level in chart.Levels)
        {
            bool isFirstOfRole = chart.Levels.First(other => other.Role == level.Role) == level;
            figure.Level(
                level.Name,
                level.Bits,
                !isFirstOfRole && spare.TryDequeue(out string? own) ? own : ColourOf(level.Role)
            );
        }

        return figure;
    }

    /// <summary>At most so many, evenly, with the first and the last.</summary>
    public static IEnumerable<T> Spread<T>(IReadOnlyList<T> all, int most) =>
        all.Count <= most ? all : Enumerable.Range(0, most).Select(n => all[n * (all.Count - 1) / (most - 1)]);

    // One series for each size. The largest gives the legend its mark.
    private Figure AddPoints(Figure figure, string name, double radius, string colour)
    {
        double[] points = view.Plane.Points,
            sizes = view.Plane.Sizes;
        foreach (
            IGrouping<double, int> alike in Enumerable
                .Range(0, sizes.Length)
                .GroupBy(point => sizes[point])
                .OrderByDescending(group => group.Key)
        )
        {
            figure.Points(
                name,
                alike.Select(point => points[2 * point]),
                alike.Select(point => points[(2 * point) + 1]),
                radius * alike.Key,
                colour: colour
            );
            name = "";
        }

        return figure;
    }

    private static Figure AddCurve(Figure figure, RunCurve curve)
    {
        double[] xs = [.. curve.Points.Select(point => point.Iteration)],
            ys = [.. curve.Points.Select(point => point.Mean)];
        if (curve.IsDots)
        {
            return figure.Points(
                curve.Name,
                xs,
                ys,
                radius: xs.Length > 50 ? 2.5
                    : curve.IsMarks ? 4.5
                    : 3.5,
                colour: ColourOf(curve.Role),
                shape: ShapeOf(curve.Role)
            );
        }

        figure.Line(curve.Name, xs, ys, colour: ColourOf(curve.Role));
        return curve.HasBand
            ? figure.Band("", xs, curve.Points.Select(point => point.Low), curve.Points.Select(point => point.High))
            : figure;
    }

    private static string ColourOf(CurveRole role) =>
        role switch
        {
            CurveRole.Rate => Blue,
            CurveRole.Result or CurveRole.Promotion => "#009e73",
            CurveRole.Qam => Vermilion,
            CurveRole.Rollback => "#cc79a7",
            CurveRole.Fault => "#000000",
            _ => Grey,
        };

    private static FigureShape ShapeOf(CurveRole role) =>
        role switch
        {
            CurveRole.Qam => FigureShape.Square,
            CurveRole.Promotion => FigureShape.TriangleUp,
            CurveRole.Rollback => FigureShape.TriangleDown,
            CurveRole.Fault => FigureShape.Diamond,
            _ => FigureShape.Circle,
        };

    private static Figure Plane(double reach) =>
        new("In-phase", "Quadrature") { Square = true, YRange = new FigureRange(-reach, reach) };

    private static IEnumerable<double> I(double[] pairs) => pairs.Where((_, n) => n % 2 == 0);

    private static IEnumerable<double> Q(double[] pairs) => pairs.Where((_, n) => n % 2 == 1);
}
