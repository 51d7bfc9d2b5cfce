using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using LabCkf.Scpi;

namespace LabCkf.Wiring;

/// <summary>The engine's end of the conversation. A caller that is stuck or dead never holds up a safe state.</summary>
[SuppressMessage("Design", "CA1001", Justification = "Its threads last as long as the process.")]
internal sealed class EngineLine
{
    private static readonly TimeSpan CallerPoll = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan LongestLastWords = TimeSpan.FromSeconds(5);

    private readonly IEngineCarrier _carrier;
    private readonly CancellationTokenSource _stop;
    private readonly CancellationTokenSource _gone = new();
    private readonly BlockingCollection<EngineMessage> _inbox = [];
    private readonly OutputQueue _outbox = new();

    /// <param name="stop">Is cancelled when the caller asks for that, or has gone.</param>
    /// <param name="callerId">Its process. A pipe may outlive it, in a process that it has forked.</param>
    public EngineLine(IEngineCarrier carrier, int? callerId, CancellationTokenSource stop)
    {
        (_carrier, _stop) = (carrier, stop);

        // Threads of their own, since the work keeps the thread pool busy.
        new Thread(Listen) { IsBackground = true }.Start();
        if (callerId is { } id)
        {
            new Thread(() => Outlive(id)) { IsBackground = true }.Start();
        }
    }

    public CancellationToken Stopped => _stop.Token;

    /// <summary>Nobody is left to answer. After a mere stop, the caller still serves the safe state.</summary>
    public CancellationToken Gone => _gone.Token;

    /// <summary>Why the conversation broke down, if it did.</summary>
    public string? Fault { get; private set; }

    public EngineMessage Receive(CancellationToken cancellation) => _inbox.Take(cancellation);

    /// <summary>Never throws, and waits for a moment at most.</summary>
    public void Send(EngineMessage message) => _outbox.Write(() => StopOnFault(() => _carrier.Send(message)));

    /// <summary>Waits for what is still to be sent. After a stop it waits only for a moment.</summary>
    public async Task DrainAsync()
    {
        await _outbox.DrainAsync(Timeout.InfiniteTimeSpan, Stopped);
        await _outbox.DrainAsync(LongestLastWords);
    }

    // Not on the pool, whose threads may all be waiting for a function, and not on the thread that must hear replies.
    private static void Cancel(CancellationTokenSource source) =>
        new Thread(source.Cancel) { IsBackground = true }.Start();

    private void Listen() =>
        StopOnFault(() =>
        {
            while (true)
            {
                EngineMessage message = _carrier.Receive();
                if (message.Type == "stop")
                {
                    Cancel(_stop);
                }
                else
                {
                    _inbox.Add(message);
                }
            }
        });

    private void StopOnFault(Action work)
    {
        try
        {
            work();
        }
        catch (Exception error) when (error is IOException or InvalidDataException or UnauthorizedAccessException)
        {
            Fault ??= error is EndOfStreamException ? null : error.Message;
            Lose();
        }
    }

    private void Outlive(int callerId)
    {
        try
        {
            using var caller = Process.GetProcessById(callerId);
            while (!caller.HasExited)
            {
                Thread.Sleep(CallerPoll);
            }
        }
        catch (ArgumentException)
        {
            // It has gone already.
        }

        Lose();
    }

    private void Lose()
    {
        Cancel(_gone);
        Cancel(_stop);
    }
}
