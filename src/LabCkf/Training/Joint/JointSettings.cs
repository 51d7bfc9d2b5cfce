namespace LabCkf;

internal sealed record JointSettings
{
    [Setting("published", "Take every unset key from the paper's form of the filter, not from our tuning.")]
    public bool Published { get; init; }

    [Setting("initial_variance", "P0, as a multiple of the identity.", Min = 1e-12, Max = 1000)]
    public double? InitialVariance { get; init; }

    [Setting("process_noise", "Q, as a multiple of the identity.", Min = 0, Max = 1000)]
    public double? ProcessNoise { get; init; }

    [Setting("measurement_noise", "R, as a multiple of the identity, in nats.", Min = 1e-12, Max = 1000)]
    public double? MeasurementNoise { get; init; }

    [Setting(
        "batch_symbols",
        "Symbols in each frame, each of them one measurement. Unset: 32 for each point.",
        Min = 16,
        Max = 32768
    )]
    public int? BatchSymbols { get; init; }

    [Setting(
        "encoder_initial_variance",
        "P0 for the encoder's weights. Unset: initial_variance if that is set.",
        Min = 1e-12,
        Max = 1000
    )]
    public double? EncoderInitialVariance { get; init; }

    [Setting(
        "encoder_process_noise",
        "Q for the encoder's weights. Unset: process_noise if that is set.",
        Min = 0,
        Max = 1000
    )]
    public double? EncoderProcessNoise { get; init; }

    [Setting(
        "recurrent_initial_variance",
        "P0 for a tap of the recurrent receiver's equaliser.",
        Min = 1e-12,
        Max = 1000
    )]
    public double? RecurrentInitialVariance { get; init; }

    [Setting("recurrent_process_noise", "Q for such a tap.", Min = 0, Max = 1000)]
    public double? RecurrentProcessNoise { get; init; }

    [Setting(
        "decoder_probe_scale",
        "The decoder's cubature points are measured at this fraction of their distance. The paper's is 1.",
        Min = 0.01,
        Max = 1
    )]
    public double? DecoderProbeScale { get; init; }

    [Setting(
        "rotate_encoder_probes",
        "Each probe moves every point a little, not one point far. The paper's does not."
    )]
    public bool? RotateEncoderProbes { get; init; }

    [Setting(
        "symbol_repeats",
        "Each training symbol is sent this many times in a row, which shows up false locks. Unset: "
            + "4, but the paper's 1 on fibre, for the recurrent receiver, and where noise cannot be repeated.",
        Min = 1,
        Max = 16
    )]
    public int? SymbolRepeats { get; init; }

    [Setting(
        "averaging",
        "The result is a running average of the state with this factor. The paper's is 0: the state itself.",
        Min = 0,
        Max = 0.9999
    )]
    public double? Averaging { get; init; }

    /// <exception cref="BadInputException">A key does not suit the receiver.</exception>
    public void Validate(bool recurrent)
    {
        if (recurrent && SymbolRepeats > 1)
        {
            throw new BadInputException(
                "With ckf_joint.symbol_repeats above 1 the recurrent receiver would learn to read each symbol "
                    + "from its repeats, which data does not have. Remove the key."
            );
        }

        if (!recurrent && (RecurrentInitialVariance ?? RecurrentProcessNoise) is not null)
        {
            throw new BadInputException(
                "ckf_joint.recurrent_initial_variance and recurrent_process_noise have no effect without the "
                    + "recurrent receiver. Remove them, or add --receiver recurrent."
            );
        }
    }
}
