using System.Text;
using System.Text.Json.Nodes;

namespace LabCkf.Runs;

/// <summary>Chooses the lines of a log that are to stay, so that it covers the whole run in a bounded space.</summary>
internal static class LogThinning
{
    private const string ThinnedKind = "thinned";

    private enum Series
    {
        Iterations,
        References,
        Changes,
        Messages,
    }

    /// <summary>
    /// Keeps the newest lines of each series, and of the two curves an even sample of the older ones too.
    /// </summary>
    public static IEnumerable<string> Thin(IEnumerable<JsonObject> log, long bytes, DateTimeOffset now)
    {
        ILookup<Series, Line> series = log.Where(line => (string?)line["kind"] != ThinnedKind)
            .Select(
                (line, place) => new Line(place, SeriesOf(line), (int?)line["iteration"] ?? 0, RunFormat.ToLine(line))
            )
            .ToLookup(line => line.Series);
        IEnumerable<Line> kept =
        [
            .. Curve([.. series[Series.Iterations]], 0.5 * bytes),
            .. Curve([.. series[Series.References]], 0.1 * bytes),
            .. Newest([.. series[Series.Changes]], 0.25 * bytes),
            .. Newest([.. series[Series.Messages]], 0.15 * bytes),
        ];
        var notice = new RunEvent(EventKind.Thinned)
        {
            Time = now,
            Message = "Older lines have been thinned to keep this file within 'track.max_log_mb'.",
        };
        return kept.OrderBy(line => line.Place).Select(line => line.Text).Prepend(RunFormat.ToLine(notice.ToJson()));
    }

    private static Series SeriesOf(JsonObject line) =>
        (string?)line["kind"] switch
        {
            EventLog.IterationKind => Series.Iterations,
            EventLog.ReferenceKind => Series.References,
            _ => TrackingRecord.IsChange(line) ? Series.Changes : Series.Messages,
        };

    // The very last line always stays, since a resume goes by it.
    private static Line[] Newest(Line[] lines, double bytes)
    {
        int first = lines.Length;
        while (first > 0 && ((bytes -= lines[first - 1].Bytes) >= 0 || first == lines.Length))
        {
            first--;
        }

        return lines[first..];
    }

    // Strides are powers of two, so that the lines which one thinning kept are the ones that the next chooses from.
    private static IEnumerable<Line> Curve(Line[] lines, double bytes)
    {
        Line[] newest = Newest(lines, bytes / 2),
            older = lines[..^newest.Length];
        for (long stride = 2; older.Length > 1 && older.Sum(line => (long)line.Bytes) > bytes / 2; stride *= 2)
        {
            older = [.. older.DistinctBy(line => line.Iteration / stride)];
        }

        return older.Concat(newest);
    }

    private sealed record Line(int Place, Series Series, int Iteration, string Text)
    {
        public int Bytes { get; } = Encoding.UTF8.GetByteCount(Text);
    }
}
