namespace LabCkf.Runs;

/// <summary>The one rate that stands for a run: the kind that it was trained for, as a real receiver gets it.</summary>
internal static class QuotedRate
{
    /// <summary>The same choice as a test makes for the gain over the rival.</summary>
    public static Metric MetricOf(RunManifest run, TestResults results)
    {
        // An evaluation's settings lack the objective that it has taken from a run.
        if (StandardMetrics.All.FirstOrDefault(metric => metric.Key == results.GainOverRival?.Metric) is { } ofGain)
        {
            return ofGain;
        }

        if (run.Settings["objective"]?.ToString() == "gmi" && results.Find(StandardMetrics.Gmi.Key) is not null)
        {
            return StandardMetrics.Gmi;
        }

        bool isForDecoder = run.Settings["receiver"]?.ToString() is "network" or "recurrent";
        return isForDecoder && results.Find(StandardMetrics.NetworkMi.Key) is not null
            ? StandardMetrics.NetworkMi
            : StandardMetrics.Mi;
    }
}
