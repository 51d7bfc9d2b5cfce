using System.Numerics;
using LabCkf.Numerics;

namespace LabCkf.Dsp;

/// <summary>What a twin foretells of a frame on the line: its samples before carrier recovery, in new arrays.</summary>
/// <param name="number">Its place in the query.</param>
/// <param name="lostMean">What the transmitter takes off every point.</param>
internal delegate (float[] I, float[] Q) TwinLink(int number, Frame onLine, Complex lostMean, SeededRandom random);

/// <summary>The part of a channel that is our own software, and so needs no fitting.</summary>
/// <param name="recovery">Null for a channel that has none, or keeps its own out of sight.</param>
internal sealed class TwinReceiver(RecoveryChoice? recovery, bool blocksMean)
{
    public bool HasCarrier => recovery is not null;

    public Complex LostMeanOf(Constellation points) => blocksMean ? points.Mean() : 0;

    /// <summary>The query's frames with any pilots of the recovery's own.</summary>
    public IReadOnlyList<Frame> OnLine(ChannelQuery query) =>
        recovery?.At(query.OperatingPoint) is { } receiver
            ? [.. query.Frames.Select(frame => receiver.OnLine(frame, blocksMean))]
            : query.Frames;

    /// <summary>Sends a query through a twin's link, and recovers the carrier as the channel itself would.</summary>
    public IReadOnlyList<ReceivedFrame> Receive(ChannelQuery query, TwinLink link, CancellationToken cancellation)
    {
        ICarrierRecovery? receiver = recovery?.At(query.OperatingPoint);
        var received = new ReceivedFrame[query.Frames.Count];
        Parallel.For(0, received.Length, new ParallelOptions { CancellationToken = cancellation }, n =>
        {
            Frame frame = query.Frames[n];
            Frame onLine = receiver?.OnLine(frame, blocksMean) ?? frame;
            Complex lostMean = LostMeanOf(frame.Constellation);
            (float[] i, float[] q) = link(n, onLine, lostMean, new SeededRandom(query.NoiseSeed(n)));
            var samples = new ReceivedFrame(i, q) { LostMean = lostMean };
            Arrival? arrival = query.KeepsArrivals ? Arrival.CopyOf(onLine, samples) : null;
            received[n] = (receiver?.RecoverAsArrived(frame, samples, query.IsTest) ?? samples) with
            {
                Arrival = arrival,
            };
        });
        return received;
    }
}
