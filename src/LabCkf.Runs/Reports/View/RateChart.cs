namespace LabCkf.Runs;

/// <summary>What a curve is, which settles how the monitor and the report draw it.</summary>
internal enum CurveRole
{
    /// <summary>The training frames, or the constellation in service: a value in most iterations.</summary>
    Rate,
    Result,
    Qam,
    Start,
    Other,
    Promotion,
    Rollback,
    Fault,
}

internal sealed record RunCurve(string Name, CurveRole Role, CurvePoint[] Points)
{
    private const int MostDots = 100;

    /// <summary>Shown only when asked for, since it would stretch the axis or crowd it.</summary>
    public bool IsExtra { get; init; }

    public bool IsMarks => Role is CurveRole.Promotion or CurveRole.Rollback or CurveRole.Fault;

    /// <summary>
    /// A line through measurements that are far apart would claim to know what lay between, as across a step of the
    /// link.
    /// </summary>
    public bool IsDots =>
        IsMarks || Points.Length == 1 || (Points.Length <= MostDots && (Role != CurveRole.Rate || HasGaps));

    public bool HasBand => !IsDots && Points.Any(point => point.High > point.Low);

    private bool HasGaps => Points is [var first, .., var last] && last.Iteration - first.Iteration >= Points.Length;
}

internal sealed record RateLevel(string Row, CurveRole Role, double Bits)
{
    public string Name =>
        FormattableString.Invariant($"{Row}: {Bits:0.000}").Replace(": -", ": −", StringComparison.Ordinal);
}

/// <summary>The rate against QAM over a run.</summary>
/// <param name="Levels">From the final test of a training run.</param>
/// <param name="Note">How the curves were measured.</param>
internal sealed record RateChart(
    string Label,
    IReadOnlyList<RunCurve> Curves,
    IReadOnlyList<RateLevel> Levels,
    FigureRange Range,
    string Note
)
{
    private const double NearBits = 0.3;
    private const double LeastSpanBits = 0.05;
    private const string Slipping = ", slipping";

    public static RateChart Of(RunFacts run)
    {
        (string qamName, string qamCurve) = Qam(run);
        bool qamSlips = qamCurve != "reference.qam_rate",
            resultSlips = run.Events.Curves.ContainsKey("reference.rate_slip_free");
        (string Name, CurveRole Role, string Key)[] wanted =
        [
            (run.IsTracking ? "In service" : run.TrainingRateName, CurveRole.Rate, "iteration.rate"),
            (
                resultSlips ? "So far, slip-free" : "Result so far",
                CurveRole.Result,
                run.IsTracking ? ""
                : resultSlips ? "reference.rate_slip_free"
                : "reference.rate"
            ),
            (qamName, CurveRole.Qam, qamCurve),
            ("Frozen start", CurveRole.Start, "reference.start_rate"),
            ("Promotion", CurveRole.Promotion, "mark.promotion"),
            ("Rollback", CurveRole.Rollback, "mark.rollback"),
            ("Fault", CurveRole.Fault, "mark.fault"),
            ("So far, slipping", CurveRole.Other, resultSlips && !run.IsTracking ? "reference.rate" : ""),
            ("QAM, slipping", CurveRole.Other, qamSlips ? "reference.qam_rate" : ""),
            ("Probes", CurveRole.Other, "iteration.probe_rate"),
        ];

        // A simulated link stands still while it is trained on, so the final test says all that the short ones did, and
        // better.
        bool isSuperseded = !run.IsTracking && !run.IsOnBench && TestRates(run).Any(rate => IsQam(rate.Name));
        RunCurve[] curves =
        [
            .. wanted
                .Where(curve => run.Events.Curves.ContainsKey(curve.Key))
                .Select(curve => new RunCurve(curve.Name, curve.Role, run.Events.Curves[curve.Key].Points)
                {
                    IsExtra =
                        curve.Role == CurveRole.Other
                        || (isSuperseded && curve.Role is CurveRole.Result or CurveRole.Qam),
                }),
        ];

        // Training's first steep iterations, or a baseline far below such as slipping QAM, would flatten all the rest.
        // Any later drop shows whole.
        CurvePoint[] points = [.. curves.Where(curve => !curve.IsExtra).SelectMany(curve => curve.Points)];
        double settledFrom = run.IsTracking || curves.Length == 0 ? 0 : EndOfClimb(curves[0].Points);
        double floor =
            points
                .Where(point => point.Iteration >= settledFrom)
                .Select(point => point.Low)
                .DefaultIfEmpty(double.NegativeInfinity)
                .Min() - NearBits;
        string? qamRow = TestRates(run).Select(rate => rate.Name).LastOrDefault(IsQam);
        RateLevel[] levels =
            run.IsTracking || points.Length == 0
                ? []
                :
                [
                    .. TestRates(run)
                        .Select(
                            (rate, row) =>
                                new RateLevel(
                                    rate.Name,
                                    row == 0 ? CurveRole.Result
                                        : IsQam(rate.Name) ? CurveRole.Qam
                                        : CurveRole.Start,
                                    rate.Rate.Mean
                                )
                        )
                        .Where(
                            (level, row) =>
                                row == 0
                                || (level.Bits > floor && !level.Row.EndsWith(Slipping, StringComparison.Ordinal))
                                || level.Row == qamRow
                        )
                        .OrderBy(level => level.Role != CurveRole.Result)
                        .ThenByDescending(level => level.Bits),
                ];
        double[] shown =
        [
            .. points.SelectMany(point => new[] { point.Low, point.High }).Where(bits => bits > floor),
            .. levels.Select(level => level.Bits),
        ];
        FigureRange range = FigureRange.Around(shown.Length == 0 ? shown : [.. shown, shown.Max() - LeastSpanBits]);
        return new RateChart(
            $"{(run.IsBitwise ? "GMI" : "Rate")}{(run.IsForetold ? " foretold" : "")}, bit/symbol",
            curves,
            levels,
            range,
            NoteOn(run, [.. curves.Where(curve => !curve.IsExtra)], levels.Length > 0)
        );
    }

    /// <summary>
    /// Where QAM can slip it is taken slip-free, which is the harder baseline and does not depend on how long a frame
    /// is.
    /// </summary>
    public static (string Name, string Curve) Qam(RunFacts run) =>
        run.Events.Curves.ContainsKey("reference.qam_rate_slip_free")
            ? ("QAM, slip-free", "reference.qam_rate_slip_free")
            : ("QAM", "reference.qam_rate");

    /// <summary>
    /// The test's rates of the kind that was trained for, the result's first. Where there are pilots, the slipping rate
    /// is left to the table.
    /// </summary>
    public static IEnumerable<(string Name, Estimate Rate)> TestRates(RunFacts run) =>
        from row in run.Manifest.Results is { } results ? new ResultsTable(results).Scored : []
        where row.Slips != SlipHandling.None || !row.Score.Has(SlipHandling.PilotAided)
        let rate = row[run.Objective.Key]
        where rate is not null
        select (row.Name, rate);

    private static bool IsQam(string row) => row.StartsWith("QAM", StringComparison.Ordinal);

    // The first iteration that comes near the usual rate of the run's first third, so that a later rise or fall hides
    // nothing before it.
    private static double EndOfClimb(CurvePoint[] rates)
    {
        double[] early = [.. rates.Take(Math.Max(20, rates.Length / 3)).Select(point => point.Mean).Order()];
        return rates.First(point => point.Mean >= early[early.Length / 2] - NearBits).Iteration + 1;
    }

    private static string NoteOn(RunFacts run, RunCurve[] curves, bool hasLevels)
    {
        string?[] sentences =
        [
            hasLevels ? $"Dashed lines are the final test{(run.IsForetold ? " on the twin" : "")}." : null,
            run.IsTracking || curves.Length == 0
                ? null
                : "Training frames are short and probe around the result, so their rate differs from a test's.",
            run.IsTracking || curves.All(curve => curve.Role != CurveRole.Qam) ? null
            : run.IsOnBench
                ? "The result so far and QAM are estimates: "
                    + "each is replayed through the noise and carrier phase of a training capture."
            : "The result so far and QAM are short tests with the Gaussian receiver.",
            (run.Manifest.Settings["tune"] ?? run.Manifest.Settings["predistortion"]) is not null
            && curves.Any(curve => curve.Role == CurveRole.Qam)
                ? "QAM's curve is at the settings tuned for the result; only its test is tuned for QAM."
                : null,
            curves.Any(curve => curve.HasBand)
                ? "The band spans the lowest and highest of the iterations merged into each point."
                : null,
        ];
        return string.Join(' ', sentences.OfType<string>());
    }
}
