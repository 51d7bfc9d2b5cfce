using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli;

/// <summary>The keys and tables that an experiment does not use, so that giving one is never met with silence.</summary>
internal static class IdleSettings
{
    /// <param name="training">False when the experiment only supplies a channel and a test.</param>
    /// <returns>Dotted keys, each with the top-level key whose value makes it idle.</returns>
    public static IEnumerable<(string Key, string Because)> Of(WiredExperiment experiment, bool training)
    {
        string usedChannel = experiment.Bench is null ? SettingKey.NameOf(experiment.Channel) : "bps";
        IEnumerable<string> channelKeys = Enum.GetValues<ChannelKind>().Select(kind => SettingKey.NameOf(kind)).Where(name => name != usedChannel).Concat(experiment.Bench switch
        {
            null => ["bench"],
            WiredExperiment.VirtualBench => ["channel", "bps.linewidth_hz", "bps.symbol_rate_baud"],
            _ => ["channel", "bps.linewidth_hz", "bps.symbol_rate_baud", "bps.snr_db"],
        });
        IEnumerable<string> methodKeys = Enum.GetValues<Method>().Where(method => !training || method != experiment.Method)
            .Select(method => SettingKey.NameOf(method).Replace('-', '_'));
        IEnumerable<(string, string)> others = !training ? [("method", "method"), ("objective", "method"), ("constraints", "method"), ("stop", "method"), ("final_test", "method"), ("start", "method"), ("start_labels", "method")]
            : experiment.Stop.ConvergedBits is null ? [("stop.converged_block", "stop")] : [];
        return channelKeys.Select(key => (key, "channel")).Concat(methodKeys.Select(key => (key, "method"))).Concat(others)
            .Concat(experiment.DecoderMemory is null ? [("recurrent", "receiver")] : [])
            .Concat(training && experiment.Track is not null ? [] : [("track", "command")]);
    }
}
