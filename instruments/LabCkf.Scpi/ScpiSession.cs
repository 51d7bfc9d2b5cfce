using Polly;
using Polly.Retry;

namespace LabCkf.Scpi;

/// <summary>
/// The conversation with one instrument. Operations take turns, also with those of this process's other sessions to
/// the same instrument, so one operation must not wait for another. After a fault or a cancellation the next one
/// first reopens the link, clears it and checks that the same instrument answers.
/// </summary>
public sealed class ScpiSession : IAsyncDisposable
{
    private readonly SemaphoreSlim _turn = new(1, 1);
    private readonly Connection _connection;
    private readonly InstrumentTurns _turns;
    private readonly Handshake _handshake;
    private readonly ResiliencePipeline _retry;
    private bool _isDisposed;

    private ScpiSession(Connection connection, InstrumentTurns turns)
    {
        (_connection, _turns) = (connection, turns);
        _handshake = new Handshake(connection, turns);
        _retry = RetryLinkFaults(connection.Options.Retries);
    }

    /// <summary>The resource string, or the name given to a transport of your own.</summary>
    public string Name => _connection.Name;

    /// <summary>The instrument's reply to <c>*IDN?</c>.</summary>
    public string Identity => _handshake.Identity;

    /// <summary>Connects to a VISA resource string and asks who is there. Changes no setting.</summary>
    public static async Task<ScpiSession> OpenAsync(string resource, LinkOptions options, CancellationToken ct)
    {
        var parsed = VisaResource.Parse(resource);
        LinkOptions link = options with
        {
            CommandTerminator = options.CommandTerminator ?? parsed.UsualTerminator,
            Login = parsed.Kind == ResourceKind.Socket ? options.Login : null,
        };
        link.Validate(parsed.Text);
        using var lookUp = new Deadline(link.Timeout, ct);
        IEnumerable<VisaResource> spellings = await ResourceSpellings.OfAsync(parsed, lookUp.Token);
        var connection = new Connection(parsed.Text, token => Transport.ConnectAsync(parsed, link, token), link);
        return await OpenAsync(connection, spellings.Select(spelling => spelling.TurnKey), ct);
    }

    /// <summary>Opens a session over a transport of your own.</summary>
    /// <param name="name">Names the instrument in messages and in the wire log.</param>
    /// <param name="connect">Makes a new transport, at first and after every fault.</param>
    /// <param name="options">Timeouts, retries and the log.</param>
    /// <param name="ct">Cancels the opening.</param>
    public static async Task<ScpiSession> OpenAsync(
        string name,
        Func<CancellationToken, Task<ITransport>> connect,
        LinkOptions options,
        CancellationToken ct
    )
    {
        options.Validate(name);
        return await OpenAsync(new Connection(name, connect, options), addresses: [], ct);
    }

    /// <summary>Runs an operation that is safe to repeat, and starts it again after a link fault.</summary>
    public async Task<T> RepeatableAsync<T>(Func<ScpiTurn, Task<T>> operation, CancellationToken ct) =>
        await _retry.ExecuteAsync(async token => await OnceAsync(operation, token), ct);

    /// <inheritdoc cref="RepeatableAsync{T}"/>
    public Task RepeatableAsync(Func<ScpiTurn, Task> operation, CancellationToken ct) =>
        RepeatableAsync(WithResult(operation), ct);

    /// <summary>
    /// Runs an operation that must not be sent twice, such as a relative step or switching a laser on.
    /// </summary>
    public async Task<T> OnceAsync<T>(Func<ScpiTurn, Task<T>> operation, CancellationToken ct)
    {
        await _turn.WaitAsync(ct);
        var turn = new ScpiTurn(_connection, ct);
        bool hasBegun = false;
        try
        {
            _connection.Options.BeforeSending?.Invoke();
            ObjectDisposedException.ThrowIf(_isDisposed, this);
            await _turns.TakeAsync(ct);
            hasBegun = true;
            if (await _turns.CloseAbandonedAsync() || !_connection.IsInStep)
            {
                await _handshake.RunAsync(ct);
            }

            return await operation(turn);
        }
        finally
        {
            turn.End();
            _turns.Release(abandoned: hasBegun && !_connection.IsInStep ? _connection : null);
            _turn.Release();
        }
    }

    /// <inheritdoc cref="OnceAsync{T}"/>
    public Task OnceAsync(Func<ScpiTurn, Task> operation, CancellationToken ct) => OnceAsync(WithResult(operation), ct);

    /// <summary>Closes the link once the running operation, if any, has ended.</summary>
    public async ValueTask DisposeAsync()
    {
        await _turn.WaitAsync();
        try
        {
            _isDisposed = true;
            await _connection.DisposeAsync();
        }
        finally
        {
            _turns.Leave();
            _turn.Release();
        }
    }

    private static async Task<ScpiSession> OpenAsync(
        Connection connection,
        IEnumerable<string> addresses,
        CancellationToken ct
    )
    {
        var session = new ScpiSession(connection, new InstrumentTurns(addresses));
        try
        {
            // The first turn makes the handshake. It gets at least two tries, since the question has two forms.
            await RetryLinkFaults(Math.Max(1, connection.Options.Retries))
                .ExecuteAsync(async token => await session.OnceAsync(_ => Task.CompletedTask, token), ct);
            return session;
        }
        catch
        {
            await session.DisposeAsync();
            throw;
        }
    }

    private static Func<ScpiTurn, Task<bool>> WithResult(Func<ScpiTurn, Task> operation) =>
        async turn =>
        {
            await operation(turn);
            return true;
        };

    private static ResiliencePipeline RetryLinkFaults(int retries) =>
        retries == 0
            ? ResiliencePipeline.Empty
            : new ResiliencePipelineBuilder()
                .AddRetry(
                    new RetryStrategyOptions
                    {
                        ShouldHandle = new PredicateBuilder().Handle<LinkFaultException>(),
                        MaxRetryAttempts = retries,
                        BackoffType = DelayBackoffType.Exponential,
                        Delay = TimeSpan.FromMilliseconds(50),
                        MaxDelay = TimeSpan.FromSeconds(5),
                    }
                )
                .Build();
}
