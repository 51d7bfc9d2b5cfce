using System.Collections.Concurrent;

namespace LabCkf.VirtualBench;

/// <summary>The abort channel of VXI-11. It serves every connection, so it also hands out the link ids.</summary>
internal sealed class Vxi11Aborts
{
    private const uint AbortProcedure = 1,
        BadLink = 4;
    private readonly ConcurrentDictionary<uint, Action> _abortOfLink = new();
    private uint _lastLink;

    public int Port { get; set; }

    public uint AddLink(Action abort)
    {
        uint id = Interlocked.Increment(ref _lastLink);
        _abortOfLink[id] = abort;
        return id;
    }

    public void RemoveLink(uint id) => _abortOfLink.TryRemove(id, out _);

    public RpcResults? Run(uint procedure, RpcArguments call)
    {
        if (procedure != AbortProcedure)
        {
            return null;
        }

        _abortOfLink.TryGetValue(call.Word(), out Action? abort);
        abort?.Invoke();
        return new RpcResults([abort is null ? BadLink : 0]);
    }
}
