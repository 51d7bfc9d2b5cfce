using System.CommandLine;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>--start and --labels, and the experiment's keys behind them.</summary>
internal static class StartWiring
{
    public static Option<string> Start { get; } =
        new("--start")
        {
            HelpName = "qam|ipm|FILE[:NAME]|RUN",
            Description =
                "Train from this constellation: text, .npy, .npz, .mat or a run's folder. NAME picks one array of several.",
        };

    public static Option<string> Labels { get; } =
        new("--labels")
        {
            HelpName = "FILE[:NAME]|rows|none",
            Description =
                "The constellation's labels, as bits or integers. rows: row order stands in for them. Default: those in its own file.",
        };

    /// <summary>Reads the start now, so that a fault in it is refused before a run folder is made. It sets the order.</summary>
    /// <param name="folder">Where the paths in <paramref name="given"/> start from.</param>
    public static Experiment Resolve(
        Experiment experiment,
        SettingNode given,
        string folder,
        ParseResult parsed,
        Terminal terminal
    )
    {
        string? typedStart = parsed.Given(Start),
            typedLabels = parsed.Given(Labels);
        string? source = typedStart is not null
            ? Locate(typedStart, Environment.CurrentDirectory, "qam", "ipm")
            : FromFile(given, "start", folder, "qam", "ipm");

        // The file's labels go with the file's start.
        string? labels =
            typedLabels is not null
                ? Locate(
                    typedLabels,
                    Environment.CurrentDirectory,
                    ConstellationFile.RowOrder,
                    ConstellationFile.NoLabels
                )
            : typedStart is null
                ? FromFile(given, "start_labels", folder, ConstellationFile.RowOrder, ConstellationFile.NoLabels)
            : null;
        if (source is null)
        {
            return labels is null
                ? experiment
                : throw new BadInputException(
                    $"{(typedLabels is null ? $"{given.Find("start_labels")!.Origin}: 'start_labels'" : Labels.Name)} labels the start, and none is given. Add --start, or leave the labels out."
                );
        }

        ConstellationFile start = RunStart.Load(source, labels, experiment.Order);
        if (given.Find("order") is { } order && experiment.Order != start.Constellation.Order)
        {
            throw order.Error(
                $"the order is {experiment.Order}, but {source} has {start.Constellation.Order} points. Leave the order out."
            );
        }

        terminal.ReportNotes([.. start.Notes, .. TuningWiring.NotesOnStart(source)]);
        return experiment with
        {
            Order = start.Constellation.Order,
            Start = source,
            StartLabels = labels,
            StartPoints = start.Constellation,
        };
    }

    public static void ReportNotes(this Terminal terminal, IEnumerable<string> notes)
    {
        foreach (string note in notes)
        {
            terminal.Report(new ChannelEvent("note", note));
        }
    }

    private static string? FromFile(SettingNode given, string key, string folder, params string[] keywords) =>
        given.Find(key) switch
        {
            null => null,
            { Value: string { Length: > 0 } text } when !text.Any(char.IsControl) => Locate(text, folder, keywords),
            var node => throw node.Error(
                $"'{key}' must be {string.Join(", ", keywords)} or a path. Put a path with backslashes in single quotes."
            ),
        };

    private static string Locate(string text, string folder, params string[] keywords)
    {
        var path = ArrayPath.Parse(Path.Combine(folder, text));
        return keywords.FirstOrDefault(keyword => keyword.Equals(text, StringComparison.OrdinalIgnoreCase))
            ?? (path with { Path = Path.GetFullPath(path.Path) }).ToString();
    }
}
