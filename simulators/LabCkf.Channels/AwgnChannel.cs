namespace LabCkf.Channels;

internal sealed record AwgnSettings
{
    [Setting("snr_db", "Es/N0 in dB.", Min = -30, Max = 100)]
    public double SnrDb { get; init; } = 17;
}

/// <summary>y = x + n, the noise having variance 1/SNR in all, half on each axis.</summary>
internal sealed class AwgnChannel(AwgnSettings settings) : SimulatedChannel, IDifferentiableChannel
{
    public (ReceivedFrame Received, PullBack PullBack) Forward(Frame frame, ulong seed) =>
        (Propagate(frame, CountSingleFrame(frame, seed), isTest: false), PassUnchanged);

    protected override ReceivedFrame Propagate(Frame frame, ulong noiseSeed, bool isTest)
    {
        (float[] i, float[] q) = frame.Modulate();
        AddNoise(noiseSeed, settings.SnrDb, i, q);
        return new ReceivedFrame(i, q);
    }

    private static void PassUnchanged(Span<float> gradientI, Span<float> gradientQ)
    {
        // ∂y/∂x is the identity.
    }
}
