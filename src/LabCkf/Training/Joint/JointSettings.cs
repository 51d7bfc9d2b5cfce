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

    [Setting("batch_symbols", "Symbols in each frame, each of them one measurement. Unset: 32 for each point.", Min = 16, Max = 32768)]
    public int? BatchSymbols { get; init; }

    [Setting("encoder_initial_variance", "P0 for the encoder's weights. Unset: initial_variance if that is set.", Min = 1e-12, Max = 1000)]
    public double? EncoderInitialVariance { get; init; }

    [Setting("encoder_process_noise", "Q for the encoder's weights. Unset: process_noise if that is set.", Min = 0, Max = 1000)]
    public double? EncoderProcessNoise { get; init; }

    [Setting("decoder_probe_scale", "The decoder's cubature points are measured at this fraction of their distance. The paper's is 1.", Min = 0.01, Max = 1)]
    public double? DecoderProbeScale { get; init; }

    [Setting("rotate_encoder_probes", "Each probe moves every point a little, not one point far. The paper's does not.")]
    public bool? RotateEncoderProbes { get; init; }

    [Setting("symbol_repeats", "Each training symbol is sent this many times in a row, which shows up false locks. The paper's is 1; use 1 on a channel with dispersion.", Min = 1, Max = 16)]
    public int? SymbolRepeats { get; init; }

    [Setting("averaging", "The result is a running average of the state with this factor. The paper's is 0: the state itself.", Min = 0, Max = 0.9999)]
    public double? Averaging { get; init; }
}
