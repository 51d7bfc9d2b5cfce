using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>The constellation that a training starts from, and its labels.</summary>
internal static class StartWiring
{
    private static readonly string[] StartWords = ["qam", "ipm"];
    private static readonly string[] LabelWords = [ConstellationFile.RowOrder, ConstellationFile.NoLabels];

    /// <summary>Reads the start now, so that a fault in it is refused before a run folder is made.</summary>
    /// <param name="folder">Where the paths in <paramref name="given"/> start from.</param>
    public static Experiment Resolve(
        Experiment experiment,
        SettingNode given,
        string folder,
        Request request,
        LabContext context
    )
    {
        string? source = FromRequest(request, RequestKey.Start, StartWords)
            ?? FromFile(given, RequestKey.Start, folder, StartWords);
        string? labels = FromRequest(request, RequestKey.StartLabels, LabelWords);

        // The file's labels go with the file's start.
        if (!request.Has(RequestKey.Start))
        {
            labels ??= FromFile(given, RequestKey.StartLabels, folder, LabelWords);
        }

        if (source is null && labels is null)
        {
            return experiment;
        }

        if (source is null)
        {
            string origin = request.Find(RequestKey.StartLabels)?.Origin
                ?? $"{given.Find(RequestKey.StartLabels)!.Origin}: 'start_labels'";
            throw new BadInputException(
                $"{origin} labels the start, and none is given. Add --start, or leave the labels out."
            );
        }

        ConstellationFile start = RunStart.Load(source, labels, experiment.Order);
        int points = start.Constellation.Order;
        if (given.Find(RequestKey.Order) is { } order && experiment.Order != points)
        {
            throw order.Error(
                $"the order is {experiment.Order}, but {source} has {points} points. Leave the order out."
            );
        }

        context.Note([.. start.Notes, .. TuningWiring.NotesOnStart(source)]);
        return experiment with
        {
            Order = points,
            Start = source,
            StartLabels = labels,
            StartPoints = start.Constellation,
        };
    }

    private static string? FromRequest(Request request, string key, string[] keywords) =>
        request.Text(key) is { } text ? Locate(text, Environment.CurrentDirectory, keywords) : null;

    private static string? FromFile(SettingNode given, string key, string folder, string[] keywords) =>
        given.Find(key) switch
        {
            null => null,
            { Value: string { Length: > 0 } text } when !text.Any(char.IsControl) => Locate(text, folder, keywords),
            var node => throw node.Error(
                $"'{key}' must be {string.Join(", ", keywords)} or a path. "
                    + "Put a path with backslashes in single quotes."
            ),
        };

    private static string Locate(string text, string folder, string[] keywords)
    {
        var path = ArrayPath.Parse(Path.Combine(folder, text));
        return keywords.FirstOrDefault(keyword => keyword.Equals(text, StringComparison.OrdinalIgnoreCase))
            ?? (path with { Path = Path.GetFullPath(path.Path) }).ToString();
    }
}
