using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using LabCkf.Api;
using LabCkf.Files;

namespace LabCkf.Wiring;

/// <summary>Reads keywords as the options of a command, with that command's own parser.</summary>
/// <param name="keywords">Each with its value as typed, or the items of its list.</param>
internal delegate Request OptionParser(string command, IReadOnlyDictionary<string, string[]> keywords);

internal sealed record NamedFunction(string Seam, string Name);

/// <summary>The first message: the one piece of work that this engine is to do.</summary>
/// <param name="Verb">A command, or "load" or "picture".</param>
internal sealed record EngineOrder(int Protocol, string Verb)
{
    public const int CurrentProtocol = 1;

    private const double LongestTimeoutSeconds = 86_400;

    /// <summary>What the command takes before its options.</summary>
    public string? Argument { get; init; }

    /// <summary>In the place of <see cref="Argument"/>, for a command that takes several.</summary>
    public string[]? Paths { get; init; }

    /// <summary>By keyword, so that "max_queries" is --max-queries.</summary>
    public JsonObject Options { get; init; } = [];

    /// <summary>Keys of an experiment file.</summary>
    public JsonObject Settings { get; init; } = [];

    /// <summary>The caller's functions. It is a list, since a field in MATLAB cannot be called "bias.i_v".</summary>
    public NamedFunction[] Functions { get; init; } = [];

    /// <summary>The longest wait for one call of a function.</summary>
    public double TimeoutS { get; init; } = 300;

    /// <summary>The caller owns the loop. It is waited for without end, and may correct what it has told.</summary>
    public bool AskAndTell { get; init; }

    /// <summary>The caller writes an array's shape with the fastest index first, as MATLAB does.</summary>
    public bool ColumnMajor { get; init; }

    /// <summary>The name of the function at each seam.</summary>
    [JsonIgnore]
    public Dictionary<string, string> Names => field ??= Functions.ToDictionary(each => each.Seam, each => each.Name);

    public TimeSpan CallTimeout => AskAndTell ? Timeout.InfiniteTimeSpan : TimeSpan.FromSeconds(TimeoutS);

    public void Validate()
    {
        if (Protocol != CurrentProtocol)
        {
            throw new BadInputException(
                "The package and the labckf program are of different versions. Install both from one release."
            );
        }

        if (!(TimeoutS is > 0 and <= LongestTimeoutSeconds))
        {
            throw new BadInputException("timeout_s must be above 0 and at most 86400, which is a day.");
        }
    }

    public Request ToRequest(OptionParser parse, IEnumerable<GivenSetting> implied)
    {
        Request options = parse(Verb, Options.ToDictionary(option => option.Key, TextsOf));
        IEnumerable<GivenSetting> settings = Settings
            .Where(setting => setting.Value is not null)
            .SelectMany(setting =>
                LabOptions.Flattened(setting.Key, SettingsJson.ToNode(setting.Value!, $"settings['{setting.Key}']"))
            );
        var request = new Request([.. options.All, .. settings, .. implied]);
        if (request.All.GroupBy(given => given.Key).FirstOrDefault(same => same.Count() > 1) is { } twice)
        {
            throw new BadInputException($"{twice.First().Origin} and {twice.Last().Origin} set one thing. Keep one.");
        }

        return request;
    }

    private static string[] TextsOf(KeyValuePair<string, JsonNode?> option)
    {
        string Text(JsonNode? value) =>
            value?.GetValueKind() switch
            {
                JsonValueKind.String => value.GetValue<string>(),
                JsonValueKind.True or JsonValueKind.False => value.ToJsonString(),

                // MATLAB's numbers are all doubles, and it writes a million as 1.0E+6.
                JsonValueKind.Number => Convert.ToString(
                    SettingsJson.ParseNumber(value.ToJsonString()),
                    CultureInfo.InvariantCulture
                )!,
                _ => throw new BadInputException($"{option.Key} must be text, a number, true or false."),
            };
        return option.Value is JsonArray items ? [.. items.Select(Text)] : [Text(option.Value)];
    }
}
