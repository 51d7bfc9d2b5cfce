using System.CommandLine;
using System.Globalization;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli;

/// <summary>The options that sweep and reproduce share.</summary>
internal static class SweepOptions
{
    public static Option<string> Out { get; } =
        new("--out")
        {
            HelpName = "DIR",
            Description = "The sweep's folder. Its finished cells are kept. Default: one under runs/.",
        };

    public static Option<string> Jobs { get; } =
        new("--jobs") { HelpName = "N", Description = "Cells at once. Default: 1, on every core; on Slurm, no limit." };

    public static Option<bool> DryRun { get; } =
        new("--dry-run") { Description = "Check the sweep and list the cells that it would run." };

    /// <summary>The options that replace a key of the file.</summary>
    public static IReadOnlyList<(Option<string> Option, string Key)> Overrides { get; } =
    [
        (Options.Channel, "channel"),
        (Options.Bench, "bench"),
        (Options.Snr, SweepFile.SnrKey),
        (Options.LaunchPower, SweepFile.LaunchPowerKey),
        (Options.Window, "bps.window"),
        (Options.Order, "order"),
        (Options.Method, "method"),
        (Options.Objective, "objective"),
        (Options.Receiver, "receiver"),
        (Options.Iterations, "stop.iterations"),
        (Options.Seed, "seed"),
        (Options.Runs, "test.runs"),
        (Options.Symbols, "test.symbols"),
    ];

    public static void AddTo(Command command) =>
        Array.ForEach<Option>([Out, Jobs, DryRun, .. SlurmRequest.AllOptions, Options.Json], command.Add);

    public static SweepFile Override(SweepFile sweep, ParseResult parsed)
    {
        if (parsed.Given(Options.Channel) is not null && parsed.Given(Options.Bench) is not null)
        {
            throw new BadInputException("--channel and --bench both name the channel. Give one of them.");
        }

        foreach ((Option<string> option, string key) in Overrides)
        {
            if (parsed.Given(option) is { } text)
            {
                object value =
                    option != Options.Bench ? Options.NumberOrText(text)
                    : text.Equals(Experiment.VirtualBench, StringComparison.OrdinalIgnoreCase) ? Experiment.VirtualBench
                    : Path.GetFullPath(text);
                sweep = sweep.Override(key, new SettingNode(value, option.Name));
            }
        }

        return sweep;
    }

    public static int? Count(this ParseResult parsed, Option<string> option, int most) =>
        parsed.Given(option) is not { } text ? null
        : int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int count)
        && count >= 1
        && count <= most
            ? count
        : throw new BadInputException($"{option.Name} must be a whole number from 1 to {most}, not '{text}'.");
}
