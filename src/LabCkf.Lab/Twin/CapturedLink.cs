using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>Captures at one setting of a bench, received as far as the carrier recovery, for a twin.</summary>
/// <param name="Files">Their full paths.</param>
internal sealed record CapturedLink(
    IReadOnlyList<string> Files,
    CaptureSetUp SetUp,
    IReadOnlyList<Observation> Observations
)
{
    /// <summary>As many as every kind of twin has a use for.</summary>
    public const int MostObservations = 3;

    private const int MostFiles = 4096;

    public IEnumerable<Arrival> Frames => Observations.SelectMany(observation => observation.Frames);

    public int Symbols => Frames.Sum(frame => frame.Length);

    /// <summary>A run keeps its own copy, so that it resumes with the same twin if the captures move.</summary>
    /// <param name="runFolder">Null when nothing is recorded.</param>
    public static CapturedLink For(
        Experiment experiment,
        string? runFolder,
        Action<ChannelEvent> report,
        CancellationToken cancellation
    )
    {
        string? copy = runFolder is null ? null : Path.Combine(runFolder, RunFolder.TwinName);
        if (File.Exists(copy))
        {
            return SealedFile.Read(copy, "Remove it to read the captures again.", Read);
        }

        var settings = (TwinSettings)experiment.Table(TwinSettings.Table)!;
        CapturedLink link = settings.Capture is [_, ..]
            ? SavedCaptures.Load(settings, experiment.Polarisations, report, cancellation)
            : KeptCaptures.Load(settings, experiment.Polarisations, report, cancellation);
        if (copy is not null)
        {
            SealedFile.Write(copy, link.Write);
        }

        return link;
    }

    private static CapturedLink Read(BinaryReader reader) =>
        new(
            [.. Enumerable.Range(0, reader.ReadCount(MostFiles)).Select(_ => reader.ReadString())],
            SettingsJson.FromJson<CaptureSetUp>(JsonNode.Parse(reader.ReadString())!, RunFolder.TwinName),
            [.. Enumerable.Range(0, reader.ReadCount(MostObservations)).Select(_ => Observation.Read(reader))]
        );

    private void Write(BinaryWriter writer)
    {
        writer.Write(Files.Count);
        foreach (string file in Files)
        {
            writer.Write(file);
        }

        writer.Write(SettingsJson.ToJson(SetUp).ToJsonString());
        writer.Write(Observations.Count);
        foreach (Observation observation in Observations)
        {
            observation.Write(writer);
        }
    }
}
