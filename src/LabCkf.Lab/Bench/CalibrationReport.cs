using System.Numerics;
using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Dsp;
using LabCkf.Files;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>What bench calibrate found, for the terminal, as JSON, and as a table and plots.</summary>
internal sealed class CalibrationReport(CalibrationTrial trial, BenchSettings bench, string folder)
{
    /// <summary>Two captures of one link differ by less.</summary>
    private const double NotableLossDb = 0.3;

    private const double NotableNoiseFallDb = 1;
    private const int TableRows = 2049;

    private static readonly string[] NamesOfTwo = ["I", "Q"];
    private static readonly string[] NamesOfFour = ["XI", "XQ", "YI", "YQ"];

    public bool IsUsedLater { get; init; }

    /// <summary>The calibration's full path. Null if it was not stored.</summary>
    public string? StoredAt { get; set; }

    public string Table => Path.GetFullPath(Path.Combine(folder, "response.csv"));

    /// <summary>Why it was not stored. Null if it was.</summary>
    public string? Problem =>
        trial.After.Reception.Rejection is { Message: var cause }
            ? $"QAM did not come through with the pre-emphasis, so the calibration was not stored. {cause}"
            : null;

    private IEnumerable<(string Name, TributaryResponse Response)> Tributaries =>
        (trial.Response.Tributaries.Count == 2 ? NamesOfTwo : NamesOfFour).Zip(trial.Response.Tributaries);

    private double BandHz => trial.Response.Tributaries[0].BandHz;

    public IEnumerable<(string Name, string Value)> Findings()
    {
        foreach ((string name, TributaryResponse response) in Tributaries)
        {
            yield return (name, string.Join(", ", Describe(name, response)));
        }

        string Snr(Measurement qam) => SnrDb(qam) is { } db ? Invariant($"{db:0.0} dB") : "rejected";
        yield return (
            "SNR of QAM",
            Invariant(
                $"{Snr(trial.Before)} without pre-emphasis, {Snr(trial.After)} at strength {bench.Calibration.Strength}"
            )
        );
        yield return ("Uploads", Invariant($"{trial.Uploads}"));
    }

    public IEnumerable<string> Notes()
    {
        if (!trial.Response.EndsToldApart)
        {
            string least = LinkAdvice.Short(FieldReading.LeastTurnsPerSymbol * bench.Signal.SymbolRateBaud, "Hz");
            yield return "The carrier hardly turns, so the transmitter's skew and quadrature error cannot be told from "
                + $"the receiver's, and are not corrected. With two lasers, tune them {least} or more apart.";
        }
        else if (trial.Response.Tributaries.Count == 4)
        {
            yield return trial.Response.PolarisationsToldApart
                ? "The skew between X and Y is in doubt by about the fibre's DGD, which the equaliser takes out."
                : "X and Y arrive on different scope channels, so their skew is not known. YQ is timed against YI.";
        }

        if (trial.Response.NoiseFallDb > NotableNoiseFallDb)
        {
            yield return Invariant($"The noise falls by {trial.Response.NoiseFallDb:0.0} dB across the band. That is ")
                + "the receiver's roll-off, and is left to the equaliser.";
        }

        if (SnrDb(trial.After) < SnrDb(trial.Before) - NotableLossDb)
        {
            yield return "The pre-emphasis lowers the SNR at this drive. Lower 'calibration.strength', or tune it "
                + "together with 'signal.headroom_db'.";
        }

        if (StoredAt is not null && !(IsUsedLater && bench.Calibration.Use))
        {
            yield return IsUsedLater
                ? "The bench file has 'use = false' in [calibration], so runs will not use this."
                : "No run uses this, since each starts its own virtual bench. Serve one with labckf bench simulate.";
        }
    }

    public JsonObject ToJson() =>
        new()
        {
            ["ok"] = Problem is null,
            ["file"] = StoredAt,
            ["uploads"] = trial.Uploads,
            ["ends_told_apart"] = trial.Response.EndsToldApart,
            ["tributaries"] = new JsonArray([.. Tributaries.Select(each => ToJson(each.Name, each.Response))]),
            ["noise_fall_db"] = trial.Response.NoiseFallDb,
            ["strength"] = bench.Calibration.Strength,
            ["snr_before_db"] = SnrDb(trial.Before),
            ["snr_after_db"] = SnrDb(trial.After),
            ["notes"] = new JsonArray([.. Notes().Select(note => (JsonNode)note)]),
            ["response"] = Table,
        };

    /// <summary>The whole response, reflections and skews included, as a table and as plots.</summary>
    public void SaveResponse()
    {
        double[] hz = [.. Enumerable.Range(0, TableRows).Select(row => row * BandHz / (TableRows - 1))];
        (double perUnit, string unit) =
            BandHz >= 2e9 ? (1e9, "GHz")
            : BandHz >= 2e6 ? (1e6, "MHz")
            : (1e3, "kHz");
        var gain = new Figure($"Frequency, {unit}", "Gain, dB") { Wide = true };
        var phase = new Figure($"Frequency, {unit}", "Phase, degrees") { Wide = true };
        List<(string Heading, double[] Values)> columns = [("frequency_hz", hz)];
        foreach ((string name, TributaryResponse response) in Tributaries)
        {
            Complex[] logs = Array.ConvertAll(hz, response.LogAt);
            columns.Add(
                ($"{name.ToLowerInvariant()}_gain_db", [.. logs.Select(log => TributaryResponse.DbPerNeper * log.Real)])
            );
            columns.Add(
                (
                    $"{name.ToLowerInvariant()}_phase_deg",
                    [.. logs.Select(log => double.RadiansToDegrees(log.Imaginary))]
                )
            );
            gain.Line(name, hz.Select(each => each / perUnit), columns[^2].Values);
            phase.Line(name, hz.Select(each => each / perUnit), columns[^1].Values);
        }

        IEnumerable<string> rows = hz.Select(
            (_, row) => string.Join(',', columns.Select(column => Invariant($"{column.Values[row]:0.####}")))
        );
        string heading = string.Join(',', columns.Select(column => column.Heading));
        Directory.CreateDirectory(folder);
        AtomicFile.WriteText(Table, string.Join('\n', rows.Prepend(heading)) + "\n");
        gain.Save(Path.Combine(folder, "gain"));
        phase.Save(Path.Combine(folder, "phase"));
    }

    private static double? SnrDb(Measurement qam) =>
        qam.Reception.Accepted ? BenchHost.Finite(qam.Reception.Link?.SnrDb) : null;

    private bool HasSkew(string name) =>
        trial.Response.EndsToldApart && (name.EndsWith('Q') || (name == "YI" && trial.Response.PolarisationsToldApart));

    private bool HasQuadrature(string name) => trial.Response.EndsToldApart && name.EndsWith('Q');

    private IEnumerable<string> Describe(string name, TributaryResponse response)
    {
        yield return Invariant($"gain {Math.Round(response.LowGainDb, 2) + 0.0:+0.00;-0.00} dB");
        yield return response.BandwidthHz is { } hz
            ? $"3 dB down at {LinkAdvice.Short(hz, "Hz")}"
            : $"within 3 dB to {LinkAdvice.Short(BandHz, "Hz")}";
        if (HasSkew(name))
        {
            yield return Invariant($"{Math.Abs(response.SkewPs):0.0} ps {(response.SkewPs < 0 ? "early" : "late")}");
        }

        if (HasQuadrature(name))
        {
            yield return Invariant($"{Math.Round(response.QuadratureDeg, 1) + 0.0:+0.0;-0.0} degrees off");
        }

        if (response.StrongestEcho is var (delayNs, db))
        {
            yield return Invariant($"a reflection of {db:0} dB, {delayNs:0.0#} ns late");
        }
    }

    private JsonObject ToJson(string name, TributaryResponse response) =>
        new()
        {
            ["name"] = name,
            ["gain_db"] = response.LowGainDb,
            ["bandwidth_hz"] = response.BandwidthHz,
            ["skew_ps"] = HasSkew(name) ? response.SkewPs : null,
            ["quadrature_deg"] = HasQuadrature(name) ? response.QuadratureDeg : null,
            ["echo_db"] = response.StrongestEcho?.Db,
            ["echo_ns"] = response.StrongestEcho?.DelayNs,
        };
}
