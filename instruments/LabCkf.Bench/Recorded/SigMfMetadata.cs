using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using LabCkf.Files;

namespace LabCkf.Bench;

/// <summary>What a .sigmf-meta file says about the layout of its samples.</summary>
internal sealed partial record SigMfMetadata(
    [property: JsonPropertyName("global")] SigMfMetadata.Recording Global,
    [property: JsonPropertyName("captures")] SigMfMetadata.Segment[]? Captures = null
)
{
    private const int MostBytes = 1 << 24;

    private static readonly JsonSerializerOptions Strict = new()
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    public static SigMfMetadata Read(Stream file, string fileName)
    {
        try
        {
            SigMfMetadata? metadata = JsonSerializer.Deserialize<SigMfMetadata>(
                TextFile.Read(file, fileName, MostBytes),
                Strict
            );
            return metadata is not null && metadata.Captures?.Any(capture => capture is null) != true
                ? metadata
                : throw new JsonException("A part of it is null.");
        }
        catch (JsonException error)
        {
            throw new BadInputException(
                $"{fileName} is not SigMF metadata, at {Spelling.Printable(error.Path ?? "$")}. "
                    + "It needs valid JSON with core:datatype under global.",
                error
            );
        }
    }

    /// <summary>Such as cf32_le, ri16_be or cu8.</summary>
    public (StoredNumber Number, bool IsComplex) Datatype(string fileName)
    {
        GroupCollection parts = DatatypeName().Match(Global.Datatype).Groups;
        int bytes = parts[0].Success ? (int)TextNumber.Real(parts[3].Value) / 8 : 0;
        var number = new StoredNumber(parts[2].Value.FirstOrDefault(), bytes, BigEndian: parts[4].Value == "_be");
        return number.IsKnown && (bytes == 1 || parts[4].Success)
            ? (number, parts[1].Value == "c")
            : throw new BadInputException(
                $"{fileName}: '{Spelling.Printable(Global.Datatype)}' is not a SigMF datatype, such as cf32_le or ri8."
            );
    }

    [GeneratedRegex("^([cr])([fiu])(8|16|32|64)(_le|_be)?$")]
    private static partial Regex DatatypeName();

    public sealed record Recording(
        [property: JsonPropertyName("core:datatype")] string Datatype,
        [property: JsonPropertyName("core:sample_rate")] double? SampleRateHz = null,
        [property: JsonPropertyName("core:num_channels")] int Channels = 1,
        [property: JsonPropertyName("core:offset")] long FirstSample = 0,
        [property: JsonPropertyName("core:dataset")] string? Dataset = null,
        [property: JsonPropertyName("core:trailing_bytes")] uint TrailingBytes = 0,
        [property: JsonPropertyName("core:sha512")] string? Sha512 = null
    );

    public sealed record Segment(
        [property: JsonPropertyName("core:sample_start")] long Start = 0,
        [property: JsonPropertyName("core:header_bytes")] uint HeaderBytes = 0
    );
}
