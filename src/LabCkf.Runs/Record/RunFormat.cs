using System.Reflection;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace LabCkf.Runs;

/// <summary>What the files of a run have in common.</summary>
internal static class RunFormat
{
    private static readonly JsonSerializerOptions Compact = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };
    private static readonly JsonSerializerOptions Indented = new(Compact) { WriteIndented = true, NewLine = "\n" };

    public static string ProductVersion { get; } =
        typeof(RunFormat).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    public static string ToLine(JsonNode json) => json.ToJsonString(Compact) + "\n";

    public static string ToText(JsonNode json) => json.ToJsonString(Indented) + "\n";

    public static void RequireReadable(long version, int newestKnown, string path)
    {
        if (version > newestKnown)
        {
            throw new BadInputException(
                $"{path} has format version {version}, but this LabCkf reads up to version {newestKnown}. "
                    + "Use a newer LabCkf."
            );
        }
    }

    /// <summary>Copies the members of <paramref name="more"/> to the end of an object.</summary>
    public static JsonObject With(this JsonObject json, JsonObject? more)
    {
        foreach ((string key, JsonNode? value) in more ?? [])
        {
            json[key] = value?.DeepClone();
        }

        return json;
    }
}
