namespace LabCkf.Scpi;

/// <summary>How to reach an instrument and how long to wait for it.</summary>
public sealed record LinkOptions
{
    /// <summary>The deadline for connecting, and for each command or reply.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>The deadline for slow work: a trigger, a clock change, a motor, a laser's tuning.</summary>
    public TimeSpan OperationTimeout { get; init; } = TimeSpan.FromSeconds(60);

    /// <summary>How many more times an operation that is safe to repeat is tried after a link fault.</summary>
    public int Retries { get; init; } = 2;

    /// <summary>A block that claims more than this is refused before anything is allocated.</summary>
    public int MaxBlockBytes { get; init; } = 512 << 20;

    /// <summary>Goes through the installed VISA library even where a built-in transport exists.</summary>
    public bool UseVisa { get; init; }

    /// <summary>The VISA library to load. Null takes LABCKF_VISA_LIBRARY, or else the usual names.</summary>
    public string? VisaLibrary { get; init; }

    /// <summary>
    /// The path of an assembly with an <see cref="ITransportProvider"/>, which then takes the place of the VISA
    /// library. Its code runs in this process.
    /// </summary>
    public string? VisaTransport { get; init; }

    /// <summary>The speed of a serial line, which is always 8N1. The default is the HA9's.</summary>
    public int BaudRate { get; init; } = 1200;

    /// <summary>
    /// What ends a command. Null means CR on a serial line and CR LF on GPIB, as the HA9 needs, and LF elsewhere.
    /// </summary>
    public string? CommandTerminator { get; init; }

    /// <summary>Receives every command and reply. Several links may share one log.</summary>
    public WireLog? WireLog { get; init; }

    /// <summary>Where VXI-11 asks for its port. Only tests can do without 111.</summary>
    internal int PortmapperPort { get; init; } = 111;

    /// <summary>Called before each operation and each command. What it throws keeps them from being sent.</summary>
    internal Action? BeforeSending { get; init; }

    /// <summary>What the instrument wants first on each new raw socket. Other protocols leave it out.</summary>
    internal IReadOnlyList<LoginStep>? Login { get; init; }

    /// <summary>Null asks <c>*IDN?</c>, and takes any identity.</summary>
    internal IdentityProof? Proof { get; init; }

    /// <summary>A semicolon then ends replies too.</summary>
    internal bool EndsInSemicolon => CommandTerminator == ";";

    internal void Validate(string name)
    {
        string? problem =
            !IsUsable(Timeout) || !IsUsable(OperationTimeout) ? "a timeout must be from 1 ms to 1 day"
            : Retries is < 0 or > 100 ? "the number of retries must be from 0 to 100"
            : MaxBlockBytes < 1 || MaxBlockBytes > 2_000_000_000 ? "the block limit must be from 1 to 2000000000 bytes"
            : BaudRate < 1 ? "the baud rate must be positive"
            : CommandTerminator is not (null or "\n" or "\r" or "\r\n") && !(EndsInSemicolon && Proof is not null)
                ? "a command must end in LF, CR or CR LF"
            : null;
        if (problem is not null)
        {
            throw new InstrumentSetupException($"{name}: {problem}.");
        }

        static bool IsUsable(TimeSpan timeout) =>
            timeout >= TimeSpan.FromMilliseconds(1) && timeout <= TimeSpan.FromDays(1);
    }
}
