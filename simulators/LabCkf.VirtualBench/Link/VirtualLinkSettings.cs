namespace LabCkf.VirtualBench;

/// <summary>What lies between the virtual AWG and scope. Zero switches an effect off.</summary>
internal sealed partial record VirtualLinkSettings
{
    /// <summary>Noise and an unknown delay, and nothing else.</summary>
    public static VirtualLinkSettings Ideal { get; } =
        new()
        {
            AcCoupled = false,
            DacBits = 0,
            AdcBits = 0,
            LinewidthHz = 0,
            FrequencyOffsetHz = 0,
            SkewPs = 0,
            ClockPpm = 0,
        };

    /// <summary>Two cables from the AWG to the scope, at 10 MBd.</summary>
    public static VirtualLinkSettings Electrical { get; } =
        new()
        {
            Optical = false,
            SymbolRateBaud = 10e6,
            DacBits = 14,
            LinewidthHz = 0,
            FrequencyOffsetHz = 0,
        };

    [Setting("optical", "False wires the AWG straight to the scope: no modulator, laser, fibre or polarisation.")]
    public bool Optical { get; init; } = true;

    [Setting("light", "False breaks the path, so that the scope sees only noise.")]
    public bool Light { get; init; } = true;

    [Setting("noise", "False switches the additive noise off.")]
    public bool Noise { get; init; } = true;

    [Setting(
        "snr_db",
        "Es/N0 after the matched filter, at the symbol rate, reference drive and reference power.",
        Min = -30,
        Max = 100
    )]
    public double SnrDb { get; init; } = 17;

    [Setting("symbol_rate_baud", "The symbol rate at which the SNR holds.", Min = 1, Max = 1e12)]
    public double SymbolRateBaud { get; init; } = 32e9;

    [Setting("reference_drive_vrms", "The RMS volts on each of I and Q at which the SNR holds.", Min = 1e-6, Max = 10)]
    public double ReferenceDriveVrms { get; init; } = 0.0625;

    [Setting(
        "reference_power_dbm",
        "The laser's power less the attenuation at which the SNR holds.",
        Min = -90,
        Max = 30
    )]
    public double ReferencePowerDbm { get; init; }

    [Setting(
        "receiver_vrms",
        "The signal on each scope channel at the reference drive and power.",
        Min = 1e-6,
        Max = 10
    )]
    public double ReceiverVrms { get; init; } = 0.05;

    [Setting("dac_bits", "The DAC's resolution; 0 leaves that of the AWG's sample format.", Min = 0, Max = 16)]
    public int DacBits { get; init; } = 8;

    [Setting("dac_bandwidth_hz", "The 3 dB point of a Gaussian low-pass after the DAC.", Min = 0, Max = 1e12)]
    public double DacBandwidthHz { get; init; }

    [Setting("ac_coupled", "The modulator's driver blocks DC, so a waveform's mean does not reach the light.")]
    public bool AcCoupled { get; init; } = true;

    [Setting("tx_skew_ps", "How late Q reaches the modulator.", Min = -1e6, Max = 1e6)]
    public double TxSkewPs { get; init; }

    [Setting(
        "v_pi_v",
        "The drive that takes the modulator from darkness to full light; 0 makes it linear.",
        Min = 0,
        Max = 100
    )]
    public double VPiV { get; init; }

    [Setting(
        "dispersion_ps_per_nm",
        "The fibre's accumulated dispersion at 1550 nm; positive for standard fibre.",
        Min = -1e5,
        Max = 1e5
    )]
    public double DispersionPsPerNm { get; init; }

    [Setting("linewidth_hz", "The sum of the two lasers' linewidths.", Min = 0, Max = 1e9)]
    public double LinewidthHz { get; init; } = 100e3;

    [Setting("frequency_offset_hz", "The carrier's frequency less the local oscillator's.", Min = -1e11, Max = 1e11)]
    public double FrequencyOffsetHz { get; init; } = 200e6;

    [Setting(
        "polarisation_deg",
        "0 puts all the light on scope channels 1 and 2, and 90 on 3 and 4.",
        Min = -1e6,
        Max = 1e6
    )]
    public double PolarisationDeg { get; init; }

    [Setting("polarisation_phase_deg", "The phase of the Y polarisation against X.", Min = -1e6, Max = 1e6)]
    public double PolarisationPhaseDeg { get; init; }

    [Setting("imbalance_db", "The receiver's gain on Q against I.", Min = -20, Max = 20)]
    public double ImbalanceDb { get; init; }

    [Setting("quadrature_error_deg", "How far the receiver's Q axis leans towards its I axis.", Min = -90, Max = 90)]
    public double QuadratureErrorDeg { get; init; }

    [Setting("skew_ps", "How late Q reaches the scope.", Min = -1e6, Max = 1e6)]
    public double SkewPs { get; init; } = 2;

    [Setting("invert_i", "The receiver's I output is inverted.")]
    public bool InvertI { get; init; }

    [Setting("invert_q", "The receiver's Q output is inverted.")]
    public bool InvertQ { get; init; }

    [Setting("dc_offset_i_v", "Added to the receiver's I output.", Min = -10, Max = 10)]
    public double DcOffsetIV { get; init; }

    [Setting("dc_offset_q_v", "Added to the receiver's Q output.", Min = -10, Max = 10)]
    public double DcOffsetQV { get; init; }

    [Setting("swap_iq", "The I and Q cables are crossed at the scope.")]
    public bool SwapIq { get; init; }

    [Setting("clock_ppm", "How fast the scope's clock runs against the AWG's.", Min = -1e4, Max = 1e4)]
    public double ClockPpm { get; init; } = 20;

    [Setting("adc_bits", "The scope's resolution; 0 leaves that of its 16-bit words.", Min = 0, Max = 16)]
    public int AdcBits { get; init; } = 8;

    [Setting("random_delay", "Each capture starts at an unknown point of the looping waveform.")]
    public bool RandomDelay { get; init; } = true;
}
