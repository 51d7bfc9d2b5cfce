using LabCkf.Dsp;

namespace LabCkf.Bench;

/// <summary>Carrier recovery for all that one upload carried.</summary>
internal static class UploadRecovery
{
    /// <summary>One received frame for each frame sent. In a test, it holds an emulator's copy too.</summary>
    /// <param name="sent">Without the recovery's pilots: X's frames, and then any of Y's own.</param>
    /// <param name="equalised">As in <see cref="Reception.Frames"/>. They are overwritten.</param>
    public static ReceivedFrame[] RecoverUpload(
        this ICarrierRecovery recovery,
        Upload upload,
        IReadOnlyList<Frame> sent,
        IReadOnlyList<ReceivedFrame> equalised,
        bool isTest
    )
    {
        Multiplexing multiplexing = upload.Format.Multiplexing;
        bool wantsCopies = isTest && multiplexing == Multiplexing.DelayAndAdd;
        Polarisation? PolarisationAt(int place) =>
            multiplexing == Multiplexing.None ? null
            : place < upload.Loop.Frames.Count ? Polarisation.X
            : Polarisation.Y;

        // A saved capture comes without the samples that were played, and with no query to ask for its arrivals.
        bool wasSaved = upload.I.Length == 0;
        var recovered = new ReceivedFrame[wantsCopies ? 2 * sent.Count : sent.Count];
        Parallel.For(0, recovered.Length, place =>
        {
            Frame data = sent[place % sent.Count];
            Arrival? arrival = wasSaved ? Arrival.CopyOf(recovery.OnLine(data), equalised[place]) : null;
            ReceivedFrame frame = recovery.RecoverAsArrived(data, equalised[place], isTest);
            recovered[place] = frame with { Polarisation = PolarisationAt(place), Arrival = arrival };
        });
        return wantsCopies
            ? [.. recovered.Zip(recovered[sent.Count..], (first, copy) => first with { DelayedCopy = copy })]
            : recovered;
    }
}
