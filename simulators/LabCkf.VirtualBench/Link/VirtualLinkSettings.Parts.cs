namespace LabCkf.VirtualBench;

/// <summary>The keys for a second polarisation, and for parts that differ or move. All are off by default.</summary>
/// <remarks>A list has a value for each of XI, XQ, YI and YQ, or of scope channels 1 to 4. The rest are zero.</remarks>
internal sealed partial record VirtualLinkSettings
{
    [Setting(
        "bias_null_i_v",
        "The bias at which the modulator's I arm is dark. It needs v_pi_v.",
        Min = -100,
        Max = 100
    )]
    public double BiasNullIV { get; init; }

    [Setting("bias_null_q_v", "The same for its Q arm.", Min = -100, Max = 100)]
    public double BiasNullQV { get; init; }

    [Setting("bias_v_pi_v", "The bias that takes an arm from darkness to full light.", Min = 0.01, Max = 100)]
    public double BiasVPiV { get; init; } = 4;

    [Setting("polarisations", "2 gives a modulator with XI, XQ, YI and YQ on AWG outputs 1 to 4.", Min = 1, Max = 2)]
    public int Polarisations { get; init; } = 1;

    [Setting(
        "emulator_delay_ns",
        "Y is a copy of X, this much later. Only two AWG outputs are then used.",
        Min = 0,
        Max = 1e4
    )]
    public double EmulatorDelayNs { get; init; }

    [Setting("tx_delays_ps", "How late each tributary reaches the modulator.", Min = -1e4, Max = 1e4)]
    public IReadOnlyList<double> TxDelaysPs { get; init; } = [];

    [Setting("tx_gains_db", "The gain of each tributary's driver.", Min = -20, Max = 20)]
    public IReadOnlyList<double> TxGainsDb { get; init; } = [];

    [Setting("tx_bandwidths_hz", "The 3 dB point of each tributary's Butterworth low-pass.", Min = 0, Max = 1e12)]
    public IReadOnlyList<double> TxBandwidthsHz { get; init; } = [];

    [Setting("filter_order", "The number of poles of each Butterworth low-pass.", Min = 1, Max = 8)]
    public int FilterOrder { get; init; } = 3;

    [Setting("tx_echo_ns", "How late a reflection in the transmitter's cables is.", Min = 0, Max = 100)]
    public double TxEchoNs { get; init; }

    [Setting("tx_echo_db", "The strength of that reflection.", Min = -100, Max = 0)]
    public double TxEchoDb { get; init; } = -20;

    [Setting(
        "tx_quadrature_error_deg",
        "How far the modulator's Q axis leans towards its I axis.",
        Min = -90,
        Max = 90
    )]
    public double TxQuadratureErrorDeg { get; init; }

    [Setting("jitter_ps", "The peak of a sinusoidal timing error between the two clocks.", Min = 0, Max = 1e6)]
    public double JitterPs { get; init; }

    [Setting("jitter_hz", "The frequency of that timing error.", Min = 1, Max = 1e8)]
    public double JitterHz { get; init; } = 100e3;

    [Setting("dgd_ps", "The fibre's differential group delay.", Min = 0, Max = 1e4)]
    public double DgdPs { get; init; }

    [Setting("dgd_axis_deg", "The angle of the fibre's slow axis from the transmitter's X.", Min = -1e6, Max = 1e6)]
    public double DgdAxisDeg { get; init; } = 45;

    [Setting(
        "polarisation_rad_per_s",
        "How fast the polarisation's angle grows. On the Poincaré sphere it moves twice as fast.",
        Min = -1e8,
        Max = 1e8
    )]
    public double PolarisationRadPerS { get; init; }

    [Setting("wander_hz", "The peak of a sinusoidal swing of the frequency offset.", Min = 0, Max = 1e10)]
    public double WanderHz { get; init; }

    [Setting("wander_rate_hz", "The frequency of that swing.", Min = 1, Max = 1e7)]
    public double WanderRateHz { get; init; } = 100e3;

    [Setting("heterodyne", "The receiver has no Q outputs: X is on scope channel 1 and Y on 3.")]
    public bool Heterodyne { get; init; }

    [Setting(
        "lo_to_signal_db",
        "Makes a heterodyne's photodiodes single-ended, with a local oscillator this far above the signal.",
        Min = 0,
        Max = 60
    )]
    public double LoToSignalDb { get; init; }

    [Setting("rx_delays_ps", "How late the signal reaches each scope channel.", Min = -1e4, Max = 1e4)]
    public IReadOnlyList<double> RxDelaysPs { get; init; } = [];

    [Setting("rx_bandwidths_hz", "The 3 dB point of a Butterworth low-pass before each channel.", Min = 0, Max = 1e12)]
    public IReadOnlyList<double> RxBandwidthsHz { get; init; } = [];

    [Setting("rx_echo_ns", "How late a reflection in the receiver's cables is.", Min = 0, Max = 100)]
    public double RxEchoNs { get; init; }

    [Setting("rx_echo_db", "The strength of that reflection.", Min = -100, Max = 0)]
    public double RxEchoDb { get; init; } = -20;

    [Setting(
        "scope_bandwidth_hz",
        "The 3 dB point of the scope's steep input filter. A rate under twice this folds noise in.",
        Min = 0,
        Max = 1e12
    )]
    public double ScopeBandwidthHz { get; init; }

    [Setting("adc_ways", "The number of converters that take turns in each scope channel.", Min = 2, Max = 256)]
    public int AdcWays { get; init; } = 4;

    [Setting("adc_spur_db", "The tones from the converters' unequal offsets, against the signal.", Min = -100, Max = 0)]
    public double AdcSpurDb { get; init; }

    [Setting("adc_image_db", "The images from the converters' unequal gains, against the signal.", Min = -100, Max = 0)]
    public double AdcImageDb { get; init; }

    public bool HasEmulator => Optical && EmulatorDelayNs > 0;

    public bool HasFourTributaries => Polarisations == 2 && !HasEmulator;

    public bool IsHeterodyne => Optical && Heterodyne;

    /// <summary>Whether some of the signal reaches scope channels 3 and 4.</summary>
    public bool ReachesY =>
        Polarisations == 2
        || HasEmulator
        || (Optical && (PolarisationDeg != 0 || PolarisationRadPerS != 0 || DgdPs != 0));

    /// <summary>The signal on each scope channel at the reference drive and power.</summary>
    public double SignalVrms => Optical ? ReceiverVrms : ReferenceDriveVrms;

    /// <exception cref="BadInputException">A list is too long.</exception>
    public void Validate()
    {
        if (VPiV == 0 && (BiasNullIV != 0 || BiasNullQV != 0))
        {
            throw new BadInputException("A linear modulator has no bias. Give link.v_pi_v, such as 0.25.");
        }

        foreach (SettingKey key in SettingKey.Of(this))
        {
            if (key.GetValue(this) is IReadOnlyList<double> { Count: > 4 })
            {
                throw new BadInputException(
                    $"link.{key.Name} has too many values. Give at most four: those of XI, XQ, YI and YQ."
                );
            }
        }
    }
}
