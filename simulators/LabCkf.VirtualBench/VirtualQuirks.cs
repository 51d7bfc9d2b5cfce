namespace LabCkf.VirtualBench;

/// <summary>
/// Behaviour that no source confirms, or that differs between units. A driver has to work either way.
/// </summary>
internal sealed record VirtualQuirks
{
    /// <summary>Keysight instruments identify themselves as Agilent.</summary>
    public bool SaysAgilent { get; init; }

    /// <summary>The byte order of the Infiniium and the 33500B/33600A at power-on.</summary>
    public bool BigEndianAtPowerOn { get; init; } = true;

    public int M8195InternalSamples { get; init; } = 262144;

    /// <summary>Defining a segment on one extended channel defines it on all of them.</summary>
    public bool M8195DefinesOnAllExtended { get; init; } = true;

    /// <summary>The shortest extended segment is 1280 samples over the divider, rather than always 1280.</summary>
    public bool M8195MinimumFollowsDivider { get; init; } = true;

    /// <summary>An M8194A has two channels, and this DAC mode feeds the second. Null gives it four.</summary>
    public (string Mode, int Output)? M8194SecondChannel { get; init; }

    /// <summary>How long an M8194A takes to start at a new rate.</summary>
    public TimeSpan M8194StartTime { get; init; }

    /// <summary>An M8199 has half its outputs, and an M8199B stops at 224 GSa/s.</summary>
    public bool M8199HasLeastOptions { get; init; }

    /// <summary>A synthesiser clocks an M8199A, in place of the M8008A module.</summary>
    public bool M8199HasExternalClock { get; init; }

    /// <summary>The clock's cable is out.</summary>
    public bool M8199LacksClock { get; init; }

    /// <summary>An M8199A has not had the calibration that aligns its outputs.</summary>
    public bool M8199IsUncalibrated { get; init; }

    public string M8199ASoftware { get; init; } = "1.5.20.1";

    /// <summary>How often an M8199 fails to start before it does.</summary>
    public int M8199FailingStarts { get; init; }

    /// <summary>How often an M8199 that has been started says that it is not yet playing.</summary>
    public int M8199PollsUntilRunning { get; init; } = 1;

    /// <summary>The system of an M8199 also holds a pattern generator.</summary>
    public bool M8070HoldsBert { get; init; }

    /// <summary>An AWG70000's error text ends in the command, line feed and all.</summary>
    public bool Awg70000ErrorsQuoteCommand { get; init; }

    public bool Awg70000RefusesUnknownDelete { get; init; } = true;

    /// <summary>An AWG70000 has an amplified output path. One without it rejects the choice of a path.</summary>
    public bool Awg70000HasAmplifier { get; init; } = true;

    /// <summary>
    /// The amplitude of a 33500B/33600A is that of the waveform's data, rather than of the DAC's full scale.
    /// </summary>
    public bool TrueformAmplitudeSpansData { get; init; } = true;

    public int Awg33600MinSamples { get; init; } = 32;

    /// <summary>A scope moves a sample rate up to the next one that it has.</summary>
    public bool ScopeSnapsRate { get; init; } = true;

    /// <summary>It moves the rate down instead.</summary>
    public bool ScopeSnapsDown { get; init; }

    /// <summary>
    /// An Infiniium reports an acquisition done at once, and has its record only once that is processed too.
    /// </summary>
    public bool InfiniiumReportsEarly { get; init; }

    /// <summary>A Tektronix scope queues a measurement warning with every acquisition.</summary>
    public bool TektronixWarns { get; init; }

    /// <summary>From arming a scope to its record being ready.</summary>
    public TimeSpan AcquisitionTime { get; init; }

    /// <summary>Without its STRing parameter, the error query gives only the number.</summary>
    public bool InfiniiumBareErrorNumber { get; init; } = true;

    /// <summary>The words that mark samples clipped high and low. Null leaves such samples at the rails.</summary>
    public (short High, short Low)? InfiniiumClipCodes { get; init; }

    public short InfiniiumHoleCode { get; init; } = 31232;

    /// <summary>A sample of every record that is a hole.</summary>
    public int? InfiniiumHoleAt { get; init; }

    public bool TektronixBlockEndsInLineFeed { get; init; } = true;

    public bool TektronixHasSystemError { get; init; }

    public bool TektronixOmitsWaveformId { get; init; }

    /// <summary>The DPO70000 switches channels on with SELect:CH&lt;n&gt;.</summary>
    public bool DpoHasSelect { get; init; } = true;

    public bool LeCroyHasSocket { get; init; }

    /// <summary>The remote setting is TCPIP (VICP), so every query but the identity gets a warning.</summary>
    public bool LeCroySetToVicp { get; init; }

    /// <summary>An 8163B holds 81635A dual sensors.</summary>
    public bool DualPowerSensors { get; init; }

    public bool OpticalRepliesEndInCrLf { get; init; }

    /// <summary>How long an attenuator or a laser is busy after a change.</summary>
    public TimeSpan SettlingTime { get; init; } = TimeSpan.FromMilliseconds(5);

    public bool LaserModeNeedsOutputOff { get; init; } = true;

    public bool Ha9RepliesEndInCrLf { get; init; } = true;

    /// <summary>Replaces the model's own maxRecvSize.</summary>
    public uint? Vxi11MaxReceiveBytes { get; init; }

    /// <summary>An RPC reply longer than this is sent in several fragments.</summary>
    public int RpcFragmentBytes { get; init; } = 1 << 20;

    /// <summary>
    /// On VXI-11 an unread reply stays queued, rather than giving way to the next message with error -410.
    /// </summary>
    public bool KeepsUnreadReplies { get; init; }

    public bool HislipOverlapped { get; init; }

    /// <summary>The longest HiSLIP message that the instrument takes, header included.</summary>
    public int HislipMaxMessageBytes { get; init; } = 1 << 20;
}
