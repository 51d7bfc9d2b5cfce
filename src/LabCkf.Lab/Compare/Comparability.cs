using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>Whether the runs' rates may be set against each other.</summary>
/// <param name="Obstacles">A sentence for each reason why they may not.</param>
internal sealed record Comparability(IReadOnlyList<string> Obstacles)
{
    private const int MostKeysNamed = 3;

    private static readonly string[] ReceiverKeys =
    [
        RequestKey.Receiver,
        RequestKey.Recovery,
        RequestKey.Window,
        "bps.test_phases",
        "recurrent.units",
        "functions.receiver",
        "functions.recovery",
        SettingDifferences.BenchFilePrefix + "signal.equaliser_taps",
    ];

    // Keys of a channel's table that leave the link as it is. The pilots' cost is taken off the rates.
    private static readonly string[] HarmlessNames = ["pilot_spacing", "timeout_s", "max_batch_symbols", "retries"];

    // Keys of an instrument's table that change the signal. The rest say how to reach it and keep it safe.
    private static readonly string[] SignalNames =
    [
        "amplitude_vpp",
        "power_dbm",
        "attenuation_db",
        "sample_rate_hz",
        "range_v",
        "channels",
        "value",
    ];

    public bool IsComparable => Obstacles.Count == 0;

    public static Comparability Of(
        IReadOnlyList<ComparedRun> runs,
        IReadOnlyList<SettingDifference> differences,
        Catalog catalog
    )
    {
        List<string> obstacles =
        [
            .. from difference in differences
            let aspect = AspectOf(difference.Key, catalog)
            where aspect is not null
            group difference.Key by aspect into keys
            select Describe(keys.Key, [.. keys]),
        ];
        string[] metrics = [.. runs.Select(run => run.Rates?.Heading).OfType<string>().Distinct()];
        if (metrics.Length > 1)
        {
            obstacles.Add($"The rates are of different kinds: {string.Join("; ", metrics)}.");
        }

        if (runs.Any(run => run.IsForetold) && !runs.All(run => run.IsForetold))
        {
            obstacles.Add("Some rates are foretold by a twin, and others were measured.");
        }

        return new Comparability(obstacles);
    }

    private static string Describe(string aspect, string[] keys)
    {
        string named = string.Join(", ", keys.Take(MostKeysNamed)) + (keys.Length > MostKeysNamed ? " and more" : "");
        return named == aspect ? $"The {aspect} differs." : $"The {aspect} differs ({named}).";
    }

    /// <summary>Null for a setting that only changes how the points were found, or the size of the test.</summary>
    private static string? AspectOf(string key, Catalog catalog) =>
        key.Split('.') switch
        {
            ["tuned" or "drifted", .., var name] when HarmlessNames.Contains(name) => null,
            [.., SweepFile.SnrKey] => "SNR",
            [RequestKey.Order] => "order",
            [RequestKey.Objective] or ["functions", "loss"] => "objective",
            _ when ReceiverKeys.Contains(key) => "receiver",
            var path => IsOfLink(path, catalog) ? "link" : null,
        };

    private static bool IsOfLink(string[] path, Catalog catalog) =>
        path switch
        {
            [RequestKey.Channel or RequestKey.Polarisations or SweepFile.LaunchPowerKey] => true,
            ["set" or "tuned" or "drifted" or "functions" or "instruments" or "calibration" or "read_back", ..] => true,
            ["track", "drift"] => true,
            ["bench_file", "signal", ..] or ["bench_file", "laser" or "attenuator"] => true,
            ["bench_file", "safe_state", ..] => false,
            ["bench_file", .., var name] => SignalNames.Contains(name),
            [var table, var name] => catalog.Channels.Any(kind => kind.Name == table) && !HarmlessNames.Contains(name),
            _ => false,
        };
}
