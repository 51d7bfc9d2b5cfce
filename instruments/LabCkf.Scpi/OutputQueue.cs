namespace LabCkf.Scpi;

/// <summary>
/// Writes output on a thread of its own, in order. A paused terminal, a full pipe or a disk that hangs then holds the
/// caller up once, for a moment, and never keeps a bench from its safe state.
/// </summary>
internal sealed class OutputQueue
{
    /// <summary>Output beyond this many pieces is dropped, so that a blockage of days cannot fill the memory.</summary>
    private const int MostWaiting = 100_000;

    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan IdleLife = TimeSpan.FromSeconds(2);

    private readonly Queue<Task> _waiting = [];
    private Task _last = Task.CompletedTask;
    private bool _hasThread;
    private bool _isBehind;

    /// <summary>Output that flows is written before this returns, and its failure is thrown here.</summary>
    public void Write(Action write)
    {
        var piece = new Task(write, TaskCreationOptions.RunContinuationsAsynchronously);
        if (!Enqueue(piece))
        {
            return;
        }

        if (Task.WaitAny([piece], Patience) >= 0)
        {
            piece.GetAwaiter().GetResult();
            return;
        }

        lock (_waiting)
        {
            _isBehind = _waiting.Count > 0;
        }
    }

    /// <summary>Waits until all so far is written, or until the time is up. Never throws.</summary>
    public async Task DrainAsync(TimeSpan longest, CancellationToken ct = default) =>
        await _last.WaitAsync(longest, ct).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    /// <returns>Whether the piece is worth waiting for.</returns>
    private bool Enqueue(Task piece)
    {
        lock (_waiting)
        {
            if (_waiting.Count >= MostWaiting)
            {
                return false;
            }

            if (!_hasThread)
            {
                new Thread(WriteAll) { IsBackground = true }.Start();
                _hasThread = true;
            }

            _waiting.Enqueue(_last = piece);
            Monitor.Pulse(_waiting);
            return !_isBehind;
        }
    }

    private void WriteAll()
    {
        while (Next() is { } piece)
        {
            piece.RunSynchronously(TaskScheduler.Default);
            lock (_waiting)
            {
                _waiting.Dequeue();
                _isBehind &= _waiting.Count > 0;
            }
        }
    }

    private Task? Next()
    {
        lock (_waiting)
        {
            if (_waiting.Count == 0)
            {
                Monitor.Wait(_waiting, IdleLife);
            }

            _hasThread = _waiting.TryPeek(out Task? piece);
            return piece;
        }
    }
}
