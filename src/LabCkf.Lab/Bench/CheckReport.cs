using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Dsp;
using LabCkf.Files;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>What bench check found, for the terminal, as JSON and as a page with pictures.</summary>
internal sealed class CheckReport(BenchSession session, Experiment experiment, Measurement probe, string folder)
{
    public Score? QamScore { get; set; }

    public RunForecast? Forecast { get; set; }

    public string Page => Path.Combine(folder, "check.html");

    public IReadOnlyList<string> Fixes =>
        field ??= [.. session.Checks.Concerns, .. LinkAdvice.Fixes(Bench, probe, RangeVolts, experiment.Order)];

    /// <summary>Null if the test signal came through.</summary>
    public string? Problem =>
        probe.Reception.Accepted ? null : $"The test signal did not come through. {probe.Reception.Rejection.Message}";

    private BenchSettings Bench => session.Testbed.Settings;

    private double RangeVolts => session.Converters.Scope.FullScaleVolts;

    public static IEnumerable<(string Name, string Value)> Instruments(Testbed testbed) =>
        testbed.Identities.Select(each =>
            (
                char.ToUpperInvariant(each.Section.Role[0]) + each.Section.Role[1..],
                $"{each.Identity.Manufacturer} {each.Identity.Model}, ".TrimStart()
                    + (each.Identity.SerialNumber.Length > 0 ? $"serial {each.Identity.SerialNumber}, " : "")
                    + $"at {each.Section.Address}"
            )
        );

    public void SavePage(TimeProvider clock)
    {
        Directory.CreateDirectory(folder);
        (string Caption, Figure Figure)[] figures =
        [
            ("Spectrum", SpectrumPlot()),
            ("Constellation", ConstellationPlot()),
        ];
        foreach ((string caption, Figure plot) in figures)
        {
            plot.Save(Path.Combine(folder, caption.ToLowerInvariant()));
        }

        AtomicFile.WriteText(
            Page,
            new HtmlPage(
                "Bench check",
                Invariant($"{experiment.DescribeChannel()}, {clock.GetLocalNow():yyyy-MM-dd HH:mm}")
            )
                .Table("To fix", [], Fixes.DefaultIfEmpty("Nothing.").Select(fix => new[] { fix }))
                .Figures(figures[0])
                .Figures(
                    QamScore is null
                        ? []
                        :
                        [
                            ("Constellation after phase recovery", figures[1].Figure),
                            ("Before phase recovery", BeforeRecoveryPlot()),
                        ]
                )
                .Table("Sent and received", [], Findings().Select(row => new[] { row.Name, row.Value }))
                .Table("Instruments", [], Instruments(session.Testbed).Select(row => new[] { row.Name, row.Value }))
                .Paragraph(Forecast?.ToString() ?? "")
                .ToHtml()
        );
    }

    private static Figure Cloud(IEnumerable<float> i, IEnumerable<float> q) =>
        new Figure("I", "Q") { Square = true, YRange = new FigureRange(-1.8, 1.8) }.Points(
            "",
            i.Select(value => (double)value),
            q.Select(value => (double)value),
            radius: 1.1,
            opacity: 0.45
        );

    public IEnumerable<(string Name, string Value)> Findings()
    {
        Converters converters = session.Converters;
        string symbolRate = Si.Format(Bench.Signal.SymbolRateBaud, "Bd");
        string awgRate = Si.Format(converters.Awg.SampleRateHz, "Sa/s");
        string scopeRate = Si.Format(converters.Scope.SampleRateHz, "Sa/s");
        string drive = LinkAdvice.Short(converters.Awg.AmplitudeVpp / 2 * Bench.Signal.Format.DriveRms, "V");
        yield return (
            "Signal",
            $"{experiment.Order}-QAM at {symbolRate}, played at {awgRate} and captured at {scopeRate}"
        );
        yield return (
            "Drive",
            Invariant($"{drive} RMS, {Bench.Signal.HeadroomDb} dB below full scale; ")
                + $"an upload holds {converters.Plan.MaxBatchSymbols} symbols"
        );
        foreach (
            (string, string) finding in LinkAdvice.Findings(Bench, probe, RangeVolts, session.Optics.NormalPowerDbm)
        )
        {
            yield return finding;
        }

        foreach ((string, string) finding in session.Optics.Auxiliaries.Describe())
        {
            yield return finding;
        }

        if (session.Coupling is { } coupling)
        {
            yield return ("Coupling", LinkAdvice.DescribeCoupling(Bench, coupling));
        }

        if (QamScore is { } score)
        {
            string slips =
                score.MiSlipFree?.Mean - score.Mi.Mean > 0.005
                    ? Invariant($" with cycle slips undone, and {score.Mi.Mean:0.00} with them left in")
                    : "";
            double bits = (score.MiSlipFree ?? score.Mi).Mean;
            int window = experiment.Recovery.Settings.WindowSymbols;
            yield return ("Rate of QAM", Invariant($"{bits:0.00} bit/symbol at window {window}{slips}"));
        }
    }

    private Figure SpectrumPlot()
    {
        var spectrum = Spectrum.Of(probe.Capture);
        (double hertz, string unit) =
            spectrum.FrequencyHz[^1] >= 2e9 ? (1e9, "GHz")
            : spectrum.FrequencyHz[^1] >= 2e6 ? (1e6, "MHz")
            : (1e3, "kHz");
        return new Figure($"Frequency, {unit}", "Density, dB against 1 V²/Hz") { Wide = true }.Line(
            "",
            spectrum.FrequencyHz.Select(frequency => frequency / hertz),
            spectrum.DensityDb
        );
    }

    private Figure ConstellationPlot() => Cloud(QamScore?.Cloud.I ?? [], QamScore?.Cloud.Q ?? []);

    private Figure BeforeRecoveryPlot() =>
        Cloud(
            probe.Reception.Frames![0].I.Take(QamScore!.Cloud.I.Length),
            probe.Reception.Frames[0].Q.Take(QamScore.Cloud.I.Length)
        );

    public JsonObject ToJson()
    {
        LinkReport? link = probe.Reception.Link;
        return new JsonObject
        {
            ["ok"] = probe.Reception.Accepted,
            ["instruments"] = BenchHost.Identities(session.Testbed),
            ["received_power_dbm"] = BenchHost.Finite(session.Optics.NormalPowerDbm),
            ["readings"] = BenchPreview.ReadingsJson(session.Optics),
            ["level_vrms"] = new JsonArray([
                .. probe.Reception.Levels.Select(level => (JsonNode?)BenchHost.Finite(level.RmsVolts)),
            ]),
            ["dac_clipped_fraction"] = probe.Upload.ClippedFraction,
            ["scope_clipped_fraction"] = probe.Capture.ClippedFraction,
            ["snr_db"] = BenchHost.Finite(link?.SnrDb),
            ["frequency_offset_hz"] = BenchHost.Finite(link?.FrequencyOffsetHz),
            ["clock_offset_ppm"] = BenchHost.Finite(link?.ClockOffsetPpm),
            ["receiver_skew_ps"] = BenchHost.Finite(
                link?.ReceiverIq.FirstOrDefault(error => error is not null)?.SkewSeconds * 1e12
            ),
            ["linewidth_hz"] = BenchHost.Finite(link?.LinewidthHz),
            ["coupling"] = session.Coupling is { } coupling ? SettingKey.NameOf(coupling) : null,
            ["fixes"] = new JsonArray([.. Fixes.Select(fix => (JsonNode)fix)]),
            ["run_uploads"] = Forecast?.TrainingUploads + Forecast?.TestUploads,
            ["run_seconds"] = Forecast?.Seconds,
            ["page"] = Path.GetFullPath(Page),
        }.WithFindings(link, Bench.Signal.Format);
    }
}
