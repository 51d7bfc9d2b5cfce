namespace LabCkf;

/// <summary>A learned receiver. Scoring is safe from several threads at once.</summary>
internal interface IDecoder
{
    /// <summary>The mean of −log₂q(sent|y) over the frame.</summary>
    double CrossEntropyBits(ReadOnlySpan<ushort> symbols, ReceivedFrame received);
}
