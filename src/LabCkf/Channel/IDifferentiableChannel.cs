namespace LabCkf;

/// <summary>Turns a loss's gradient on the received samples, in place, into its gradient on the sent samples.</summary>
internal delegate void PullBack(Span<float> gradientI, Span<float> gradientQ);

/// <summary>A model whose output is a smooth function of its input once the noise is drawn.</summary>
internal interface IDifferentiableChannel : IChannel
{
    /// <summary>Sends one frame, as a query of that frame alone with this seed would, and counts it as such.</summary>
    (ReceivedFrame Received, PullBack PullBack) Forward(Frame frame, ulong seed);
}
