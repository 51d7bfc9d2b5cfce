namespace LabCkf.Scpi;

/// <summary>A token that is cancelled by the caller or by the passing of time.</summary>
internal sealed class Deadline : IDisposable
{
    /// <summary>
    /// A block gets a fresh timeout for every so many bytes, so that size is no fault but a stall is.
    /// </summary>
    public const int BytesPerTimeout = 1 << 20;

    private readonly CancellationTokenSource _source;

    public Deadline(TimeSpan timeout, CancellationToken ct)
    {
        _source = CancellationTokenSource.CreateLinkedTokenSource(ct);
        Timeout = timeout;
        Renew();
    }

    public TimeSpan Timeout { get; }

    public CancellationToken Token => _source.Token;

    public void Renew() => _source.CancelAfter(Timeout);

    public void Dispose() => _source.Dispose();
}
