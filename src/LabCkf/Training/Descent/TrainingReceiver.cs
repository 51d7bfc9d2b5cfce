namespace LabCkf;

/// <summary>
/// The receiver that a method trains for. A network learns only from frames that it has already scored.
/// </summary>
internal sealed class TrainingReceiver(ReceiverKind kind)
{
    private const int MostStepsPerLesson = 32;
    private NetworkDecoder? _network;

    /// <summary>Scores the frames together, as one run of <paramref name="constellation"/>.</summary>
    public ReceiverLoss Loss(
        Constellation constellation,
        IReadOnlyList<Frame> frames,
        IReadOnlyList<ReceivedFrame> received,
        bool withSampleGradient
    )
    {
        var samples = NetworkSamples.Join(frames, received);
        return Network(frames, received) is { } network
            ? ReceiverLoss.OfNetwork(network.Shape, network.Weights, samples, withSampleGradient)
            : ReceiverLoss.OfGaussian(constellation, samples);
    }

    /// <summary>Scores each frame alone, the Gaussian receiver taking that frame's own points and σ².</summary>
    public double[] CrossEntropiesBits(IReadOnlyList<Frame> frames, IReadOnlyList<ReceivedFrame> received)
    {
        NetworkDecoder? network = Network(frames, received);
        double[] bits = new double[frames.Count];
        Parallel.For(0, bits.Length, frame =>
            bits[frame] = network?.CrossEntropyBits(frames[frame].Symbols.Span, received[frame])
                ?? GaussianReceiver
                    .Score(frames[frame].Constellation, frames[frame].Symbols.Span, received[frame])
                    .CrossEntropyBits
        );
        return bits;
    }

    public void Learn(IReadOnlyList<Frame> frames, IReadOnlyList<ReceivedFrame> received, ulong seed)
    {
        if (Network(frames, received) is { } network)
        {
            network.Fit(
                frames,
                received,
                Math.Clamp(received.Sum(frame => frame.Length) / network.BatchSymbols, 1, MostStepsPerLesson),
                seed
            );
        }
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(_network is not null);
        _network?.Save(writer);
    }

    public void Load(BinaryReader reader) => _network = reader.ReadBoolean() ? NetworkDecoder.Load(reader) : null;

    private NetworkDecoder? Network(IReadOnlyList<Frame> frames, IReadOnlyList<ReceivedFrame> received) =>
        kind == ReceiverKind.Network ? _network ??= NetworkDecoder.FromClusters(frames, received) : null;
}
