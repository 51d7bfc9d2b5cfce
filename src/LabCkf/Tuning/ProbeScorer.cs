using MathNet.Numerics.Statistics;

namespace LabCkf;

/// <summary>Scores the frames of one of the tuner's queries as the receiver that is trained for would.</summary>
/// <param name="gaussian">The objective, for the Gaussian receiver.</param>
/// <param name="memory">The recurrent receiver's equaliser, if that is the one.</param>
internal sealed class ProbeScorer(ILoss gaussian, ReceiverKind receiver, RecurrentShape? memory)
{
    private const int NetworkSteps = 200,
        EqualiserSteps = 400;
    private const double EqualiserRate = 0.004;

    public bool TunesPilots { get; init; }

    /// <summary>A learned receiver is fitted to each query afresh, as the test's will be to the final values.</summary>
    public double[] LossBits(
        IReadOnlyList<Frame> sent,
        IReadOnlyList<ReceivedFrame> received,
        ulong seed,
        CancellationToken cancellation
    )
    {
        // A receiver has no true phase, so pilots that cost something and may fail take its place where they are tuned.
        double dataShare =
            TunesPilots && received[0].PilotAided is { } aided ? 1 - (1.0 / aided.Spacing) : received[0].DataShare;
        received = [.. received.Select(frame => (TunesPilots ? frame.PilotAided?.Frame : frame.SlipFree) ?? frame)];
        if (memory is { } shape)
        {
            var equaliser = new RecurrentEqualiser(shape);
            equaliser.Fit(sent, received, EqualiserLosses.Distance, EqualiserSteps, EqualiserRate, seed, cancellation);
            received = equaliser.Equalise(received);
        }

        NetworkDecoder? network =
            receiver == ReceiverKind.Gaussian ? null : NetworkDecoder.FromClusters(sent, received);
        network?.Fit(sent, received, NetworkSteps, seed, NetworkDecoder.TrackingRate, cancellation);
        double[] bits = new double[sent.Count];
        Parallel.For(0, bits.Length, frame =>
            bits[frame] = network?.CrossEntropyBits(sent[frame].Symbols.Span, received[frame])
                ?? gaussian.Of(sent[frame].Constellation, sent[frame].Symbols.Span, received[frame])
        );

        // One false lock in phase recovery costs its frame a bit or more, a hundred times what a probe changes.
        double most = bits.Median() + (5 * (bits.Median() - bits.LowerQuartile()));
        double pilotBits = (1 - dataShare) * sent[0].Constellation.EntropyBits;
        return [.. bits.Select(loss => pilotBits + (dataShare * (TunesPilots ? loss : Math.Min(loss, most))))];
    }
}
