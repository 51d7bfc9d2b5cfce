using System.Diagnostics;
using static System.FormattableString;

namespace LabCkf.External;

/// <summary>
/// A channel made of the user's own program. They exchange files, since MATLAB on Windows cannot read a pipe.
/// </summary>
/// <param name="echo">Receives each line that the program prints.</param>
internal sealed class ExternalChannel(ExternalSettings settings, Action<ChannelEvent> report, Action<string> echo)
    : IChannel,
        IAsyncDisposable
{
    private const double GainTolerance = 0.25;
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(2);
    private static readonly TimeSpan InterruptLag = TimeSpan.FromMilliseconds(250);

    private readonly ExternalProgram _program = new(settings, echo);
    private readonly SemaphoreSlim _turn = new(1);
    private uint _requests;

    public static ChannelKind Kind { get; } =
        ChannelKind.Of<ExternalSettings>(
            "external",
            "Your own program as the channel.",
            defaults: null,
            (settings, context) =>
                new ExternalChannel(settings, context.Report, line => context.Say($"[external] {line}")),
            _ => "an external channel"
        ) with
        {
            ReachesOutside = true,
        };

    public ChannelCapabilities Capabilities { get; } =
        new(settings.RepeatsNoise, settings.MaxBatchSymbols, settings.MaxBatchSymbols / 2);

    public ChannelUsage Usage { get; private set; }

    public async Task<IReadOnlyList<ReceivedFrame>> SendAsync(ChannelQuery query, CancellationToken cancellation)
    {
        await _turn.WaitAsync(cancellation);
        try
        {
            // A request is a rectangle, which keeps the user's side short.
            var received = new List<ReceivedFrame>();
            while (received.Count < query.Frames.Count)
            {
                received.AddRange(await ExchangeAsync(query.RectangleFrom(received.Count), cancellation));
            }

            return received;
        }
        catch (InvalidDataException fault)
        {
            throw new ChannelFailedException($"The external program {fault.Message}", fault);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new ChannelFailedException(
                $"Cannot exchange files with the external program: {error.Message}",
                error
            );
        }
        finally
        {
            _turn.Release();
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _program.DisposeAsync();
        _turn.Dispose();
    }

    private async Task<ReceivedFrame[]> ExchangeAsync(ChannelQuery query, CancellationToken cancellation)
    {
        using (FileStream request = File.Create(_program["request.tmp"]))
        {
            ExchangeFormat.WriteRequest(request, ++_requests, query);
        }

        BlockedFile.Rename(_program["request.tmp"], _program["request.bin"], BlockedFile.ScanTime, cancellation);
        using FileStream reply = await WaitForReplyAsync(cancellation);
        ReceivedFrame[] received = ExchangeFormat.ReadReply(
            reply,
            _requests,
            query.Frames.Count,
            query.Frames[0].Symbols.Length
        );
        if (_requests == 1)
        {
            CheckScale(query.Frames[0], received[0]);
        }

        Usage += ChannelUsage.Of(query);
        return received;
    }

    private async Task<FileStream> WaitForReplyAsync(CancellationToken cancellation)
    {
        long start = Stopwatch.GetTimestamp();
        while (true)
        {
            // Asked first, since a program may reply and end at once.
            bool exited = _program.HasExited;
            if (TryOpenReply() is { } reply)
            {
                return reply;
            }

            if (exited)
            {
                // Ctrl-C reaches the program too, and may end it before we have seen the signal.
                await Task.Delay(InterruptLag, cancellation);
                throw new InvalidDataException(
                    $"ended before answering request {_requests} ({await _program.DescribeExitAsync()})."
                );
            }

            if (Stopwatch.GetElapsedTime(start).TotalSeconds > settings.TimeoutSeconds)
            {
                throw new InvalidDataException(
                    Invariant($"did not answer request {_requests} within {settings.TimeoutSeconds} s. ")
                        + "If it needs longer, raise 'timeout_s' in [external]."
                );
            }

            await Task.Delay(PollInterval, cancellation);
        }
    }

    /// <summary>Null while there is none, or a virus scanner has it.</summary>
    private FileStream? TryOpenReply()
    {
        // On Windows the renaming program may not have let go of the file yet.
        const FileShare Shared = FileShare.ReadWrite | FileShare.Delete;
        string path = _program["reply.bin"];
        try
        {
            return File.Exists(path)
                ? new FileStream(path, FileMode.Open, FileAccess.Read, Shared, 4096, FileOptions.DeleteOnClose)
                : null;
        }
        catch (Exception error) when (error is FileNotFoundException || BlockedFile.IsCause(error))
        {
            return null;
        }
    }

    // Samples left in volts, or out of step, would give a low rate and no hint of the reason.
    private void CheckScale(Frame sent, ReceivedFrame received)
    {
        double gain = sent.GainOf(received);
        if (Math.Abs(gain - 1) > GainTolerance)
        {
            report(
                new ChannelEvent(
                    EventKind.Warning,
                    Invariant($"The first frame came back with a gain of {gain:G3}, not 1. Rates will be too low ")
                        + "unless the program returns symbols aligned with those sent and on their scale."
                )
            );
        }
    }
}
