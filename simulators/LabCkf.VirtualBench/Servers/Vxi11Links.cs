using System.Text;

namespace LabCkf.VirtualBench;

/// <summary>The core procedures of VXI-11, for the links of one connection.</summary>
/// <param name="shared">Null gives each link queues of its own.</param>
internal sealed class Vxi11Links(
    VirtualInstrument instrument,
    ExclusiveLock exclusive,
    Vxi11Aborts aborts,
    Vxi11Queues? shared
) : IDisposable
{
    private const uint NotAccessible = 3,
        BadLink = 4,
        BadParameter = 5,
        Unsupported = 8,
        LockedByAnother = 11,
        NoLockHeld = 12,
        TimedOut = 15,
        Aborted = 23;
    private const uint WaitForLock = 1,
        EndFlag = 8,
        TerminatorSet = 128;
    private const uint CountReached = 1,
        TerminatorSeen = 2,
        EndSeen = 4;
    private readonly Dictionary<uint, Link> _links = [];
    private readonly VirtualDevice _device = instrument.Device;

    private enum Procedure : uint
    {
        CreateLink = 10,
        Write,
        Read,
        ReadStatusByte,
        Trigger,
        Clear,
        Remote,
        Local,
        Lock,
        Unlock,
        EnableServiceRequest,
        DoCommand = 22,
        DestroyLink,
        CreateInterruptChannel = 25,
        DestroyInterruptChannel,
    }

    private uint MaxReceiveBytes => _device.Quirks.Vxi11MaxReceiveBytes ?? _device.Dialect.Vxi11MaxReceiveBytes;

    public RpcResults? Run(uint procedure, RpcArguments call) =>
        (Procedure)procedure switch
        {
            Procedure.CreateLink => CreateLink(call),
            Procedure.Write => Write(call),
            Procedure.Read => Read(call),
            >= Procedure.ReadStatusByte and <= Procedure.Lock => Control((Procedure)procedure, call),
            Procedure.Unlock => new([
                !_links.TryGetValue(call.Word(), out Link? link) ? BadLink
                : exclusive.Release(link) ? 0
                : NoLockHeld,
            ]),
            Procedure.DestroyLink => new([Destroy(call.Word())]),
            Procedure.EnableServiceRequest or Procedure.CreateInterruptChannel or Procedure.DestroyInterruptChannel =>
                new([Unsupported]),
            Procedure.DoCommand => new([Unsupported], []),
            _ => null,
        };

    public void Dispose() => _links.Keys.ToList().ForEach(id => Destroy(id));

    private RpcResults CreateLink(RpcArguments call)
    {
        (_, bool wantsLock, uint lockTimeoutMs, string name) = (
            call.Word(),
            call.Word() != 0,
            call.Word(),
            Encoding.Latin1.GetString(call.Opaque().Span)
        );
        var link = new Link(shared ?? new Vxi11Queues(instrument));
        uint error =
            !name.Equals(_device.Dialect.Vxi11Device, StringComparison.OrdinalIgnoreCase) ? NotAccessible
            : wantsLock && !exclusive.Await(link, lockTimeoutMs, take: true) ? LockedByAnother
            : 0;
        if (error != 0)
        {
            return new RpcResults([error, 0, 0, 0]);
        }

        uint id = aborts.AddLink(link.Abort);
        _links[id] = link;
        return new RpcResults([0, id, (uint)aborts.Port, MaxReceiveBytes]);
    }

    private uint Destroy(uint id)
    {
        if (!_links.Remove(id, out Link? link))
        {
            return BadLink;
        }

        aborts.RemoveLink(id);
        exclusive.Release(link);
        return 0;
    }

    private uint Admit(uint id, uint flags, uint lockTimeoutMs, bool takeLock = false) =>
        !_links.TryGetValue(id, out Link? link) ? BadLink
        : takeLock && exclusive.IsHeldBy(link) ? LockedByAnother
        : exclusive.Await(link, (flags & WaitForLock) != 0 ? lockTimeoutMs : 0, takeLock) ? 0
        : LockedByAnother;

    private RpcResults Write(RpcArguments call)
    {
        (uint id, _, uint lockTimeoutMs, uint flags, ReadOnlyMemory<byte> data) = (
            call.Word(),
            call.Word(),
            call.Word(),
            call.Word(),
            call.Opaque()
        );
        uint error = data.Length > MaxReceiveBytes ? BadParameter : Admit(id, flags, lockTimeoutMs);
        if (error != 0)
        {
            return new RpcResults([error, 0]);
        }

        Vxi11Queues queues = _links[id].Queues;
        using Lock.Scope transfer = queues.Bus.EnterScope();
        if (queues.Replies.Count > 0 && !_device.Quirks.KeepsUnreadReplies)
        {
            queues.DiscardReplies();
            _device.Report(DeviceException.Interrupted(), "a message sent before the last reply was read");
        }

        foreach (DeviceReply reply in queues.Conversation.Receive(data.Span, (flags & EndFlag) != 0))
        {
            queues.Replies.Enqueue((reply, Environment.TickCount64 + (long)reply.Delay.TotalMilliseconds));
        }

        return new RpcResults([0, (uint)data.Length]);
    }

    private RpcResults Read(RpcArguments call)
    {
        (uint id, uint requested, uint timeoutMs, uint lockTimeoutMs, uint flags, byte terminator) = (
            call.Word(),
            call.Word(),
            call.Word(),
            call.Word(),
            call.Word(),
            (byte)call.Word()
        );
        uint error = requested > int.MaxValue ? BadParameter : Admit(id, flags, lockTimeoutMs);
        error = error != 0 || requested == 0 ? error : AwaitReply(_links[id], timeoutMs);
        if (error != 0 || requested == 0)
        {
            return new RpcResults([error, error == 0 ? CountReached : 0], []);
        }

        Vxi11Queues queues = _links[id].Queues;
        using Lock.Scope transfer = queues.Bus.EnterScope();
        if (queues.Replies.Count == 0)
        {
            return new RpcResults([TimedOut, 0], []); // Another link has taken the reply.
        }

        DeviceReply reply = queues.Replies.Peek().Reply;
        List<ReadOnlyMemory<byte>> parts = [];
        uint reason = 0;
        foreach (
            ReadOnlyMemory<byte> part in reply.Slice(
                queues.BytesRead,
                Math.Min((int)requested, reply.Length - queues.BytesRead)
            )
        )
        {
            int found = (flags & TerminatorSet) != 0 ? part.Span.IndexOf(terminator) : -1;
            parts.Add(found < 0 ? part : part[..(found + 1)]);
            if (found >= 0)
            {
                reason = TerminatorSeen;
                break;
            }
        }

        int count = parts.Sum(part => part.Length);
        queues.BytesRead += count;
        reason |= count == requested ? CountReached : 0;
        if (queues.BytesRead == reply.Length)
        {
            reason |= EndSeen;
            queues.Replies.Dequeue();
            queues.BytesRead = 0;
        }

        return new RpcResults([0, reason], parts);
    }

    private uint AwaitReply(Link link, uint timeoutMs)
    {
        long waitMs;
        lock (link.Queues.Bus)
        {
            waitMs = link.Queues.Replies.TryPeek(out (DeviceReply, long ReadyAtMs) next)
                ? next.ReadyAtMs - Environment.TickCount64
                : long.MaxValue;
        }

        bool wasAborted =
            waitMs > 0
            && link.AwaitAbort((int)Math.Min(Math.Min(waitMs, timeoutMs), int.MaxValue), instrument.Stopping);
        return wasAborted ? Aborted
            : waitMs <= timeoutMs ? 0
            : TimedOut;
    }

    private RpcResults Control(Procedure procedure, RpcArguments call)
    {
        (uint id, uint flags, uint lockTimeoutMs) = (call.Word(), call.Word(), call.Word());
        uint error =
            procedure == Procedure.Trigger
                ? Unsupported
                : Admit(id, flags, lockTimeoutMs, takeLock: procedure == Procedure.Lock);
        if (error == 0 && procedure == Procedure.Clear)
        {
            Vxi11Queues queues = _links[id].Queues;
            using Lock.Scope transfer = queues.Bus.EnterScope();
            queues.DiscardReplies();
            queues.Conversation.Clear();
        }

        const uint MessageAvailable = 16;
        return procedure != Procedure.ReadStatusByte
            ? new RpcResults([error])
            : new RpcResults([
                error,
                error != 0 ? 0 : _device.StatusByte | (_links[id].Queues.Replies.Count > 0 ? MessageAvailable : 0),
            ]);
    }

    private sealed class Link(Vxi11Queues queues)
    {
        private volatile TaskCompletionSource? _abort;

        public Vxi11Queues Queues => queues;

        /// <summary>Ends the wait that is under way, and no later one.</summary>
        public void Abort() => _abort?.TrySetResult();

        public bool AwaitAbort(int timeoutMs, CancellationToken stopping)
        {
            _abort = new TaskCompletionSource();
            using CancellationTokenRegistration onStop = stopping.Register(Abort);
            return _abort.Task.Wait(timeoutMs, CancellationToken.None);
        }
    }
}
