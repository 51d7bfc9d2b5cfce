using System.Diagnostics.CodeAnalysis;
using System.Numerics;

namespace LabCkf.Api;

/// <summary>
/// What training sends through: your own function, a simulated link or a bench. It does one piece of work at a time.
/// </summary>
/// <remarks>A link returns one sample for each symbol, aligned with it and on the constellation's scale.</remarks>
[SuppressMessage(
    "Usage",
    "CA2213",
    Justification = "Neither holds a handle, and a late caller must still be able to wait and be refused."
)]
public sealed class Link : IAsyncDisposable
{
    private const int MostBatchSymbols = 20_000_000;
    private const int LeastBatchSymbols = 1024;

    private readonly IChannel _channel;
    private readonly Lazy<Task> _closed;
    private readonly SemaphoreSlim _turn = new(1);
    private readonly CancellationTokenSource _closing = new();

    internal Link(IChannel channel, Func<ValueTask>? close = null) =>
        (_channel, _closed) = (channel, new Lazy<Task>(() => CloseAsync(close)));

    /// <summary>
    /// Your simulator. It is called from several threads at once, and should draw its noise from
    /// <see cref="SentFrame.NoiseSeed"/>.
    /// </summary>
    public static Link Simulated(Func<SentFrame, Complex[]> propagate)
    {
        ArgumentNullException.ThrowIfNull(propagate);
        return new Link(
            new UserChannel(
                new ChannelCapabilities(CanRepeatNoise: true, MostBatchSymbols, MostBatchSymbols / 2),
                (frames, cancellation) =>
                {
                    var received = new Complex[frames.Count][];
                    Parallel.For(0, frames.Count, new ParallelOptions { CancellationToken = cancellation }, frame =>
                        received[frame] = propagate(frames[frame])
                    );
                    return Task.FromResult<IReadOnlyList<Complex[]>>(received);
                }
            )
        );
    }

    /// <summary>
    /// Your own equipment, where each call is costly. Training makes few calls, each with many frames.
    /// </summary>
    /// <param name="send">Returns what was received for each frame, in order.</param>
    /// <param name="maxBatchSymbols">
    /// The most symbols in one call, from 1024 to 20 000 000. From 131 072, an iteration at 64 points is one call.
    /// </param>
    public static Link Measured(
        Func<IReadOnlyList<SentFrame>, CancellationToken, Task<IReadOnlyList<Complex[]>>> send,
        int maxBatchSymbols
    )
    {
        ArgumentNullException.ThrowIfNull(send);
        ArgumentOutOfRangeException.ThrowIfLessThan(maxBatchSymbols, LeastBatchSymbols);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(maxBatchSymbols, MostBatchSymbols);
        return new Link(
            new UserChannel(new ChannelCapabilities(CanRepeatNoise: false, maxBatchSymbols, maxBatchSymbols / 2), send)
        );
    }

    /// <summary>
    /// Measures mutual information with the Gaussian receiver, on fresh symbols. With labels, also GMI, NGMI and
    /// pre-FEC BER.
    /// </summary>
    /// <param name="points">4 to 1024 of them, at any power.</param>
    /// <param name="symbols">In each run.</param>
    /// <param name="labels">Each point's bits as a number, each of 0 to M − 1 once.</param>
    /// <exception cref="ArgumentException">An argument, or what your link returned, cannot be used.</exception>
    /// <exception cref="IOException">The bench failed.</exception>
    public Task<MeasuredRate> ScoreAsync(
        IReadOnlyList<Complex> points,
        int runs = 10,
        int symbols = 100_000,
        ulong seed = 1,
        IReadOnlyList<int>? labels = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(points);
        TestSettings test = PublicErrors.InRange(new TestSettings { Runs = runs, Symbols = symbols });
        return UseAsync(
            async (channel, stop) =>
                new MeasuredRate(
                    await Evaluator.ScoreAsync(channel, points.ToConstellation(labels), test, seed, decoder: null, stop)
                ),
            cancellation
        );
    }

    /// <summary>Cancels any work in hand, and takes a bench to its safe state.</summary>
    /// <exception cref="IOException">A step of the safe state failed. The message says what to do by hand.</exception>
    public ValueTask DisposeAsync() => new(_closed.Value);

    internal Task<T> UseAsync<T>(Func<IChannel, CancellationToken, Task<T>> work, CancellationToken cancellation) =>
        PublicErrors.RunAsync(async () =>
        {
            await _turn.WaitAsync(cancellation);
            try
            {
                ObjectDisposedException.ThrowIf(_closing.IsCancellationRequested, this);
                using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _closing.Token);
                return await work(_channel, stop.Token);
            }
            finally
            {
                _turn.Release();
            }
        });

    private Task<int> CloseAsync(Func<ValueTask>? close) =>
        PublicErrors.RunAsync(async () =>
        {
            // Work still in hand could switch an output back on behind the safe state.
            await _closing.CancelAsync();
            await _turn.WaitAsync();
            _turn.Release();
            await (close?.Invoke() ?? default);
            return 0;
        });
}
