namespace LabCkf;

/// <summary>A learned receiver. Scoring is safe from several threads at once.</summary>
internal interface IDecoder
{
    /// <summary>A sample's loss depends on no other sample.</summary>
    bool IsMemoryless => false;

    /// <summary>The mean of −log₂q(sent|y) over the frame.</summary>
    double CrossEntropyBits(ReadOnlySpan<ushort> symbols, ReceivedFrame received);
}
