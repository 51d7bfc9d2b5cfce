using LabCkf.Scpi;

namespace LabCkf.Instruments;

/// <summary>What a resource string does not say.</summary>
public sealed record InstrumentOptions
{
    public LinkOptions Link { get; init; } = new();

    /// <summary>The slot or port of an optical instrument that has several. Null takes the model's first.</summary>
    public int? Slot { get; init; }
}
