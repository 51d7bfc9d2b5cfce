using System.CommandLine;
using LabCkf.Runs;

namespace LabCkf.Cli;

/// <summary>Options that mean the same in every command, and how any other is made.</summary>
internal static class Options
{
    public static Option Channel { get; } =
        Text(
            "--channel",
            RequestKey.Channel,
            string.Join('|', BuiltIn.Catalog.Channels.Select(kind => kind.Name)),
            "The channel. Default: bps, phase noise and blind phase search."
        );

    public static Option Method { get; } =
        Text(
            "--method",
            RequestKey.Method,
            string.Join('|', BuiltIn.Catalog.Methods.Select(method => method.Name)),
            "The training method. Default: ckf."
        );

    public static Option Recovery { get; } =
        Text(
            "--recovery",
            RequestKey.Recovery,
            string.Join('|', BuiltIn.Catalog.Recoveries.Select(kind => kind.Name)),
            "How the carrier's phase is found, on bps and on a bench. Default: bps, blind phase search."
        );

    public static Option Bench { get; } =
        Text(
            "--bench",
            RequestKey.Bench,
            "FILE|virtual",
            "Use the instruments of a bench file, or the virtual bench, as the channel."
        );

    public static Option Snr { get; } =
        Text("--snr", SweepFile.SnrKey, "DB", "Es/N0 on awgn, bps and the virtual bench. Default: 17.");

    public static Option LaunchPower { get; } =
        Text("--launch-power", SweepFile.LaunchPowerKey, "DBM", "Launch power on nlpn and fibre. Default: -2.5.");

    public static Option Window { get; } =
        Text(
            "--window",
            RequestKey.Window,
            "N",
            "The phase search's window: its total length in symbols, not a half length. Default: 40."
        );

    public static Option PilotSpacing { get; } =
        Text(
            "--pilot-spacing",
            RecoverySettings.PilotSpacingKey,
            "N",
            "One symbol in N is a pilot, for --recovery pilots or a pilot-aided score. "
                + "Default: the best one with pilots or shaping, and otherwise 64."
        );

    public static Option Order { get; } =
        Text("--order", RequestKey.Order, "M", "Points in the constellation, 4 to 1024. Default: 64.");

    public static Option Polarisations { get; } =
        Text(
            "--polarisations",
            RequestKey.Polarisations,
            "1|2",
            "Polarisations that carry the constellation. Rates are per polarisation. Default: 1, or the bench's."
        );

    public static Option Objective { get; } =
        Text(
            "--objective",
            RequestKey.Objective,
            "mi|gmi",
            "The rate to maximise. gmi learns the bit labels too. Default: mi."
        );

    public static Option Shaping { get; } =
        Text(
            "--shaping",
            RequestKey.Shaping,
            "geometric|probabilistic|joint",
            "What is learned: where the points lie, how often each is sent, or both. Default: geometric."
        );
    public static Option Entropy { get; } =
        Text("--entropy", "constraints.entropy_bits", "BITS", "A fixed entropy, for a code of a fixed rate.");
    public static Option Rival { get; } =
        Flag(
            "--rival",
            RequestKey.Rival,
            "Compare with the best of uniform and shaped QAM. '--rival false' saves that time."
        );
    public static Option Symmetry { get; } =
        Text(
            "--symmetry",
            RequestKey.Symmetry,
            "1|2|4",
            "Keep the points symmetric under 1/this of a turn. Default: 1, none."
        );

    public static Option MaxPapr { get; } =
        Text("--max-papr", "constraints.max_papr_db", "DB", "A limit on the points' peak-to-average power.");

    public static Option Receiver { get; } =
        Text(
            "--receiver",
            RequestKey.Receiver,
            "gaussian|network|recurrent",
            "The receiver to train for. In evaluate, network or recurrent fits that decoder and scores it too."
        );

    public static Option Iterations { get; } =
        Text("--iterations", RequestKey.Iterations, "N", "Training iterations. Default: the method's own count.");

    public static Option MaxQueries { get; } =
        Text("--max-queries", "stop.queries", "N", "A budget of channel queries for training.");

    public static Option MaxUploads { get; } =
        Text("--max-uploads", "stop.uploads", "N", "A budget of uploads for training.");

    public static Option NoReplay { get; } =
        new KeyOption<bool>("--no-replay", RequestKey.Replay, "Train on the bench itself, and not on a twin of it.")
        {
            Negates = true,
        };

    public static Option MaxSeconds { get; } =
        Text("--max-seconds", "stop.seconds", "S", "A budget of time for training.");

    public static Option Seed { get; } =
        Text("--seed", RequestKey.Seed, "N", "All randomness derives from this. Default: 1.");

    public static Option Runs { get; } =
        Text("--runs", RequestKey.Runs, "N", "Runs in the test. Default on a simulated channel: 100.");

    public static Option Symbols { get; } =
        Text(
            "--symbols",
            RequestKey.Symbols,
            "N",
            "Symbols in each run of the test. Default on a simulated channel: 100000."
        );

    public static Option ZeroMean { get; } =
        Flag(
            "--zero-mean",
            "constraints.zero_mean",
            "Hold the points' mean at zero. Default: only on an AC-coupled bench."
        );

    public static Option RunOut { get; } = Out("The run folder. An existing run is never overwritten.");

    public static Option Monitor { get; } =
        Flag("--monitor", RequestKey.Monitor, "Serve a live page on this PC while the command runs.");

    public static Option<bool> Json { get; } = new("--json") { Description = "Print the results as one JSON object." };

    public static KeyOption<string> Text(string name, string key, string valueName, string description) =>
        new(name, key, description) { HelpName = valueName };

    public static KeyOption<bool> Flag(string name, string key, string description) => new(name, key, description);

    public static Option Out(string description) => Text("--out", RequestKey.Out, "DIR", description);

    public static Option ExperimentFile(string description) =>
        Text("--experiment", RequestKey.ExperimentFile, "FILE", description);

    public static Option Labels(string key = RequestKey.Labels) =>
        Text(
            "--labels",
            key,
            "FILE[:NAME]|rows|none",
            "The constellation's labels, as bits or integers. rows: row order stands in for them. "
                + "Default: those in its own file."
        );

    /// <summary>All the command's options that were given and stand for keys.</summary>
    public static Request ToRequest(this ParseResult parsed) => parsed.ToRequest(parsed.CommandResult.Command.Options);

    public static Request ToRequest(this ParseResult parsed, IEnumerable<Option> options) =>
        new(options.OfType<IKeyOption>().Select(option => option.Read(parsed)).OfType<GivenSetting>());
}
