using static System.FormattableString;

namespace LabCkf.Runs;

/// <summary>The twin's forecasts against the measurements, upload by upload, for a run's report.</summary>
internal static class ForecastSection
{
    private const double LeastSpanBits = 0.3;

    /// <summary>Null if no upload checked a forecast.</summary>
    public static Figure? Draw(RunManifest manifest)
    {
        if (manifest.Training?.Replay?.Forecasts is not [_, ..] checks)
        {
            return null;
        }

        double[] uploads = [.. checks.Select(check => (double)check.Upload)];
        double[] Values(Func<ForecastResult, double?> value) => [.. checks.Select(check => value(check) ?? double.NaN)];
        double[] measured = Values(check => check.Measured),
            foretold = Values(check => check.Foretold);
        IEnumerable<double> shown =
        [
            .. foretold,
            .. Values(check => check.Measured - Math.Max(check.Ci95 ?? 0, LeastSpanBits / 2)),
            .. Values(check => check.Measured + Math.Max(check.Ci95 ?? 0, LeastSpanBits / 2)),
        ];
        return new Figure("Upload", "Rate, bit/symbol")
        {
            XRange = new(0, Math.Max(5, uploads[^1] + 1)),
            YRange = FigureRange.Around(shown),
        }
            .ErrorBars("Measured", uploads, measured, Values(check => check.Ci95))
            .Points("Foretold", uploads, foretold, radius: 4.5, shape: FigureShape.Diamond);
    }

    public static void AddTo(HtmlPage page, RunManifest manifest)
    {
        if (Draw(manifest) is not { } figure)
        {
            return;
        }

        static string[] Row(ForecastResult check) =>
            [
                Invariant($"{check.Upload}"),
                Invariant($"{check.Iteration}"),
                Invariant($"{check.Foretold:F3}"),
                Invariant($"{check.Measured:F3}\u00A0±\u00A0{check.Ci95:F3}"),
                check.Held ? "Held" : $"Failed: {check.Miss}",
            ];
        page.SideBySide(row =>
                row.Figures(("The twin's forecasts", figure))
                    .Table(
                        "Upload by upload",
                        ["Upload", "Iteration", "Foretold", "Measured", "Forecast"],
                        manifest.Training!.Replay!.Forecasts.Select(Row)
                    )
            )
            .Paragraph(
                "The first upload only fits the twin. Each later one holds the result so far, whose rate with the "
                    + "Gaussian receiver the twin has foretold. The bars are 95% intervals of the difference."
            );
    }
}
