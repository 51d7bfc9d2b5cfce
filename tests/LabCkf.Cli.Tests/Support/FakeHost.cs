using System.Text.Json.Nodes;
using LabCkf.Channels;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

/// <summary>Stands where a bench would, with AWGN behind it.</summary>
internal sealed class FakeHost : IChannelHost
{
    public IChannel Channel { get; } = new AwgnChannel(new AwgnSettings { SnrDb = 5 });

    public bool IsHardware { get; init; }

    public JsonObject Equipment { get; init; }

    public Func<Task<Score[]>> Compare { get; init; }

    public Exception DisposalFault { get; init; }

    public bool IsDisposed { get; private set; }

    public Task<Score[]> AlternateAsync(
        IReadOnlyList<(Transmission Sent, IDecoder Decoder)> sides,
        TestSettings test,
        ulong seed,
        CancellationToken cancellation
    ) => Compare?.Invoke();

    public ValueTask DisposeAsync()
    {
        IsDisposed = true;
        return DisposalFault is null ? ValueTask.CompletedTask : ValueTask.FromException(DisposalFault);
    }
}
