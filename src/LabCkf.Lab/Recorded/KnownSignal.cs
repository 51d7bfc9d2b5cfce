using System.Text.Json.Nodes;
using LabCkf.Dsp;

namespace LabCkf.Wiring;

/// <summary>What a saved capture is known to hold, and how to receive it.</summary>
/// <param name="Runs">Without any pilots: X's, and then any of Y's own.</param>
internal sealed record KnownSignal(string Name, Upload Sent, Frame[] Runs, IReceiver Receiver, RecoveryChoice Recovery)
{
    /// <summary>Where the symbols came from. The capture's findings are added to it.</summary>
    public required JsonObject Origin { get; init; }
}
