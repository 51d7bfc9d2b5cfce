using System.Globalization;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <param name="IsStale">Measured on a link that may since have changed.</param>
internal sealed record HeadlineTile(string Label, string Figure, string Detail, bool IsStale = false)
{
    /// <summary>It does worse than a baseline, now or over the run.</summary>
    public bool IsLosing { get; init; }
}

/// <summary>The headline figures: the test's once there is one, and until then the latest that were logged.</summary>
internal static class RunTiles
{
    private const int MostRates = 5;
    private const string SlipFree = ", slip-free";
    private const double MovedBits = 0.2;

    // Smaller shortfalls, of one measurement and of the run's mean, may be noise.
    private const double BehindBits = 0.05,
        MeanBehindBits = 0.005;

    public static IEnumerable<HeadlineTile> Of(RunFacts run)
    {
        IEnumerable<HeadlineTile> rates =
            run.Manifest.Results is { } results ? Tested(run, results)
            : run.IsTracking ? InService(run)
            : SoFar(run);
        if (run.Manifest.Tracking is not { NetGainBits: var netGainBits } tracking)
        {
            return rates;
        }

        string cost = Invariant($"bit/symbol, net of {100 * tracking.ProbeShare:0}% probes");
        bool hasLost = netGainBits < -MeanBehindBits;
        return rates
            .Select((tile, place) => place == 0 && hasLost ? tile with { IsLosing = true } : tile)
            .Append(new HeadlineTile("Mean gain over the start", Signed(netGainBits), cost) { IsLosing = hasLost });
    }

    private static IEnumerable<HeadlineTile> Tested(RunFacts run, TestResults results)
    {
        HeadlineTile Of(string name, Estimate rate, string? metric = null)
        {
            string interval = rate.Ci95 is { } half ? Invariant($"± {half:F3} ") : "";
            return new(
                results.IsForetold ? $"{name}, foretold" : name,
                Text(rate.Mean, "0.000"),
                $"{interval}bit/symbol, {metric ?? (run.IsBitwise ? "GMI" : "MI")}"
            );
        }

        // One tile for each constellation: the rate that a real receiver gets, where that was measured.
        (string Name, Estimate Rate)[] rows = [.. RateChart.TestRates(run)];
        bool IsAlsoPilotAided(string name) =>
            name.EndsWith(SlipFree, StringComparison.Ordinal)
            && rows.Any(row => row.Name == name[..^SlipFree.Length] + ", pilot-aided");
        IEnumerable<HeadlineTile> rates = rows.Where(row => !IsAlsoPilotAided(row.Name))
            .Take(MostRates)
            .Select(row => Of(row.Name, row.Rate));
        if (RivalVerdict.Of(results) is { } verdict)
        {
            HeadlineTile lead = Of(
                $"Gain over {results.Rival!.Name}",
                results.GainOverRival!,
                RivalVerdict.MetricOf(results)
            );
            return rates.Prepend(lead with { IsLosing = verdict.IsLoss });
        }

        var gains = results.Gains().Where(gain => gain.IsBitwise == run.IsBitwise).TakeLast(1);
        return rates.Concat(gains.Select(gain => Of(gain.Name, gain.Gain)));
    }

    private static IEnumerable<HeadlineTile> InService(RunFacts run)
    {
        double rateBits = run.Events.Latest("iteration.rate");
        HeadlineTile LastMeasured(string label, string key, bool isStale) =>
            run.Events.Curves.GetValueOrDefault(key) is { } known
                ? new(
                    label,
                    Bits(known.Latest),
                    Invariant(
                        $"{(isStale ? "before the rate moved" : "bit/symbol")}, iteration {known.LatestIteration}"
                    ),
                    isStale
                )
                : new(label, Bits(double.NaN), "not measured yet");

        // After a step, QAM from before it would seem to beat the constellation in service.
        bool IsStale(string baseline) => Math.Abs(rateBits - RateBeside(run, baseline)) > MovedBits;
        bool IsAhead(string baseline) =>
            !IsStale(baseline)
            && run.Events.Latest(baseline) > Math.Max(rateBits, RateBeside(run, baseline)) + BehindBits;
        const string Start = "reference.start_rate";
        (string qamName, string qam) = RateChart.Qam(run);
        HeadlineTile inService = LastMeasured("In service", "iteration.rate", isStale: false);
        string? leader =
            IsAhead(qam) ? "QAM"
            : IsAhead(Start) ? "the frozen start"
            : null;
        return
        [
            leader is null ? inService : inService with { IsLosing = true, Detail = $"bit/symbol, behind {leader}" },
            LastMeasured("Frozen start", Start, IsStale(Start)),
            LastMeasured(qamName, qam, IsStale(qam)),
        ];
    }

    /// <summary>The rate in service when this baseline was last measured. NaN if it never was.</summary>
    private static double RateBeside(RunFacts run, string baseline) =>
        run.Events.Curves.TryGetValue(baseline, out ThinnedCurve? known)
        && run.Events.Curves.TryGetValue("reference.rate", out ThinnedCurve? beside)
            ? beside.Points.MinBy(point => Math.Abs(point.Iteration - known.LatestIteration)).Mean
            : double.NaN;

    private static IEnumerable<HeadlineTile> SoFar(RunFacts run)
    {
        if (run.Events.Curves.TryGetValue("reference.rate", out ThinnedCurve? soFar))
        {
            // The gain is like for like: a symmetric result is taken slip-free, as QAM is.
            bool symmetric = run.Events.Curves.ContainsKey("reference.rate_slip_free");
            (string name, string curve) = RateChart.Qam(run);
            (double result, double qam) = (
                run.Events.Latest(symmetric ? "reference.rate_slip_free" : "reference.rate"),
                run.Events.Latest(curve)
            );
            string how = Invariant(
                $"bit/symbol, {(run.IsOnBench ? "estimate" : "short test")} at iteration {soFar.LatestIteration}"
            );
            yield return new HeadlineTile(symmetric ? "So far, slip-free" : "Result so far", Bits(result), how);
            yield return new HeadlineTile(name, Bits(qam), how);
            yield return new HeadlineTile("Lead over QAM", Signed(result - qam), "bit/symbol, in the same noise")
            {
                IsLosing = qam > result + BehindBits,
            };
        }
        else if (run.Manifest.IsTraining)
        {
            yield return new HeadlineTile(
                run.TrainingRateName,
                Bits(run.Events.Latest("iteration.rate")),
                "bit/symbol"
            );
        }
    }

    private static string Bits(double value) => Text(value, "0.00");

    private static string Signed(double value) => Text(value, "+0.00;-0.00;0.00");

    private static string Text(double value, string format) =>
        double.IsFinite(value) ? value.ToString(format, CultureInfo.InvariantCulture).Replace('-', '−') : "–";
}
