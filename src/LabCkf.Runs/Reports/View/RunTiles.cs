using System.Globalization;
using System.Text.Json.Nodes;
using static System.FormattableString;

namespace LabCkf.Runs;

/// <param name="IsStale">Measured on a link that may since have changed.</param>
internal sealed record HeadlineTile(string Label, string Figure, string Detail, bool IsStale = false);

/// <summary>The headline figures: the test's once there is one, and until then the latest that were logged.</summary>
internal static class RunTiles
{
    private const int MostRates = 5;
    private const double MovedBits = 0.2;

    public static IEnumerable<HeadlineTile> Of(RunFacts run)
    {
        IEnumerable<HeadlineTile> rates =
            run.Results is { } table ? Tested(run, table)
            : run.IsTracking ? InService(run)
            : SoFar(run);
        if (!run.IsTracking || run.Work["net_gain_bits"] is null)
        {
            return rates;
        }

        string cost = Invariant($"bit/symbol, net of {100 * RunFacts.Number(run.Work["probe_share"]):0}% probes");
        return rates.Append(
            new HeadlineTile("Mean gain over the start", Signed(RunFacts.Number(run.Work["net_gain_bits"])), cost)
        );
    }

    private static IEnumerable<HeadlineTile> Tested(RunFacts run, ResultsTable table)
    {
        static HeadlineTile Of(string name, JsonNode rate, string kind) =>
            new(
                name,
                Text(RunFacts.Number(rate["mean"]), "0.000"),
                (rate["ci95"] is { } half ? $"± {ResultsTable.Bits(half)} " : "") + $"bit/symbol, {kind}"
            );

        IEnumerable<HeadlineTile> gains = table
            .Gains.Where(gain => gain.Name.StartsWith("GMI", StringComparison.Ordinal) == run.IsBitwise)
            .TakeLast(1)
            .Select(gain => Of(gain.Name, gain.Gain, run.IsBitwise ? "GMI" : "MI"));
        return RateChart
            .TestRates(run)
            .Take(MostRates)
            .Select(rate => Of(rate.Name, rate.Rate, run.IsBitwise ? "GMI" : "MI"))
            .Concat(gains);
    }

    private static IEnumerable<HeadlineTile> InService(RunFacts run)
    {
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
        bool hasMoved = Math.Abs(run.Events.Latest("iteration.rate") - run.Events.Latest("reference.rate")) > MovedBits;
        (string name, string curve) = RateChart.Qam(run);
        return
        [
            LastMeasured("In service", "iteration.rate", isStale: false),
            LastMeasured("Frozen start", "reference.start_rate", hasMoved),
            LastMeasured(name, curve, hasMoved),
        ];
    }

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
            yield return new HeadlineTile("Difference", Signed(result - qam), "bit/symbol, in the same noise");
        }
        else if (run.Manifest.IsTraining)
        {
            yield return new HeadlineTile("Training frames", Bits(run.Events.Latest("iteration.rate")), "bit/symbol");
        }
    }

    private static string Bits(double value) => Text(value, "0.00");

    private static string Signed(double value) => Text(value, "+0.00;-0.00;0.00");

    private static string Text(double value, string format) =>
        double.IsFinite(value) ? value.ToString(format, CultureInfo.InvariantCulture).Replace('-', '−') : "–";
}
