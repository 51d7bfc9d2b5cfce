using System.Text.Json.Nodes;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <param name="Files">Their names in the folder.</param>
/// <param name="Waveform">How to play it.</param>
internal sealed record Exported(string Folder, IReadOnlyList<string> Files, JsonObject Waveform)
{
    public JsonObject ToJson() =>
        new()
        {
            ["folder"] = Path.GetFullPath(Folder),
            ["files"] = new JsonArray([.. Files.Select(name => JsonValue.Create(name))]),
            ["waveform"] = Waveform.DeepClone(),
        };
}

internal static class ExportWork
{
    private const string DefaultFolder = "export";

    /// <param name="source">A run's folder; or qam, ipm or a file of points.</param>
    public static Exported Run(string source, Request request, LabContext context)
    {
        string path = RunManifest.FolderOf(source);
        string? run = !EvaluationTarget.IsBuiltIn(source) && Directory.Exists(path) ? path : null;
        Request ofPoints = request.Only(RequestKey.Labels, RequestKey.Order);
        Constellation constellation = run is null
            ? EvaluationTarget.Resolve(source, ofPoints, Purpose.Test, context).Constellation
            : PointsOf(run, ofPoints, context);
        var export = new RunExport(constellation, run);
        var design = WaveformDesign.From(request.Without(RequestKey.Labels, RequestKey.Order, RequestKey.Out), run);
        var waveform = new WaveformExport(design, constellation, SymbolRecording.NameOf(source));
        List<(string Name, Action<string> Write)> files = [.. export.Files, .. waveform.Files];

        string folder = request.Text(RequestKey.Out) ?? ExportFolder.Numbered(Path.Combine(run ?? "", DefaultFolder));
        ExportFolder.Write(folder, files);
        context.Note([.. export.Notes, .. waveform.Notes(folder)]);
        if (constellation.HasMean())
        {
            context.Warn(MeanWarning(constellation));
        }

        return new Exported(folder, [.. files.Select(file => file.Name)], waveform.Play());
    }

    private static string MeanWarning(Constellation constellation) =>
        FormattableString.Invariant($"The constellation has a mean, at {constellation.MeanDb():0} dB. ")
        + "An AC-coupled transmitter, as most are, will not send it, and the rate can then be far lower. "
        + "Train with --zero-mean for such a transmitter.";

    // Not through EvaluationTarget, which asks where a bench's run is to be scored.
    private static Constellation PointsOf(string run, Request request, LabContext context)
    {
        RunManifest.Read(run);
        if (request.Find(RequestKey.Order) is { } order)
        {
            throw new BadInputException(
                $"{order.Origin} is for qam and ipm, and {run} has its own points. Leave {order.Origin} out."
            );
        }

        var points = ConstellationFile.Load(run, request.Text(RequestKey.Labels));
        context.Note(points.Notes);
        return points.Constellation;
    }
}
