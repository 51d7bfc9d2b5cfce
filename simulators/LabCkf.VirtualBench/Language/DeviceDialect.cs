namespace LabCkf.VirtualBench;

/// <summary>Where an instrument's language departs from plain SCPI.</summary>
internal sealed record DeviceDialect
{
    public byte CommandTerminator { get; init; } = (byte)'\n';

    public string ReplyTerminator { get; init; } = "\n";

    public bool TerminatesBlocks { get; init; } = true;

    public string NumberFormat { get; init; } = "+0.00000000000000E+00;-0.00000000000000E+00";

    public bool PartialMnemonics { get; init; }

    /// <summary>"10K" is a number even with no unit after it.</summary>
    public bool BareMultipliers { get; init; }

    /// <summary>A header after a semicolon may start from the root without a colon.</summary>
    public bool FlatHeaders { get; init; }

    /// <summary>A number out of range moves to the nearest limit, with no error.</summary>
    public bool ClampsSilently { get; init; }

    /// <summary>A message holds at most one query, placed last.</summary>
    public bool QueryComesLast { get; init; }

    /// <summary>Characters of a message beyond this count are lost.</summary>
    public int InputBufferBytes { get; init; } = int.MaxValue;

    /// <summary>On the raw socket, a reply that was never read goes to the next connection.</summary>
    public bool RepliesSurviveReconnect { get; init; }

    /// <summary>An error's text ends in the command that caused it, with that command's line feed.</summary>
    public bool ErrorsQuoteCommand { get; init; }

    /// <summary>All VXI-11 links meet in one input buffer and one output queue, as they do on a GPIB bus.</summary>
    public bool SharesQueues { get; init; }

    /// <summary>The raw socket takes no command before a Yokogawa's login.</summary>
    public bool WantsLogin { get; init; }

    public string Vxi11Device { get; init; } = "inst0";

    public uint Vxi11MaxReceiveBytes { get; init; } = 1 << 20;
}
