namespace LabCkf.VirtualBench;

/// <summary>The lock that one client of VXI-11 or HiSLIP can take on an instrument.</summary>
internal sealed class ExclusiveLock
{
    private readonly object _gate = new();
    private object? _owner;

    public bool IsHeld => _owner is not null;

    public bool IsHeldBy(object client) => _owner == client;

    /// <summary>Waits until no other client holds the lock, and takes it if asked to.</summary>
    public bool Await(object client, uint timeoutMs, bool take)
    {
        long deadline = Environment.TickCount64 + timeoutMs;
        lock (_gate)
        {
            while (_owner is not null && _owner != client)
            {
                long leftMs = deadline - Environment.TickCount64;
                if (leftMs <= 0)
                {
                    return false;
                }

                Monitor.Wait(_gate, (int)Math.Min(leftMs, int.MaxValue));
            }

            _owner = take ? client : _owner;
            return true;
        }
    }

    public bool Release(object client)
    {
        lock (_gate)
        {
            if (_owner != client)
            {
                return false;
            }

            _owner = null;
            Monitor.PulseAll(_gate);
            return true;
        }
    }
}
