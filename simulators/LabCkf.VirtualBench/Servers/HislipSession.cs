using System.Buffers.Binary;

namespace LabCkf.VirtualBench;

/// <summary>One HiSLIP client, in synchronized or overlapped mode. Each of its two connections has a thread.</summary>
internal sealed class HislipSession(VirtualInstrument instrument, HislipWire synchronous, ExclusiveLock exclusive)
    : IDisposable
{
    private const uint FirstMessageId = 0xFFFF_FF00;
    private const int UnknownType = 1,
        UnknownVendorMessage = 3,
        TooLarge = 4;
    private const int LockFailure = 0,
        LockSuccess = 1,
        LockError = 3,
        LockPollMs = 50;
    private readonly Conversation _conversation = new(instrument);
    private readonly VirtualQuirks _quirks = instrument.Device.Quirks;
    private readonly object _wake = new();
    private volatile HislipWire? _asynchronous;
    private volatile bool _isClearing;
    private volatile bool _expectsDelivered;
    private volatile int _replyPayloadBytes = 1 << 20;
    private bool _isOverlapped = instrument.Device.Quirks.HislipOverlapped;
    private bool _wasCleared;
    private uint _expectedId = FirstMessageId;
    private uint _overlappedReplyId = FirstMessageId;

    public void ServeSynchronous()
    {
        while (true)
        {
            (HislipKind kind, byte control, uint id, ReadOnlyMemory<byte> payload) = synchronous.Receive();
            if (_asynchronous is null)
            {
                throw synchronous.Fatal(2, "Attempt to use connection without both channels established");
            }

            if (kind == HislipKind.DeviceClearComplete)
            {
                _conversation.Clear();
                (_isOverlapped, _expectedId, _overlappedReplyId) = (
                    _quirks.HislipOverlapped && (control & 1) != 0,
                    FirstMessageId,
                    FirstMessageId
                );
                (_expectsDelivered, _isClearing, _wasCleared) = (false, false, true);
                synchronous.Send(HislipKind.DeviceClearAcknowledge, _isOverlapped ? 1 : 0);
            }
            else if (kind is not (HislipKind.Data or HislipKind.DataEnd or HislipKind.Trigger))
            {
                Refuse(synchronous, kind);
            }
            else if (!_isClearing)
            {
                Accept(kind, delivered: (control & 1) != 0, id, payload.Span);
            }
        }
    }

    public void ServeAsynchronous(HislipWire wire, uint vendorId)
    {
        (wire.Partner, synchronous.Partner) = (synchronous, wire);
        _asynchronous = wire;
        wire.Send(HislipKind.AsyncInitializeResponse, 0, vendorId);
        while (true)
        {
            (HislipKind kind, byte control, uint parameter, ReadOnlyMemory<byte> payload) = wire.Receive();
            switch (kind)
            {
                case HislipKind.AsyncMaximumMessageSize when payload.Length == sizeof(ulong):
                    _replyPayloadBytes =
                        (int)
                            Math.Clamp(
                                BinaryPrimitives.ReadUInt64BigEndian(payload.Span),
                                HislipWire.HeaderBytes + 1,
                                1 << 24
                            ) - HislipWire.HeaderBytes;
                    byte[] limit = new byte[sizeof(ulong)];
                    BinaryPrimitives.WriteInt64BigEndian(limit, _quirks.HislipMaxMessageBytes);
                    wire.Send(HislipKind.AsyncMaximumMessageSizeResponse, 0, 0, limit);
                    break;
                case HislipKind.AsyncDeviceClear:
                    StopReplying();
                    wire.Send(HislipKind.AsyncDeviceClearAcknowledge, _quirks.HislipOverlapped ? 1 : 0);
                    break;
                case HislipKind.AsyncStatusQuery:
                    _expectsDelivered &= (control & 1) == 0;
                    wire.Send(
                        HislipKind.AsyncStatusResponse,
                        instrument.Device.StatusByte | (_expectsDelivered ? 16 : 0)
                    );
                    break;
                case HislipKind.AsyncLock:
                    wire.Send(
                        HislipKind.AsyncLockResponse,
                        control == 1 ? TakeLock(parameter)
                            : exclusive.Release(this) ? LockSuccess
                            : LockError
                    );
                    break;
                case HislipKind.AsyncLockInfo:
                    wire.Send(HislipKind.AsyncLockInfoResponse, exclusive.IsHeld ? 1 : 0, exclusive.IsHeld ? 1u : 0);
                    break;
                case HislipKind.AsyncRemoteLocalControl:
                    wire.Send(HislipKind.AsyncRemoteLocalResponse);
                    break;
                default:
                    Refuse(wire, kind);
                    break;
            }
        }
    }

    /// <summary>Losing either connection ends both.</summary>
    public void Dispose()
    {
        StopReplying();
        exclusive.Release(this);
        LoopbackListener.Close(synchronous.Socket);
        if (_asynchronous is { } wire)
        {
            LoopbackListener.Close(wire.Socket);
        }
    }

    private static void Refuse(HislipWire wire, HislipKind kind)
    {
        if (kind == HislipKind.FatalError)
        {
            throw new IOException("The client gave up.");
        }

        if (kind != HislipKind.Error)
        {
            wire.Send(
                HislipKind.Error,
                kind >= HislipKind.FirstVendorDefined ? UnknownVendorMessage : UnknownType,
                0,
                "Unrecognized message type"u8.ToArray()
            );
        }
    }

    private int TakeLock(uint timeoutMs) =>
        exclusive.IsHeldBy(this) ? LockError
        : exclusive.Await(this, timeoutMs, take: true) ? LockSuccess
        : LockFailure;

    private void StopReplying()
    {
        lock (_wake)
        {
            _isClearing = true;
            Monitor.PulseAll(_wake);
        }
    }

    private void Accept(HislipKind kind, bool delivered, uint id, ReadOnlySpan<byte> payload)
    {
        if (id != _expectedId)
        {
            instrument.Device.ErrorLog.Add($"HiSLIP message id {id:X8} where {_expectedId:X8} was due");
        }

        // Clients differ on whether a device clear resets the bit, so the first message after one may carry either.
        if (!_isOverlapped && !_wasCleared && delivered != _expectsDelivered)
        {
            instrument.Device.Report(
                DeviceException.Interrupted(),
                "a HiSLIP message with the wrong RMT-delivered bit"
            );
        }

        (_expectedId, _expectsDelivered, _wasCleared) = (id + 2, false, false);
        if (payload.Length > _quirks.HislipMaxMessageBytes - HislipWire.HeaderBytes)
        {
            _conversation.Clear();
            synchronous.Send(HislipKind.Error, TooLarge, 0, "Message too large"u8.ToArray());
            return;
        }

        // Another client's lock holds the message back, but not a device clear.
        while (!exclusive.Await(this, LockPollMs, take: false))
        {
            if (_isClearing)
            {
                return;
            }
        }

        _conversation.Receive(payload, atEnd: kind == HislipKind.DataEnd).ForEach(reply => Send(reply, id));
    }

    private void Send(DeviceReply reply, uint queryId)
    {
        lock (_wake)
        {
            if (reply.Delay > TimeSpan.Zero && !_isClearing)
            {
                Monitor.Wait(_wake, reply.Delay);
            }
        }

        if (!_isOverlapped && !_isClearing && synchronous.PeekMessageId() is { } interruptingId)
        {
            instrument.Device.Report(
                DeviceException.Interrupted(),
                "a HiSLIP message sent before the last reply was ready"
            );
            _asynchronous!.Send(HislipKind.AsyncInterrupted, 0, interruptingId);
            synchronous.Send(HislipKind.Interrupted, 0, interruptingId);
            return;
        }

        _expectsDelivered = true;
        for (int start = 0; start < reply.Length && !_isClearing; )
        {
            int count = Math.Min(_replyPayloadBytes, reply.Length - start);
            HislipKind kind = start + count == reply.Length ? HislipKind.DataEnd : HislipKind.Data;
            synchronous.Send(kind, 0, _isOverlapped ? _overlappedReplyId : queryId, [.. reply.Slice(start, count)]);
            (start, _overlappedReplyId) = (start + count, _overlappedReplyId + 2);
        }
    }
}
