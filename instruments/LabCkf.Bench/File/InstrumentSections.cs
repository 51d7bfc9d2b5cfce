using LabCkf.Instruments;
using LabCkf.Scpi;

namespace LabCkf.Bench;

internal enum Terminator
{
    Lf,
    Cr,
    Crlf,

    /// <summary>It ends replies too. Only for a described instrument.</summary>
    Semicolon,
}

/// <summary>The keys that every instrument's table has.</summary>
/// <param name="Table">The table's name in the file.</param>
/// <param name="Role">The instrument's name in messages.</param>
internal abstract record InstrumentSection(string Table, string Role)
{
    /// <summary>In the place of an address: the caller's own function drives it.</summary>
    public const string FunctionAddress = "function";

    public bool IsFunction => Address.Trim().Equals(FunctionAddress, StringComparison.OrdinalIgnoreCase);

    [Setting("address", "Its VISA resource string, such as \"TCPIP::host::INSTR\".")]
    public required string Address { get; init; }

    [Setting("model", "Drives it as this model. Left out, the instrument is asked.")]
    public string? Model { get; init; }

    [Setting("timeout_s", "The deadline for connecting, and for each command or reply.", Min = 0.05, Max = 3600)]
    public double TimeoutSeconds { get; init; } = 10;

    [Setting(
        "operation_timeout_s",
        "The deadline for slow work: an acquisition, a clock change, a motor, tuning.",
        Min = 0.05,
        Max = 3600
    )]
    public double OperationTimeoutSeconds { get; init; } = 60;

    [Setting("visa", "Goes through the installed VISA library even on a LAN or serial line.")]
    public bool UseVisa { get; init; }

    [Setting("baud_rate", "The speed of a serial line.", Min = 50, Max = 4e6)]
    public int BaudRate { get; init; } = 1200;

    [Setting(
        "terminator",
        "What ends a command: lf, cr or crlf. Left out, cr on a serial line, crlf on GPIB and lf elsewhere."
    )]
    public Terminator? Terminator { get; init; }

    public virtual InstrumentOptions Options(WireLog? log) =>
        new()
        {
            Model = Model,
            Link = new LinkOptions
            {
                Timeout = TimeSpan.FromSeconds(TimeoutSeconds),
                OperationTimeout = TimeSpan.FromSeconds(OperationTimeoutSeconds),
                UseVisa = UseVisa,
                BaudRate = BaudRate,
                CommandTerminator = Terminator switch
                {
                    Bench.Terminator.Lf => "\n",
                    Bench.Terminator.Cr => "\r",
                    Bench.Terminator.Crlf => "\r\n",
                    Bench.Terminator.Semicolon => ";",
                    _ => null,
                },
                WireLog = log,
            },
        };
}

internal sealed record AwgSection() : InstrumentSection("awg", "AWG")
{
    [Setting("channels", "The outputs for I and Q, such as [1, 2], or for XI, XQ, YI and YQ.", Min = 1, Max = 8)]
    public required IReadOnlyList<int> Channels { get; init; }

    [Setting("amplitude_vpp", "Peak-to-peak volts at the DAC's full scale.", Min = 0)]
    public required double AmplitudeVpp { get; init; }

    [Setting(
        "sample_rate_hz",
        "Left out, a low rate that carries the signal, so that an upload holds many symbols.",
        Min = 1e3,
        Max = 1e13
    )]
    public double? SampleRateHz { get; init; }

    [Setting(
        "extended_memory",
        "Plays from an M8195A's extended memory: far longer waveforms, on outputs 1 and 4 at half the rate, or on "
            + "all four at a quarter."
    )]
    public bool ExtendedMemory { get; init; }

    [Setting(
        "max_samples",
        "The longest waveform to upload, if the AWG's memory allows it.",
        Min = 4096,
        Max = 1 << 24
    )]
    public int MaxSamples { get; init; } = 1 << 21;

    [Setting(
        "granularity",
        "For an AWG behind a function: a waveform's length must be a multiple of this. Left out, 1.",
        Min = 1,
        Max = 4096
    )]
    public int? Granularity { get; init; }

    public override InstrumentOptions Options(WireLog? log) =>
        base.Options(log) with
        {
            ExtendedMemory = ExtendedMemory,
            AwgOutputCount = Channels.Count,
        };
}

internal sealed record ScopeSection() : InstrumentSection("scope", "oscilloscope")
{
    [Setting(
        "channels",
        "The inputs for I and Q, or for XI, XQ, YI and YQ of a polarisation-diverse receiver.",
        Min = 1,
        Max = 80
    )]
    public IReadOnlyList<int> Channels { get; init; } = [1, 2];

    [Setting("sample_rate_hz", "Left out, the scope's highest rate, up to 8 samples a symbol.", Min = 1e3, Max = 1e13)]
    public double? SampleRateHz { get; init; }

    [Setting(
        "range_v",
        "The height of the screen. Left out, it is fitted to the signal once, at the start.",
        Min = 1e-4,
        Max = 1000
    )]
    public double? RangeVolts { get; init; }

    [Setting(
        "max_samples",
        "The longest record to capture, if the scope's memory allows it.",
        Min = 8192,
        Max = 1 << 25
    )]
    public int MaxSamples { get; init; } = 1 << 23;

    /// <summary>A resumed run's, which a chosen rate does not rise above.</summary>
    public double? StoredRateHz { get; init; }
}

internal abstract record OpticalSection(string Table, string Role) : DescribableSection(Table, Role);

internal sealed record LaserSection() : OpticalSection("laser", "laser")
{
    [Setting("power_dbm", "The power to run at.", Min = -100, Max = 50)]
    public required double PowerDbm { get; init; }

    [Setting("switch_on", "Allows a command to switch the laser on as it starts.")]
    public bool SwitchOn { get; init; }

    [Setting("switch_on_again", "Also allows that when the laser is found off during a run, whoever switched it off.")]
    public bool SwitchOnAgain { get; init; }

    [Setting(
        "unlock_code",
        "Unlocks an N777xC or 816x laser just before it is switched on. Left out, a locked laser stays locked."
    )]
    public string? UnlockCode { get; init; }

    public override InstrumentOptions Options(WireLog? log) => base.Options(log) with { LaserUnlockCode = UnlockCode };

    public override IInstrument InRole(IAuxiliary described) => new DescribedLaser(described);
}

internal sealed record AttenuatorSection() : OpticalSection("attenuator", "attenuator")
{
    [Setting("attenuation_db", "The attenuation to run at.", Min = 0, Max = 200)]
    public required double AttenuationDb { get; init; }

    public override IInstrument InRole(IAuxiliary described) => new DescribedAttenuator(described);
}

internal sealed record PowerMeterSection() : OpticalSection("power_meter", "power meter")
{
    [Setting(
        "dark_below_dbm",
        "A reading below this is a loss of light. Left out, 10 dB below the reading at the start.",
        Min = -120,
        Max = 50
    )]
    public double? DarkBelowDbm { get; init; }

    [Setting("input", "The input of a dual sensor, such as the 81635A. Left out, 1, with a warning.", Min = 1, Max = 2)]
    public int? Input { get; init; }

    public override InstrumentOptions Options(WireLog? log) => base.Options(log) with { Input = Input };

    public override IInstrument InRole(IAuxiliary described) => new DescribedMeter(described);
}
