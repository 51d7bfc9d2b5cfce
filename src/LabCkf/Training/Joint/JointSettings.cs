namespace LabCkf;

internal sealed record JointSettings
{
    [Setting("initial_variance", "P0, as a multiple of the identity. The paper starts at 1.", Min = 1e-12, Max = 1000)]
    public double InitialVariance { get; init; } = 1e-3;

    [Setting("process_noise", "Q, as a multiple of the identity.", Min = 0, Max = 1000)]
    public double ProcessNoise { get; init; } = 1e-6;

    [Setting("measurement_noise", "R, as a multiple of the identity, in nats.", Min = 1e-12, Max = 1000)]
    public double MeasurementNoise { get; init; } = 1e-3;

    [Setting("batch_symbols", "Symbols in each frame, each of them one measurement. Unset: 32 for each point.", Min = 16, Max = 32768)]
    public int? BatchSymbols { get; init; }

    [Setting("encoder_process_noise", "Q for the encoder's weights alone. Unset: process_noise.", Min = 0, Max = 1000)]
    public double? EncoderProcessNoise { get; init; }

    [Setting("averaging", "The result is a running average of the state with this factor. 0 is the state itself, as in the paper.", Min = 0, Max = 0.9999)]
    public double Averaging { get; init; }
}
