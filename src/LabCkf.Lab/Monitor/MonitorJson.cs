using System.Text.Json;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>A view of a run as the page's script takes it. Only that script may rely on the layout.</summary>
internal static class MonitorJson
{
    private static readonly JsonSerializerOptions Style = new(JsonSerializerDefaults.Web);

    public static byte[] State(RunView view) =>
        JsonSerializer.SerializeToUtf8Bytes(
            new
            {
                view.Name,
                view.Manifest.Description,
                Started = view.Manifest.Created.UnixSeconds(),
                view.Progress,
                TimeLeft = view.Progress.SecondsLeft is { } seconds ? RunProgress.Duration(seconds) : null,
                view.Verdict,
                view.Tiles,
                view.Outputs,
                view.Controls,
                Rates = new
                {
                    view.Rates.Label,
                    view.Rates.Note,
                    Range = new[] { view.Rates.Range.Low, view.Rates.Range.High },
                    Curves = view.Rates.Curves.Select(Columns),
                    Levels = view.Rates.Levels.Select(level => new
                    {
                        level.Name,
                        Role = level.Role.ToString(),
                        level.Bits,
                    }),
                },
                Link = new
                {
                    view.Link.Title,
                    view.Link.Readings,
                    Trend = view.Link.Trend is { } trend ? Columns(trend) : null,
                    Range = new[] { view.Link.TrendRange.Low, view.Link.TrendRange.High },
                },
                Plane = new
                {
                    Points = Rounded(view.Plane.Points, 4),
                    Cloud = Rounded(view.Plane.Cloud, 3),
                    view.Plane.Sizes,
                    view.Plane.IsShaped,
                    view.Plane.Caption,
                    view.Plane.Reach,
                },
                History = view.History.Select(entry => entry.Iteration),
                view.Messages,
                view.MessageCount,
            },
            Style
        );

    public static byte[] History(RunView view) =>
        JsonSerializer.SerializeToUtf8Bytes(
            view.History.Select(entry => new
            {
                entry.Iteration,
                Points = Rounded(entry.Constellation.Coordinates.ToArray(), 4),
                Sizes = entry.Constellation.Probabilities is null ? null : PointSizes.Of(entry.Constellation),
            }),
            Style
        );

    public static byte[] AllTerms() => JsonSerializer.SerializeToUtf8Bytes(Terms.All, Style);

    private static object Columns(RunCurve curve)
    {
        bool merged = curve.HasBand;
        return new
        {
            curve.Name,
            Role = curve.Role.ToString(),
            curve.IsExtra,
            curve.IsDots,
            Iterations = Rounded(curve.Points.Select(point => point.Iteration), 0),
            Seconds = Rounded(curve.Points.Select(point => point.UnixSeconds), 2),
            Mean = Rounded(curve.Points.Select(point => point.Mean), 4),
            Low = merged ? Rounded(curve.Points.Select(point => point.Low), 4) : null,
            High = merged ? Rounded(curve.Points.Select(point => point.High), 4) : null,
        };
    }

    private static double[] Rounded(IEnumerable<double> values, int decimals) =>
        [.. values.Select(value => Math.Round(value, decimals))];
}
