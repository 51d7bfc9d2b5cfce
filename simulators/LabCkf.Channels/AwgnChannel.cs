namespace LabCkf.Channels;

internal sealed record AwgnSettings
{
    [Setting("snr_db", "Es/N0 in dB.", Min = -30, Max = 100)]
    public double SnrDb { get; init; } = 17;
}

/// <summary>y = x + n, the noise having variance 1/SNR in all, half on each axis.</summary>
internal sealed class AwgnChannel : SimulatedChannel<AwgnSettings>
{
    private const string Name = "awgn";

    public AwgnChannel(AwgnSettings settings)
        : base(Name, settings) => Capabilities = Capabilities with { HasGradient = true };

    public static ChannelKind Kind { get; } =
        ChannelKind.Of(
            Name,
            "Additive white Gaussian noise.",
            new AwgnSettings(),
            (settings, context) => new AwgnChannel(settings) { Polarisations = context.Polarisations },
            settings => FormattableString.Invariant($"AWGN at {settings.SnrDb} dB")
        );

    protected override ReceivedFrame Propagate(AwgnSettings settings, ChannelQuery query, Frame frame, ulong noiseSeed)
    {
        (float[] i, float[] q) = frame.Modulate();
        AddNoise(noiseSeed, settings.SnrDb, i, q);
        return new ReceivedFrame(i, q) { PullBack = PassUnchanged };
    }

    private static void PassUnchanged(Span<float> gradientI, Span<float> gradientQ)
    {
        // ∂y/∂x is the identity.
    }
}
