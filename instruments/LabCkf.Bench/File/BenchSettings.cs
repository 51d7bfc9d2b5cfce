using LabCkf.Dsp;

namespace LabCkf.Bench;

/// <summary>The keys of a bench file. <see cref="BenchFile"/> checks them against each other.</summary>
internal sealed record BenchSettings
{
    public const int CurrentVersion = 1;

    [Setting("version", "The version of the bench file's format, which is 1.", Min = 1)]
    public int Version { get; init; } = CurrentVersion;

    [Setting("drivers", "Assemblies that hold drivers of your own.")]
    public IReadOnlyList<string> Drivers { get; init; } = [];

    [Setting("visa_transport", "An assembly that takes the place of the VISA library, such as examples/ni-visa.")]
    public string? VisaTransport { get; init; }

    [Setting("wire_log", "A file that receives every command and reply.")]
    public string? WireLog { get; init; }

    [Setting("signal", "The symbol rate and the waveform's shape.")]
    public required SignalSection Signal { get; init; }

    [Setting("awg", "The waveform generator.")]
    public required AwgSection Awg { get; init; }

    [Setting("scope", "The oscilloscope.")]
    public required ScopeSection Scope { get; init; }

    [Setting("laser", "The transmitter's laser.")]
    public LaserSection? Laser { get; init; }

    [Setting("attenuator", "The attenuator that sets the received power.")]
    public AttenuatorSection? Attenuator { get; init; }

    [Setting("power_meter", "The meter that reads the received power.")]
    public PowerMeterSection? PowerMeter { get; init; }

    [Setting("instruments", "Instruments with settings or readings of their own, each under a name.")]
    public IReadOnlyDictionary<string, AuxiliarySection>? NamedInstruments
    {
        get;
        init => field = value?.ToDictionary(each => each.Key, each => each.Value.Called(each.Key));
    }

    [Setting("order", "The order of the start and of the safe state.")]
    public OrderSection Order { get; init; } = new();

    [Setting("calibration", "How the pre-emphasis from bench calibrate is used.")]
    public CalibrationSection Calibration { get; init; } = new();

    [Setting("limits", "What must never be exceeded.")]
    public required LimitsSection Limits { get; init; }

    [Setting("safe_state", "How the bench is left.")]
    public SafeStateSection SafeState { get; init; } = new();

    [Setting("recovery", "What happens after a fault.")]
    public RecoverySection Recovery { get; init; } = new();

    /// <summary>The AWG's outputs that play. With one polarisation, any of Y's stay off.</summary>
    public IReadOnlyList<int> AwgOutputs =>
        Signal.Multiplexing == Multiplexing.FourOutputs ? Awg.Channels : [.. Awg.Channels.Take(2)];

    public IEnumerable<AuxiliarySection> Auxiliaries => NamedInstruments?.Values ?? [];

    /// <summary>The instruments that the file names and that we drive.</summary>
    public IEnumerable<InstrumentSection> Instruments =>
        new InstrumentSection?[] { Awg, Scope, Laser, Attenuator, PowerMeter }
            .OfType<InstrumentSection>()
            .Concat(Auxiliaries)
            .Except(BehindFunctions);

    /// <summary>Those that the caller's own functions drive. No lock, safe state or guardian reaches them.</summary>
    public IEnumerable<InstrumentSection> BehindFunctions =>
        new InstrumentSection[] { Awg, Scope }
            .Concat(Auxiliaries)
            .Where(section => section.IsFunction);
}

internal sealed record SignalSection
{
    [Setting("symbol_rate_baud", "Symbols a second, such as 32e9.", Min = 1e3, Max = 1e12)]
    public required double SymbolRateBaud { get; init; }

    [Setting("roll_off", "The roll-off of the root-raised-cosine pulse.", Min = 0.01, Max = 1)]
    public double RollOff { get; init; } = 0.1;

    [Setting(
        "headroom_db",
        "The DAC's full scale over the RMS of I or of Q. That RMS is the same for every waveform.",
        Min = 3,
        Max = 40
    )]
    public double HeadroomDb { get; init; } = 12;

    [Setting("dispersion_ps_per_nm", "The link's total dispersion, which the receiver undoes.", Min = -1e5, Max = 1e5)]
    public double DispersionPsPerNm { get; init; }

    [Setting(
        "wavelength_nm",
        "Set on the laser, attenuator and meter. Left out, they stay as they are and dispersion is taken at 1550 nm.",
        Min = 600,
        Max = 2200
    )]
    public double? WavelengthNm { get; init; }

    [Setting(
        "transmitter_skew_ps",
        "How late Q reaches the modulator. It is sent that much earlier.",
        Min = -1e9,
        Max = 1e9
    )]
    public double TransmitterSkewPs { get; init; }

    [Setting("transmitter_skew_y_ps", "With four AWG outputs, the same for YQ. Left out, 0.", Min = -1e9, Max = 1e9)]
    public double? TransmitterSkewYPs { get; init; }

    [Setting(
        "multiplexing",
        "How a second polarisation is made: none, four-outputs, or delay-and-add for an emulator. "
            + "Left out, four-outputs if the AWG has four channels."
    )]
    public Multiplexing? Multiplexing { get; init; }

    [Setting(
        "equaliser_taps",
        "The span of the receiver's linear equaliser, in symbols.",
        Min = 1,
        Max = ReceiverSettings.MostEqualiserTaps
    )]
    public int EqualiserTaps { get; init; } = new ReceiverSettings().EqualiserTaps;

    [Setting(
        "coupling",
        "The transmitter's coupling: ac blocks a constellation's mean, and dc passes it. Left out, it is measured."
    )]
    public Coupling? Coupling { get; init; }

    public SignalFormat Format =>
        new(SymbolRateBaud, RollOff)
        {
            HeadroomDb = HeadroomDb,
            DispersionPsPerNm = DispersionPsPerNm,
            WavelengthNm = WavelengthNm ?? 1550,
            TransmitterSkewSeconds = TransmitterSkewPs * 1e-12,
            TransmitterSkewYSeconds = (TransmitterSkewYPs ?? 0) * 1e-12,
            Multiplexing = Multiplexing ?? Dsp.Multiplexing.None,
        };
}

internal sealed record LimitsSection
{
    [Setting("max_amplitude_vpp", "The most peak-to-peak volts that whatever follows the AWG may be given.", Min = 0)]
    public required double MaxAmplitudeVpp { get; init; }

    [Setting("max_laser_power_dbm", "The most that the laser may be set to.", Min = -100, Max = 50)]
    public double? MaxLaserPowerDbm { get; init; }

    [Setting("min_attenuation_db", "The least that the attenuator may be set to.", Min = 0, Max = 200)]
    public double? MinAttenuationDb { get; init; }

    [Setting("max_received_power_dbm", "The most that the power meter may read.", Min = -100, Max = 50)]
    public double? MaxReceivedPowerDbm { get; init; }

    [Setting("ramp_step_db", "The largest single change of optical power.", Min = 0.05, Max = 10)]
    public double RampStepDb { get; init; } = 1;

    [Setting("ramp_dwell_s", "The wait after each step of a ramp.", Min = 0, Max = 60)]
    public double RampDwellSeconds { get; init; } = 0.1;
}

/// <summary>The AWG's outputs always go off.</summary>
internal sealed record SafeStateSection
{
    [Setting("laser_off", "Switches the laser off.")]
    public bool LaserOff { get; init; } = true;

    [Setting("close_shutter", "Blocks the light at the attenuator.")]
    public bool CloseShutter { get; init; } = true;

    [Setting("attenuation_db", "Raises the attenuation to at least this.", Min = 0, Max = 200)]
    public double? AttenuationDb { get; init; }
}

internal sealed record RecoverySection
{
    [Setting("retries", "How many more times an upload is tried after a fault.", Min = 0, Max = 1000)]
    public int Retries { get; init; } = 6;

    [Setting(
        "retry_wait_s",
        "The wait before the second retry. It doubles each time, up to 30 s; the first retry is at once.",
        Min = 0,
        Max = 30
    )]
    public double RetryWaitSeconds { get; init; } = 2;

    [Setting("light_poll_s", "How often a paused run looks for the light.", Min = 0.01, Max = 3600)]
    public double LightPollSeconds { get; init; } = 2;

    [Setting("max_pause_s", "How long to wait for the light before stopping. Left out, for ever.", Min = 0, Max = 1e7)]
    public double? MaxPauseSeconds { get; init; }
}
