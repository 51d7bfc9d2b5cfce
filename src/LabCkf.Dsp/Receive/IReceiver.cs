namespace LabCkf.Dsp;

/// <summary>The receiver's DSP up to carrier recovery: a capture in, frames or a rejection out.</summary>
internal interface IReceiver
{
    /// <remarks>Safe from several threads at once.</remarks>
    /// <param name="previous">The upload before. It only lets a rejection say "stale", not "could not align".</param>
    Reception Receive(Capture capture, Upload sent, Upload? previous = null);
}
