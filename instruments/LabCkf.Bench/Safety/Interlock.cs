namespace LabCkf.Bench;

/// <summary>
/// Stands before every command to a bench. Once it has tripped only the safe state gets through, so that work which is
/// still in hand, or which wakes from a hang, cannot switch anything back on.
/// </summary>
/// <param name="isStopRequested">Asked afresh each time, since this process may just have been suspended.</param>
internal sealed class Interlock(Func<bool> isStopRequested)
{
    private static readonly AsyncLocal<bool> IsPassing = new();

    private Func<Exception>? _refusal;

    /// <summary>Whether the work that asks is the safe state.</summary>
    public static bool IsForSafeState => IsPassing.Value;

    /// <summary>Lets through whatever this work sends.</summary>
    public static async Task<T> PassAsync<T>(Func<Task<T>> work)
    {
        IsPassing.Value = true;
        return await work();
    }

    /// <summary>The first cause stays.</summary>
    public void Trip(Func<Exception> refusal) => Interlocked.CompareExchange(ref _refusal, refusal, null);

    /// <returns>Whether another process has asked for the safe state.</returns>
    public bool TripIfAsked()
    {
        bool isAsked = isStopRequested();
        if (isAsked)
        {
            Trip(() => new StoppedFromOutsideException());
        }

        return isAsked;
    }

    public void Check()
    {
        if (IsPassing.Value)
        {
            return;
        }

        TripIfAsked();
        if (Volatile.Read(ref _refusal) is { } refusal)
        {
            throw refusal();
        }
    }
}
