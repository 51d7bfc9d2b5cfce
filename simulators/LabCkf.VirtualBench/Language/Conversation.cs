namespace LabCkf.VirtualBench;

/// <summary>
/// One client's exchange with an instrument: bytes in, replies out, and the faults that strike on the way.
/// </summary>
/// <remarks>A fault that ends the connection surfaces as an <see cref="IOException"/>.</remarks>
internal sealed class Conversation(VirtualInstrument instrument)
{
    private readonly VirtualDevice _device = instrument.Device;
    private readonly MessageFramer _framer = new(instrument.Device.Dialect.CommandTerminator);
    private bool _isStuck;

    public List<DeviceReply> Receive(ReadOnlySpan<byte> bytes, bool atEnd)
    {
        List<DeviceReply> replies = [];
        _framer.Append(bytes);
        while (_framer.TryTake(atEnd, out ReadOnlyMemory<byte> message))
        {
            if (!_isStuck && Run(message[..Math.Min(message.Length, _device.Dialect.InputBufferBytes)]) is { } reply)
            {
                replies.Add(reply);
            }
        }

        return replies;
    }

    /// <summary>A device clear: drops partial input and frees a command that waits for ever.</summary>
    public void Clear()
    {
        _framer.Clear();
        _isStuck = false;
    }

    private DeviceReply? Run(ReadOnlyMemory<byte> message)
    {
        var parser = new ProgramParser(message);
        string[] path = [];
        DeviceReply? reply = null;
        DeviceException? refusal = null;
        while (!_isStuck)
        {
            string text = "the end of a message";
            try
            {
                if (parser.Read() is not { } unit)
                {
                    break;
                }

                text = unit.ToString();
                instrument.CommandLog.Add(text);
                if (reply is not null && _device.Dialect.QueryComesLast)
                {
                    reply = null;
                    throw DeviceException.Syntax();
                }

                if (Run(unit, text, ref path) is { } answer)
                {
                    reply = reply?.Add(";").Add(answer) ?? answer;
                    reply.Delay = instrument.Faults.Take(VirtualFault.LateReply, text)
                        ? instrument.LateReplyDelay
                        : reply.Delay;
                    if (answer.HasBlock && instrument.Faults.Take(VirtualFault.CutBlock, text))
                    {
                        reply.CutInHalf();
                        return reply;
                    }
                }
            }
            catch (DeviceException error)
            {
                _device.Report(refusal = error, text);
                if (error.IsCommandError)
                {
                    break;
                }
            }
        }

        if (reply is null && _device.Acknowledge(refusal) is { } acknowledgement)
        {
            reply = acknowledgement;
        }

        return _isStuck
            ? null
            : reply?.Add(reply.HasBlock && !_device.Dialect.TerminatesBlocks ? "" : _device.Dialect.ReplyTerminator);
    }

    private DeviceReply? Run(ProgramUnit unit, string text, ref string[] path)
    {
        if (instrument.Faults.Take(VirtualFault.PowerCycle, text))
        {
            instrument.PowerCycle();
            throw new IOException("The instrument lost power.");
        }

        if (instrument.Faults.Take(VirtualFault.DroppedConnection, text))
        {
            throw new IOException("The connection was dropped.");
        }

        if (unit.HasBlock && instrument.Faults.Take(VirtualFault.CutBlock, text))
        {
            throw DeviceException.InvalidBlock();
        }

        DeviceReply? answer = _device.Execute(unit, ref path, out TimeSpan wait);
        _isStuck = wait == Timeout.InfiniteTimeSpan;
        if (wait > TimeSpan.Zero)
        {
            // Timers round down to a millisecond, and the operation must be over on waking.
            instrument.Stopping.WaitHandle.WaitOne(wait + TimeSpan.FromMilliseconds(2));
        }

        return answer;
    }
}
