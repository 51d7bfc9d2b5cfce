using static System.FormattableString;

namespace LabCkf.Runs;

/// <param name="NeedsAttention">Worth a look, though the run goes on.</param>
internal sealed record LinkReading(string Label, string Text, bool NeedsAttention = false)
{
    /// <summary>Measured before the run paused or fell silent.</summary>
    public bool IsStale { get; init; }
}

/// <summary>The bench's health, or what is known of any other channel.</summary>
/// <param name="Trend">The SNR, or else the first parameter that drifts or is tuned, over the run.</param>
internal sealed record LinkReadings(string Title, IReadOnlyList<LinkReading> Readings, RunCurve? Trend)
{
    private const double NotableClippedFraction = 1e-3;
    private const string PowerKey = "received_power_dbm";

    private static readonly (string Key, Func<double, LinkReading> Read)[] Health =
    [
        ("snr_db", value => new("SNR", Invariant($"{value:0.0} dB"))),
        (PowerKey, value => new("Received power", Invariant($"{value:0.00} dBm"))),
        ("frequency_offset_hz", value => new("Frequency offset", Hertz(value))),
        ("linewidth_hz", value => new("Linewidth", Hertz(value))),
        ("clock_offset_ppm", value => new("Clock offset", Invariant($"{value:0.0} ppm"))),
        ("dac_clipped_fraction", value =>
            new("DAC clipping", Invariant($"{100 * value:0.000}%"), value > NotableClippedFraction)
        ),
        ("scope_clipped_fraction", value =>
            new("Scope clipping", Invariant($"{100 * value:0.000}%"), value > NotableClippedFraction)
        ),
    ];

    /// <summary>At least 3% either way, so that a steady link looks steady.</summary>
    public FigureRange TrendRange =>
        FigureRange.Around(
            (Trend?.Points ?? []).SelectMany(point =>
                new[] { point.Low, point.High, 0.97 * point.Mean, 1.03 * point.Mean }
            )
        );

    public static LinkReadings Of(RunFacts run, RunProgress progress)
    {
        string[] parameters =
        [
            .. run.Events.Curves.Keys.Where(key =>
                key.StartsWith("link.", StringComparison.Ordinal) || key.StartsWith("tuned.", StringComparison.Ordinal)
            ),
        ];
        string? trend = run.Events.Curves.ContainsKey("health.snr_db") ? "health.snr_db" : parameters.FirstOrDefault();

        // They are still read while the run is paused from the monitor.
        bool areOthersStale = progress.State == "silent" || run.Events.IsPaused;
        return new LinkReadings(
            run.IsOnBench ? "Bench health" : "Channel",
            [
                .. Measured(run, progress),
                .. OfOtherInstruments(run).Select(reading => reading with { IsStale = areOthersStale }),
                .. parameters.Select(key => new LinkReading(
                    LabelOf(run, key),
                    Invariant($"{run.Events.Latest(key):G4}")
                )),
                .. Counts(run),
            ],
            trend is null ? null : new RunCurve(LabelOf(run, trend), CurveRole.Rate, run.Events.Curves[trend].Points)
        );
    }

    /// <param name="curve">Its group and its key, such as "tuned.bias.i_v".</param>
    private static string LabelOf(RunFacts run, string curve)
    {
        string key = curve[(curve.IndexOf('.', StringComparison.Ordinal) + 1)..];
        if (!key.All(letter => char.IsLetterOrDigit(letter) || letter is '_' or '.'))
        {
            return key;
        }

        // On a bench the first part names an instrument, which the label must keep, as it does under [set].
        return SettingLabel.Of(run.IsOnBench && !RecoverySettings.Owns(key) ? $"set.{key}" : key).Heading;
    }

    private static IEnumerable<LinkReading> Measured(RunFacts run, RunProgress progress) =>
        from row in Health
        let value = run.Live.Health is { } now
            ? RunFacts.Number(now.ToJson()[row.Key])
            : run.Events.Latest($"health.{row.Key}")
        where double.IsFinite(value)
        // The meter is still read in a pause, to see the light come back.
        let isFresh = !progress.IsStalled || (progress.State == "paused" && row.Key == PowerKey)
        select row.Read(value) with
        {
            IsStale = !isFresh,
        };

    private static IEnumerable<LinkReading> OfOtherInstruments(RunFacts run)
    {
        const string Group = "readings.";
        IEnumerable<(string Key, double? Value)> logged =
            from curve in run.Events.Curves.Keys
            where curve.StartsWith(Group, StringComparison.Ordinal)
            select (curve[Group.Length..], (double?)run.Events.Latest(curve));
        return from each in run.Live.Health?.Readings?.Select(live => (live.Key, live.Value)) ?? logged
            select new LinkReading(
                LabelOf(run, Group + each.Key),
                each.Value is { } value ? Invariant($"{value:G5}") : "out of range"
            );
    }

    private static IEnumerable<LinkReading> Counts(RunFacts run)
    {
        (double seconds, double symbols, double queries, double uploads) = run.Events.Totals;
        if (run.Events.Iteration > 0 && double.IsFinite(seconds + symbols + queries))
        {
            yield return uploads > 0
                ? new LinkReading(run.IsTracking ? "Uploads" : "Uploads in training", Invariant($"{uploads:0}"))
                : new LinkReading("Queries", Invariant($"{queries:0}"));
            yield return new LinkReading(
                "Symbols",
                symbols < 1e6 ? Invariant($"{symbols:0}")
                    : symbols < 1e9 ? Invariant($"{symbols / 1e6:0.0} million")
                    : Invariant($"{symbols / 1e9:0.00} billion")
            );
            yield return new LinkReading("Time spent", RunProgress.Duration(seconds));
            double each = seconds / run.Events.Iteration;
            yield return new LinkReading(
                "Per iteration",
                each < 0.999 ? Invariant($"{1e3 * each:G3} ms") : Invariant($"{each:0.0} s")
            );
        }

        // A thinned log has lost its oldest messages, so these come from run.json.
        if (run.Manifest.Tracking is { } tracking)
        {
            yield return new LinkReading(
                "Promotions, rollbacks",
                Invariant($"{tracking.Promotions}, {tracking.Rollbacks}")
            );
        }

        long Count(string kind) => run.Events.MessageCounts.GetValueOrDefault(kind);
        bool hadTrouble = Count("fault") + Count("retry") + run.Events.DarkPauses > 0;
        if (run.IsOnBench || hadTrouble)
        {
            yield return new LinkReading(
                "Faults, retries, light lost",
                Invariant($"{Count("fault")}, {Count("retry")}, {run.Events.DarkPauses}"),
                hadTrouble
            );
        }
    }

    private static string Hertz(double value) =>
        Math.Abs(value) switch
        {
            >= 1e9 => Invariant($"{value / 1e9:0.00} GHz"),
            >= 1e6 => Invariant($"{value / 1e6:0.0} MHz"),
            >= 1e3 => Invariant($"{value / 1e3:0} kHz"),
            _ => Invariant($"{value:0} Hz"),
        };
}
