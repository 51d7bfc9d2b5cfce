namespace LabCkf.VirtualBench;

internal enum VirtualFault
{
    /// <summary>The connection closes in place of running a command. On a serial line the message is lost.</summary>
    DroppedConnection,

    /// <summary>One reply comes after <see cref="VirtualInstrument.LateReplyDelay"/>.</summary>
    LateReply,

    /// <summary>A block that is read stops half way; one that is uploaded is refused as invalid.</summary>
    CutBlock,

    /// <summary>A scope stays armed, and keeps its previous record.</summary>
    MissedTrigger,

    /// <summary>Every connection closes and the instrument is back in its power-on state.</summary>
    PowerCycle,

    /// <summary>A scope reports a finished acquisition, but keeps its previous record.</summary>
    StaleRecord,
}

/// <summary>Faults that wait for their occasion. Each strikes once.</summary>
internal sealed class PendingFaults
{
    private readonly List<(VirtualFault Fault, string OnCommand)> _waiting = [];

    public int Count
    {
        get
        {
            lock (_waiting)
            {
                return _waiting.Count;
            }
        }
    }

    public void Add(VirtualFault fault, string? onCommand)
    {
        lock (_waiting)
        {
            _waiting.Add((fault, onCommand ?? ""));
        }
    }

    /// <summary>With no <paramref name="command"/>, the fault strikes whichever command it was waiting for.</summary>
    public bool Take(VirtualFault fault, string? command = null)
    {
        lock (_waiting)
        {
            int index = _waiting.FindIndex(entry =>
                entry.Fault == fault && command?.Contains(entry.OnCommand, StringComparison.OrdinalIgnoreCase) != false
            );
            if (index >= 0)
            {
                _waiting.RemoveAt(index);
            }

            return index >= 0;
        }
    }
}
