using System.CommandLine;
using LabCkf.Files;

namespace LabCkf.Wiring;

/// <summary>Options that mean the same in every command. They are text here, and are checked as the experiment file's keys are.</summary>
internal static class Options
{
    public static Option<string> Channel { get; } =
        Text(
            "--channel",
            "awgn|nlpn|bps|fibre|external",
            "The channel. Default: bps, phase noise and blind phase search."
        );

    public static Option<string> Bench { get; } =
        Text("--bench", "FILE|virtual", "Use the instruments of a bench file, or the virtual bench, as the channel.");

    public static Option<string> Snr { get; } =
        Text("--snr", "DB", "Es/N0 on awgn, bps and the virtual bench. Default: 17.");

    public static Option<string> LaunchPower { get; } =
        Text("--launch-power", "DBM", "Launch power on nlpn and fibre. Default: -2.5.");

    public static Option<string> Window { get; } =
        Text(
            "--window",
            "N",
            "The phase search's window: its total length in symbols, not a half length. Default: 40."
        );

    public static Option<string> Order { get; } =
        Text("--order", "M", "Points in the constellation, 4 to 1024. Default: 64.");

    public static Option<string> Method { get; } =
        Text("--method", "ckf|ckf-joint|backprop|spsa|reinforce", "The training method. Default: ckf.");

    public static Option<string> Objective { get; } =
        Text("--objective", "mi|gmi", "The rate to maximise. gmi learns the bit labels too. Default: mi.");

    public static Option<string> Symmetry { get; } =
        Text("--symmetry", "1|2|4", "Keep the points symmetric under 1/this of a turn. Default: 1, none.");

    public static Option<string> MaxPapr { get; } =
        Text("--max-papr", "DB", "A limit on the points' peak-to-average power.");

    public static Option<bool> ZeroMean { get; } =
        new("--zero-mean") { Description = "Hold the points' mean at zero. Default: only on an AC-coupled bench." };

    public static Option<string> PilotSpacing { get; } =
        Text(
            "--pilot-spacing",
            "N",
            "One symbol in N is a pilot, for a symmetric constellation's pilot-aided score. Default: 64."
        );

    public static Option<string> Receiver { get; } =
        Text(
            "--receiver",
            "gaussian|network|recurrent",
            "The receiver to train for. In evaluate, network or recurrent fits that decoder and scores it too."
        );

    public static Option<string> Iterations { get; } =
        Text("--iterations", "N", "Training iterations. Default: the method's own count.");

    public static Option<string> MaxQueries { get; } =
        Text("--max-queries", "N", "A budget of channel queries for training.");

    public static Option<string> MaxSeconds { get; } = Text("--max-seconds", "S", "A budget of time for training.");

    public static Option<string> Seed { get; } = Text("--seed", "N", "All randomness derives from this. Default: 1.");

    public static Option<string> Runs { get; } =
        Text("--runs", "N", "Runs in the test. Default on a simulated channel: 100.");

    public static Option<string> Symbols { get; } =
        Text("--symbols", "N", "Symbols in each run of the test. Default on a simulated channel: 100000.");

    public static Option<string> Out { get; } =
        Text("--out", "DIR", "The run folder. An existing run is never overwritten.");

    public static Option<bool> Json { get; } = new("--json") { Description = "Print the results as one JSON object." };

    /// <summary>The option's text, or null if it was not given or this command does not have it.</summary>
    public static string? Given(this ParseResult parsed, Option<string> option) =>
        parsed.GetResult(option)?.GetValueOrDefault<string>() switch
        {
            { } text when string.IsNullOrWhiteSpace(text) || text.StartsWith("--", StringComparison.Ordinal) =>
                throw new BadInputException($"{option.Name} needs a value: {option.HelpName}."),
            var text => text,
        };

    public static Option<string> Text(string name, string valueName, string description) =>
        new(name) { HelpName = valueName, Description = description };

    /// <summary>A number if the text is one, also with the minus sign of a typeset page; otherwise the text.</summary>
    public static object NumberOrText(string text) => SettingsJson.ParseNumber(text.Replace('−', '-')) ?? text;
}
