namespace LabCkf.VirtualBench;

/// <summary>The input buffer and output queue behind one VXI-11 link, or behind all links to a GPIB device.</summary>
internal sealed class Vxi11Queues(VirtualInstrument instrument)
{
    /// <summary>Held for each transfer, as a bus is.</summary>
    public Lock Bus { get; } = new();

    public Conversation Conversation { get; } = new(instrument);

    public Queue<(DeviceReply Reply, long ReadyAtMs)> Replies { get; } = new();

    /// <summary>Of the first reply.</summary>
    public int BytesRead { get; set; }

    public void DiscardReplies()
    {
        Replies.Clear();
        BytesRead = 0;
    }
}
