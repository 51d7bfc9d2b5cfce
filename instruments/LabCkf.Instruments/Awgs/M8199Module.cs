using System.Text.Json;
using LabCkf.Scpi;

namespace LabCkf.Instruments;

/// <summary>One M8199A or M8199B in an M8070B system.</summary>
/// <param name="Id">Its name in commands, such as M2.</param>
/// <param name="Options">Null if it lists none at all, which Keysight's tools take for every one.</param>
internal sealed record M8199Module(string Id, string Product, bool IsInterleaved, string? Options, Version? Software)
{
    public const string ModelA = "M8199A";
    public const string ModelB = "M8199B";

    /// <summary>IQTools' name for an M8199A whose outputs are combined in pairs.</summary>
    public const string InterleavedModelA = "M8199A_ILV";

    /// <summary>Licensed or not. The outputs of the next module are numbered on from here.</summary>
    public int Connectors => IsInterleaved ? 2 : 4;

    public int[] LicensedOutputs =>
        Product == ModelB ? (Has("02") ? [1, 2] : [1])
        : Has("004") ? [.. Enumerable.Range(1, Connectors)]
        : IsInterleaved ? [1]
        : [1, 3];

    public ValueRange SampleRateHz =>
        !IsInterleaved ? new(100e9, 128e9)
        : Product == ModelB && (Has("S01") || Has("S02")) && !Has("256") ? new(200e9, 224e9)
        : new(200e9, 256e9);

    public int Granularity => IsInterleaved ? 512 : 256;

    public int MaxLength => IsInterleaved ? 1 << 20 : 1 << 19;

    /// <summary>A module with every option. Null for a name that does not say which module it is.</summary>
    public static M8199Module? Named(string model) =>
        model switch
        {
            ModelA or InterleavedModelA => new("", ModelA, model == InterleavedModelA, Options: null, Software: null),
            ModelB => new("", ModelB, IsInterleaved: true, Options: null, Software: null),
            _ => null,
        };

    /// <summary>Null if the module is another product, such as a pattern generator.</summary>
    public static async Task<M8199Module?> AskAsync(ScpiTurn turn, string id)
    {
        Details details = Parse(turn, await turn.QueryAsync($":SYST:INF:DET:JSON? \"{id}\""));
        if (details.ProductNumber is not (ModelA or ModelB))
        {
            return null;
        }

        // An M8199B always interleaves, and is not asked.
        bool isInterleaved =
            details.ProductNumber == ModelB || await turn.QueryBooleanAsync($":SYST:INST:ILVMode? \"{id}.System\"");
        Version? software = Version.TryParse(details.SoftwareVersion, out Version? version) ? version : null;
        return new(id, details.ProductNumber, isInterleaved, details.Options?.ToString(), software);
    }

    private bool Has(string option) => Options?.Contains(option, StringComparison.Ordinal) ?? true;

    private static Details Parse(ScpiTurn turn, string reply)
    {
        const string Expected = "a module's details";
        try
        {
            return JsonSerializer.Deserialize<Details>(reply) ?? throw turn.Garbled(reply, Expected);
        }
        catch (JsonException)
        {
            throw turn.Garbled(reply, Expected);
        }
    }

    /// <param name="Options">A list or one text: the sources allow either.</param>
    private sealed record Details(string? ProductNumber, string? SoftwareVersion, JsonElement? Options);
}
