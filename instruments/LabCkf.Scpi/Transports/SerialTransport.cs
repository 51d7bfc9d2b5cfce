using System.IO.Ports;

namespace LabCkf.Scpi;

/// <summary>
/// RS-232, 8N1. It blocks in short slices on a worker thread, since on Windows the port's async calls ignore timeouts
/// and cancellation.
/// </summary>
internal sealed class SerialTransport(SerialPort port) : ITransport
{
    private const int SliceMs = 50,
        MostTriesOnWindows = 20;

    private readonly byte[] _received = new byte[4096];

    public bool MarksEnd => false;

    public static async Task<ITransport> OpenAsync(string name, LinkOptions options, CancellationToken ct)
    {
        var port = new SerialPort(name, options.BaudRate, Parity.None, 8, StopBits.One) { ReadTimeout = SliceMs };
        try
        {
            await OpenWhenReleasedAsync(port.Open, OperatingSystem.IsWindows() ? MostTriesOnWindows : 1, ct);
        }
        catch (Exception error) when (IsPortFault(error))
        {
            port.Dispose();
            throw new IOException($"{name} is missing, in use or not permitted ({error.Message.TrimEnd('.')})", error);
        }

        try
        {
            // Some instruments stay silent until these lines are up.
            port.DtrEnable = true;
            port.RtsEnable = true;
        }
        catch (IOException)
        {
            // A virtual port has no such lines.
        }

        return new SerialTransport(port);
    }

    /// <summary>
    /// Windows denies access to a port for a moment after it was closed, and every recovery closes it.
    /// </summary>
    public static async Task OpenWhenReleasedAsync(Action open, int mostTries, CancellationToken ct)
    {
        for (int tries = 1; ; tries++)
        {
            try
            {
                open();
                return;
            }
            catch (UnauthorizedAccessException) when (tries < mostTries)
            {
                await Task.Delay(SliceMs, ct);
            }
        }
    }

    public async ValueTask WriteAsync(ReadOnlyMemory<byte> data, bool isLast, TimeSpan timeout, CancellationToken ct) =>
        await OnPort(() =>
        {
            ct.ThrowIfCancellationRequested();
            port.WriteTimeout = (int)Transport.FarSideTimeoutMs(timeout);
            port.Write(data.ToArray(), 0, data.Length);
            return data.Length;
        });

    public async ValueTask<ReadResult> ReadAsync(
        Memory<byte> buffer,
        bool isBinary,
        TimeSpan timeout,
        CancellationToken ct
    )
    {
        int count = await OnPort(() => ReadInSlices(Math.Min(buffer.Length, _received.Length), ct));
        _received.AsSpan(0, count).CopyTo(buffer.Span);
        return new(count, IsEnd: false);
    }

    public async ValueTask ClearAsync(TimeSpan timeout, CancellationToken ct) =>
        await OnPort(() =>
        {
            port.DiscardInBuffer();
            return 0;
        });

    public ValueTask DisposeAsync()
    {
        try
        {
            port.Dispose();
        }
        catch (Exception error) when (IsPortFault(error))
        {
            // Closing an unplugged adapter can throw.
        }

        return ValueTask.CompletedTask;
    }

    private static bool IsPortFault(Exception error) =>
        error is IOException or UnauthorizedAccessException or InvalidOperationException or ArgumentException;

    private static Task<int> OnPort(Func<int> call) =>
        Transport.OnWorkerThread(() =>
        {
            try
            {
                return call();
            }
            catch (Exception error) when (IsPortFault(error))
            {
                throw new IOException($"the serial port failed ({error.Message.TrimEnd('.')})", error);
            }
        });

    private int ReadInSlices(int most, CancellationToken ct)
    {
        while (true)
        {
            ct.ThrowIfCancellationRequested();
            try
            {
                return port.Read(_received, 0, most) is > 0 and int count ? count : throw new EndOfStreamException();
            }
            catch (TimeoutException)
            {
                // Only this slice is over. The token holds the deadline.
            }
        }
    }
}
