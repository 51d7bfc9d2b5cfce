using System.Buffers.Binary;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace LabCkf.Wiring;

/// <summary>
/// What the engine and its caller send each other: the length of a JSON header as four bytes, that header, and the
/// arrays that it lists. See docs/reference/engine.md.
/// </summary>
internal sealed record EngineMessage(string Type, JsonObject Fields)
{
    private const int MostHeaderBytes = 16 << 20;

    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters =
        {
            new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower, allowIntegerValues: false),
            new WholeNumberConverter<int>(),
            new WholeNumberConverter<long>(),
        },
    };

    public Dictionary<string, EngineArray> Arrays { get; init; } = [];

    public static EngineMessage Of<TFields>(string type, TFields fields) =>
        new(type, JsonSerializer.SerializeToNode(fields, Json)!.AsObject());

    /// <exception cref="EndOfStreamException">The stream ended before the message did.</exception>
    /// <exception cref="InvalidDataException">These bytes are no message.</exception>
    public static EngineMessage Read(Stream stream)
    {
        Span<byte> prefix = stackalloc byte[sizeof(uint)];
        stream.ReadExactly(prefix);
        uint length = BinaryPrimitives.ReadUInt32LittleEndian(prefix);
        byte[] text =
            length <= MostHeaderBytes ? new byte[length] : throw new InvalidDataException("A header is too long.");
        stream.ReadExactly(text);
        Header header = Parsed(() => JsonSerializer.Deserialize<Header>(text, Json));
        var message = new EngineMessage(header.Type, header.Fields);
        foreach (ArrayHeading heading in header.Arrays)
        {
            EngineArray array = message.Arrays[heading.Name] = EngineArray.Empty(heading.Type, heading.Shape);
            stream.ReadExactly(array.Bytes);
        }

        return message;
    }

    /// <exception cref="InvalidDataException">The fields are not those of this record.</exception>
    public TFields As<TFields>() => Parsed(() => Fields.Deserialize<TFields>(Json));

    public void Write(Stream stream)
    {
        ArrayHeading[] headings =
        [
            .. Arrays.Select(array => new ArrayHeading(array.Key, array.Value.Type, array.Value.Shape)),
        ];
        byte[] text = JsonSerializer.SerializeToUtf8Bytes(new Header(Type, Fields, headings), Json);
        byte[] prefix = new byte[sizeof(uint)];
        BinaryPrimitives.WriteInt32LittleEndian(prefix, text.Length);
        stream.Write([.. prefix, .. text]);
        foreach (EngineArray array in Arrays.Values)
        {
            stream.Write(array.Bytes);
        }

        stream.Flush();
    }

    private static T Parsed<T>(Func<T?> parse)
    {
        try
        {
            return parse() ?? throw new JsonException("It is null.");
        }
        catch (JsonException error)
        {
            throw new InvalidDataException($"A message cannot be read. {error.Message}", error);
        }
    }

    private sealed record Header(string Type, JsonObject Fields, ArrayHeading[] Arrays);

    private sealed record ArrayHeading(string Name, ElementType Type, int[] Shape);
}
