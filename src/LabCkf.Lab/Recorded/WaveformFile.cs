using System.Text.Json;
using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Dsp;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>waveform.json: how to play an exported waveform, and all that scoring a capture of it needs.</summary>
internal sealed record WaveformFile(string Path, WaveformReference Reference, Frame[] Runs, SymbolLoop Loop)
{
    public const string Name = "waveform.json";
    private const int FormatVersion = 2;
    private const int MaxBytes = 32 << 20;
    private const string KeyOfX = "reference";
    private const string KeyOfY = "reference_y";

    /// <summary>The second waveform of an export for four outputs.</summary>
    public WaveformFile? Y { get; private init; }

    /// <param name="references">One for each waveform.</param>
    public static string Format(IReadOnlyList<WaveformReference> references, JsonObject play)
    {
        var json = new JsonObject
        {
            ["format_version"] = references[0].FitsFormat1 ? 1 : FormatVersion,
            ["product_version"] = RunFormat.ProductVersion,
            ["play"] = play,
        };
        foreach ((WaveformReference reference, string key) in references.Zip([KeyOfX, KeyOfY]))
        {
            json[key] = SettingsJson.ToJson(reference);
        }

        return RunFormat.ToText(json);
    }

    /// <param name="target">
    /// The file, one of the waveform's other files, their folder, or the run that was exported to its usual place.
    /// </param>
    public static WaveformFile Load(string target)
    {
        string[] places =
            Directory.Exists(target)
                ? [System.IO.Path.Combine(target, Name), System.IO.Path.Combine(target, "export", Name)]
            : target.EndsWith(".json", StringComparison.OrdinalIgnoreCase) ? [target]
            : System.IO.Path.GetFileName(target).StartsWith("waveform", StringComparison.OrdinalIgnoreCase)
                ? [System.IO.Path.Combine(System.IO.Path.GetDirectoryName(target)!, Name)]
            : [];
        string path = places.FirstOrDefault(File.Exists)
            ?? throw new BadInputException(
                $"'{target}' is not an exported waveform. "
                    + $"A capture is scored against the folder that labckf export wrote, or its {Name}."
            );
        JsonObject json = Read(path);
        WaveformFile x = Unpack(json[KeyOfX], path);
        if (x.Reference.Signal.Multiplexing != Multiplexing.FourOutputs)
        {
            return x;
        }

        WaveformFile y = Unpack(json[KeyOfY], path);
        return y.Loop.Length == x.Loop.Length && y.Runs.Length == x.Runs.Length
            ? x with
            {
                Y = y,
            }
            : throw Damaged(path);
    }

    private static WaveformFile Unpack(JsonNode? json, string path)
    {
        var reference = SettingsJson.FromJson<WaveformReference>(json as JsonObject ?? throw Damaged(path), path);
        return reference.Unpack() is var (runs, loop)
            ? new WaveformFile(path, reference, runs, loop)
            : throw Damaged(path);
    }

    private static BadInputException Damaged(string path) =>
        new(
            $"{path} is damaged: its symbols are not those that were exported. "
                + "Restore it, or export again with the same options."
        );

    private static JsonObject Read(string path)
    {
        try
        {
            JsonObject json = StoredJson.Parse(TextFile.Read(path, MaxBytes));
            RunFormat.RequireReadable(
                (long?)json["format_version"] ?? throw new JsonException("it has no format_version"),
                FormatVersion,
                path
            );
            return json[KeyOfX] is JsonObject ? json : throw new JsonException("it has no reference");
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException)
        {
            throw new BadInputException(
                $"{path} is damaged, or no waveform's description ({error.Message.TrimEnd('.')}). "
                    + "Restore it, or export again with the same options.",
                error
            );
        }
    }
}
