using System.Numerics;
using LabCkf.Dsp;

namespace LabCkf.Bench;

/// <summary>The scope's samples of one upload, with all that is needed to receive them again.</summary>
/// <param name="OnLine">The frames with any pilots: X's, and then any of Y's own.</param>
internal sealed record RawCapture(Capture Capture, Upload Sent, IReadOnlyList<Frame> OnLine, CaptureSetUp SetUp)
{
    /// <summary>What was taken off a frame's points before it was sent.</summary>
    public static Complex RemovedMean(Constellation points, Coupling? coupling) =>
        coupling == Coupling.Ac ? points.Mean() : 0;

    /// <summary>For a capture from a file, whose loops do not say what they lack of their mean.</summary>
    /// <param name="name">For error messages.</param>
    /// <exception cref="BadInputException">It fails one of the receiver's checks.</exception>
    public Observation Receive(string name)
    {
        Reception reception = BenchDsp.Of(SetUp.Signal).Receiver.Receive(Capture, Sent);
        if (!reception.Accepted)
        {
            throw new BadInputException(
                $"{name} cannot be received again. {reception.Rejection.Message} Remove it to go on with the others."
            );
        }

        Arrival Arrived(Frame sent, ReceivedFrame samples) =>
            new(sent, samples.I, samples.Q, samples.LostMean + RemovedMean(sent.Constellation, Sent.Coupling));
        return new Observation([.. OnLine.Zip(reception.Frames, Arrived)], SetUp.Point);
    }
}
