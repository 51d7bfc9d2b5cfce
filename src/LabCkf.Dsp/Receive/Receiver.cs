namespace LabCkf.Dsp;

/// <summary>Turns a capture into equalised frames with the carrier's phase noise left in, or says why it cannot.</summary>
internal static class Receiver
{
    /// <param name="previous">The upload before, if any. It only lets a rejection say "stale" rather than "could not align".</param>
    public static Reception Receive(Capture capture, Upload sent, ReceiverSettings? settings = null, Upload? previous = null) =>
        throw new NotImplementedException();
}
