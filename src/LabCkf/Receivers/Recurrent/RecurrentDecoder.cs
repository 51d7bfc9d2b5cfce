using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// The receiver for a channel with memory: a recurrent equaliser that reads the frame both ways, then the memoryless
/// network.
/// </summary>
internal sealed class RecurrentDecoder(RecurrentEqualiser equaliser, NetworkDecoder network) : ILearnedDecoder
{
    /// <summary>Stands first in the stored bytes, where <see cref="NetworkDecoder"/> has 1.</summary>
    public const int Format = 2;

    private const int DistanceSteps = 2000,
        CrossEntropySteps = 1000;
    private const double DistanceRate = 0.004,
        CrossEntropyRate = 0.0005;

    public ReceiverKind Kind => ReceiverKind.Recurrent;

    /// <summary>A new decoder, fitted to convergence on frames already received.</summary>
    /// <remarks>
    /// The distance comes first because it needs no network, and a network fitted to unequalised samples would be far
    /// too unsure.
    /// </remarks>
    public static RecurrentDecoder Fit(
        RecurrentShape shape,
        IReadOnlyList<Frame> frames,
        IReadOnlyList<ReceivedFrame> received,
        ulong seed,
        CancellationToken cancellation
    )
    {
        var equaliser = new RecurrentEqualiser(shape);
        equaliser.Fit(
            frames,
            received,
            EqualiserLosses.Distance,
            DistanceSteps,
            DistanceRate,
            SeededRandom.Derive(seed, 0),
            cancellation
        );
        NetworkDecoder network = DecoderFitting.Fit(
            frames,
            equaliser.Equalise(received),
            SeededRandom.Derive(seed, 1),
            cancellation
        );
        equaliser.Fit(
            frames,
            received,
            EqualiserLosses.CrossEntropy(network),
            CrossEntropySteps,
            CrossEntropyRate,
            SeededRandom.Derive(seed, 2),
            cancellation
        );
        return new RecurrentDecoder(equaliser, network);
    }

    public double CrossEntropyBits(ReadOnlySpan<ushort> symbols, ReceivedFrame received) =>
        network.CrossEntropyBits(symbols, equaliser.Equalise(received));

    public IReadOnlyList<NamedArray> Arrays() => [.. equaliser.Arrays(), .. network.Arrays()];

    public void Save(BinaryWriter writer)
    {
        writer.Write(Format);
        equaliser.Save(writer);
        network.Save(writer);
    }
}
