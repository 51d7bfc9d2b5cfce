using LabCkf.Channels;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>The keys and tables that an experiment does not use, so that none is silently ignored.</summary>
internal static class IdleSettings
{
    private static readonly string[] BenchKeys = ["bench", "test.captures", .. KeptCaptures.Keys];
    private static readonly string[] LaserKeys = ["bps.linewidth_hz", "bps.symbol_rate_baud"];

    /// <param name="training">False when the experiment only supplies a channel and a test.</param>
    /// <returns>Dotted keys, each with the top-level key whose value makes it idle.</returns>
    public static IEnumerable<(string Key, string Because)> Of(Experiment experiment, bool training)
    {
        string usedChannel = experiment.Bench is null ? experiment.Channel.Name : RecoverySettings.Table;
        IEnumerable<string> channelKeys = experiment
            .Catalog.Channels.Select(kind => kind.Name)
            .Where(name => name != usedChannel && !(experiment.IsForetold && name == RecoverySettings.Table))
            .Concat(
                experiment.Bench switch
                {
                    null when experiment.IsForetold => [.. BenchKeys, .. LaserKeys, "bps.snr_db", RequestKey.Replay],
                    null => BenchKeys,
                    Experiment.VirtualBench => ["channel", .. LaserKeys],
                    _ => ["channel", .. LaserKeys, "bps.snr_db"],
                }
            );
        IEnumerable<string> methodKeys = experiment
            .Catalog.Methods.Where(method => !training || method != experiment.Method)
            .Select(method => method.Table);
        IEnumerable<(string, string)> recoveryKeys = experiment.HasCarrier
            ? experiment.Recovery.Kind.IdleKeys.Select(key => ($"{RecoverySettings.Table}.{key}", "recovery"))
            : [(RequestKey.Recovery, "channel"), (RequestKey.BestPilotSpacing, "channel")];
        IEnumerable<(string, string)> others =
            !training
                ?
                [
                    ("method", "method"),
                    ("stop", "method"),
                    ("final_test", "method"),
                    (RequestKey.Replay, "method"),
                    ("start", "method"),
                    ("start_labels", "method"),
                ]
            : experiment.Stop.ConvergedBits is null ? [("stop.converged_block", "stop")]
            : [];
        // Shaped QAM is shaped for an objective, and within limits.
        string[] shapingKeys =
            training || experiment.Shaping != ShapingKind.Geometric
                ? []
                : [RequestKey.Objective, RequestKey.Shaping, "constraints"];
        string[] pmdKeys =
            usedChannel == FibreChannel.Kind.Name && experiment.Polarisations != 2
                ? ["fibre.pmd_ps_per_sqrt_km", "fibre.pmd_seed"]
                : [];
        return channelKeys
            .Select(key => (key, "channel"))
            .Concat(methodKeys.Select(key => (key, "method")))
            .Concat(recoveryKeys)
            .Concat(pmdKeys.Select(key => (key, RequestKey.Polarisations)))
            .Concat(others)
            .Concat(shapingKeys.Select(key => (key, "method")))
            .Concat(experiment.DecoderMemory is null ? [("recurrent", "receiver")] : [])
            .Concat(training && experiment.Track is not null ? [] : [("track", "command")]);
    }

    /// <summary>Refuses an idle key of the file, unless it was an option that made it idle.</summary>
    /// <param name="idleAsWritten">The keys that were idle before the options were applied.</param>
    public static void RefuseOrNote(
        SettingNode given,
        Experiment experiment,
        bool training,
        HashSet<string> idleAsWritten,
        Request request,
        LabContext context
    )
    {
        foreach ((string key, string because) in Of(experiment, training))
        {
            if (
                (!training && because is not ("channel" or RequestKey.Polarisations)) || given.Find(key) is not { } node
            )
            {
                continue;
            }

            // A file may hold a table for each of several channels or methods, if an option says which is meant.
            bool chosenByOption = because switch
            {
                "channel" => request.ChoosesChannel,
                "recovery" => request.Has(RequestKey.Recovery),
                _ => request.Has(because),
            };
            string name = node.Table is null ? $"'{key}'" : $"[{key}]";
            string message = $"{name} has no effect {Circumstance(experiment, because)}.";
            if (!chosenByOption && idleAsWritten.Contains(key))
            {
                string otherwise = because == "stop" ? "" : $", or change the {because}";
                throw node.Error($"{message} Remove it{otherwise}.");
            }

            context.Note($"{node.Origin}: {message}");
        }
    }

    public static string Circumstance(Experiment experiment, string because) =>
        because switch
        {
            "method" => $"when the method is {experiment.Method.Name}",
            "recovery" => $"when the carrier recovery is {experiment.Recovery.Kind.Name}",
            "receiver" => "unless the receiver is recurrent",
            RequestKey.Polarisations => "with one polarisation",
            "stop" => "without 'converged_bits'",
            _ => experiment.Bench switch
            {
                null => $"when the channel is {experiment.ChannelName}",
                Experiment.VirtualBench => "on the virtual bench",
                _ => "on a bench",
            },
        };
}
