using System.Text.Json.Serialization;

namespace LabCkf.Bench;

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(UnsafeNote))]
[JsonSerializable(typeof(GuardianOrders))]
internal sealed partial class SafetyJson : JsonSerializerContext;
