namespace LabCkf.Runs;

/// <summary>A twin in the place of the channel that it was fitted to.</summary>
internal sealed class TwinHost(IChannelHost real, IChannel twin) : IChannelHost
{
    public IChannel Channel => twin;

    public OperatingPoint Start => real.Start;

    public TestSettings DefaultTest => real.DefaultTest;

    public ValueTask DisposeAsync() => default;
}
