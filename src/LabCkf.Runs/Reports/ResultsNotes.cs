using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>The sentences under the table of results.</summary>
internal static class ResultsNotes
{
    /// <summary>Measured in alternating captures. A result that needs pilots is compared only with them.</summary>
    public static IEnumerable<(string Name, Estimate Gain, bool IsBitwise)> Gains(this TestResults results)
    {
        bool needsPilots = results.Has(SlipHandling.PilotAided);
        (string Name, Estimate? Gain, bool IsBitwise)[] all =
        [
            ("Gain over QAM", needsPilots ? null : results.GainOverQam, false),
            ("Gain over slip-free QAM", needsPilots ? null : results.GainOverSlipFreeQam, false),
            ("Gain over pilot-aided QAM", results.GainOverPilotAidedQam, false),
            ("GMI gain over pilot-aided QAM", results.GmiGainOverPilotAidedQam, true),
        ];
        return all.Where(each => each.Gain is not null).Select(each => (each.Name, each.Gain!, each.IsBitwise));
    }

    public static IEnumerable<string> Notes(this TestResults results)
    {
        foreach (string sentence in results.Twin?.Describe() ?? [])
        {
            yield return sentence;
        }

        var table = new ResultsTable(results);
        foreach (string sentence in WhatToQuote(results, table))
        {
            yield return sentence;
        }

        IReadOnlyList<ResultRow> rows = table.Scored;
        ResultRow[] constellations = [.. rows.Where(row => row.Slips == SlipHandling.None)];
        foreach (ResultRow row in constellations)
        {
            if (Choices(row.Score) is [_, ..] choices)
            {
                yield return $"{row.Constellation} has {string.Join(" and ", choices)}.";
            }

            if (row.Score.Tuned is { } tuned)
            {
                yield return $"{row.Constellation} was scored at {tuned.Describe()}.";
            }
        }

        string kind =
            results.IsForetold ? "replayed"
            : results.Recorded is null ? "fresh"
            : "recorded";
        string symbols = Invariant($"{results.Test.Symbols} {kind} symbols");
        yield return results.PerPolarisation is { } both ? TwoPolarisations(results.Test.Runs / 2, symbols, both)
        : results.Test.Runs == 1 ? $"One run of {symbols}, which gives no confidence interval."
        : Invariant($"Mean and 95% confidence interval over {results.Test.Runs} runs of {symbols}.");
        if (results.Test.Captures is > 1 and var captures)
        {
            yield return Invariant($"Each run is the mean of {captures} captures of one upload.");
        }

        string[] peaks =
        [
            .. from row in constellations
            where row.Score.PaprDb is not null
            select Invariant($"{row.Constellation} {Math.Abs(row.Score.PaprDb!.Value):F2} dB"),
        ];
        if (peaks.Length > 0)
        {
            yield return $"Peak-to-average power of the points: {string.Join(", ", peaks)}.";
        }

        ResultRow[] aided = [.. rows.Where(row => row.Slips == SlipHandling.PilotAided)];
        if (aided is [var first, ..])
        {
            string spacings = aided.All(row => row.Score.PilotSpacing == first.Score.PilotSpacing)
                ? Invariant($"{first.Score.PilotSpacing}")
                : string.Join(
                    " and ",
                    aided.Select(row => Invariant($"{row.Score.PilotSpacing} ({row.Constellation})"))
                );
            yield return $"Pilot-aided rates undo cycle slips using one known symbol in {spacings}, "
                + "whose cost is taken off MI and GMI.";
        }

        if (rows.Any(row => row.Slips == SlipHandling.SlipFree))
        {
            yield return "Slip-free rates undo cycle slips using the true phase, which no real receiver can do.";
        }

        if (rows.Any(row => row[StandardMetrics.Mi.Key]!.Mean < 0))
        {
            yield return "Each rate is a lower bound. One below zero means that this receiver decodes nothing, "
                + "as when phase recovery cannot lock.";
        }
    }

    private static IEnumerable<string> WhatToQuote(TestResults results, ResultsTable table)
    {
        string verb = results.IsForetold ? "Compare" : "Quote";
        if (table.Rival is { } rival)
        {
            string others = table.Scored.Count > 2 ? " The other rows are for reference." : "";
            yield return $"{verb} the rows \"{table.Own.Name}\" and \"{rival.Name}\". "
                + $"The gain over the rival is their difference.{others}";
            yield break;
        }

        if (table.Own.Slips == SlipHandling.PilotAided && !results.IsForetold)
        {
            yield return $"Quote the row \"{table.Own.Name}\", which is what a real receiver gets.";
        }

        // Of the gains in one metric, the last is over the QAM that is fairest to compare with.
        foreach (var ofMetric in results.Gains().GroupBy(gain => gain.IsBitwise))
        {
            (string name, Estimate gain, _) = ofMetric.Last();
            string doubt = gain.IsSignificant ? "" : ", which this test cannot tell from zero";
            yield return $"{name}, in alternating captures: {gain} bit/symbol{doubt}.";
        }

        ScoreResult? baseline = results.Baselines?.GetValueOrDefault("qam");
        if (table.Scored.FirstOrDefault(row => ReferenceEquals(row.Score, baseline)) is { } qam)
        {
            string advice = IsBeaten(results, table.Own, qam)
                ? "The result is beaten by QAM. Train for longer (--iterations), or with --shaping joint. "
                : "";
            yield return $"{advice}No rival was measured, and shaped QAM may beat plain QAM. "
                + "Before you quote a gain, score the run with labckf evaluate --rival.";
        }
    }

    /// <summary>In every rate that both have, and by more than their intervals.</summary>
    private static bool IsBeaten(TestResults results, ResultRow own, ResultRow other) =>
        results
            .Metrics()
            .Where(metric => metric.IsRate)
            .Select(metric => (Own: own[metric.Key], Other: other[metric.Key]))
            .Where(rates => rates is (not null, not null))
            .All(rates => rates.Own!.Mean + rates.Own.Ci95 < rates.Other!.Mean - rates.Other.Ci95);

    private static string TwoPolarisations(int runsEach, string symbols, PolarisationResults both)
    {
        string copies = both.AreCopies ? " Y is a copy of X, scored on its own." : "";
        string runs =
            runsEach == 1
                ? $"One run of {symbols} on each, which gives no confidence interval."
                : Invariant($"Mean and 95% confidence interval over {runsEach} runs of {symbols} on each.");
        return $"Rates are per polarisation, and the mean of X and Y.{copies} {runs}";
    }

    private static string[] Choices(ScoreResult score)
    {
        string?[] choices =
        [
            score.EntropyBits is { } bits ? Invariant($"an entropy of {bits:F3} bit/symbol") : null,
            score is RivalResult { Exponent: > 0 and var exponent } ? Invariant($"the exponent {exponent:G4}") : null,
        ];
        return [.. choices.OfType<string>()];
    }
}
