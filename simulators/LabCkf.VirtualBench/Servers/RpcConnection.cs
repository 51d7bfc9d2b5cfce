using System.Buffers.Binary;
using System.Net.Sockets;

namespace LabCkf.VirtualBench;

/// <summary>The arguments of an ONC RPC call, in XDR.</summary>
internal sealed class RpcArguments(ReadOnlyMemory<byte> bytes)
{
    private ReadOnlyMemory<byte> _rest = bytes;

    public uint Word() => BinaryPrimitives.ReadUInt32BigEndian(Take(4).Span);

    public ReadOnlyMemory<byte> Opaque()
    {
        uint length = Word();
        return Take((length + 3L) & ~3L)[..(int)length];
    }

    private ReadOnlyMemory<byte> Take(long count)
    {
        ReadOnlyMemory<byte> taken =
            count <= _rest.Length ? _rest[..(int)count] : throw new FormatException("The call is too short.");
        _rest = _rest[(int)count..];
        return taken;
    }
}

/// <summary>The results of a call: words, then optionally one opaque field.</summary>
internal sealed record RpcResults(uint[] Words, IReadOnlyList<ReadOnlyMemory<byte>>? Opaque = null);

/// <summary>Serves one version of one ONC RPC program on a TCP connection, with record marking.</summary>
internal sealed class RpcConnection(Socket client, uint program, uint version, int fragmentBytes)
{
    private const uint LastFragment = 0x8000_0000;
    private const uint Success = 0,
        NoSuchProgram = 1,
        WrongVersion = 2,
        NoSuchProcedure = 3,
        BadArguments = 4;
    private byte[] _record = new byte[1024];

    /// <summary><paramref name="run"/> returns null for a procedure that it does not have.</summary>
    public void Serve(Func<uint, RpcArguments, RpcResults?> run)
    {
        while (true)
        {
            var call = new RpcArguments(ReadRecord());
            uint transaction = call.Word();
            RpcResults results = Answer(call, run);
            Send([transaction, 1, .. results.Words], results.Opaque);
        }
    }

    private static RpcResults Accepted(uint status, params uint[] words) => new([0, 0, 0, status, .. words]);

    private static byte[] Encode(params uint[] words)
    {
        byte[] bytes = new byte[4 * words.Length];
        for (int index = 0; index < words.Length; index++)
        {
            BinaryPrimitives.WriteUInt32BigEndian(bytes.AsSpan(4 * index), words[index]);
        }

        return bytes;
    }

    private RpcResults Answer(RpcArguments call, Func<uint, RpcArguments, RpcResults?> run)
    {
        try
        {
            if (call.Word() != 0 || call.Word() != 2)
            {
                // Denied, with the lowest and highest RPC version served.
                return new RpcResults([1, 0, 2, 2]);
            }

            (uint calledProgram, uint calledVersion, uint procedure) = (call.Word(), call.Word(), call.Word());
            _ = (call.Word(), call.Opaque(), call.Word(), call.Opaque()); // Credentials and verifier.
            return calledProgram != program ? Accepted(NoSuchProgram)
                : calledVersion != version ? Accepted(WrongVersion, version, version)
                : procedure == 0 ? Accepted(Success)
                : run(procedure, call) is { } results
                    ? Accepted(Success, results.Words) with
                    {
                        Opaque = results.Opaque,
                    }
                : Accepted(NoSuchProcedure);
        }
        catch (FormatException)
        {
            return Accepted(BadArguments);
        }
    }

    private ReadOnlyMemory<byte> ReadRecord()
    {
        Span<byte> mark = stackalloc byte[4];
        int length = 0;
        uint header;
        do
        {
            client.ReceiveExactly(mark);
            header = BinaryPrimitives.ReadUInt32BigEndian(mark);
            long end = length + (header & ~LastFragment);
            if (end > _record.Length)
            {
                Array.Resize(
                    ref _record,
                    end <= MessageFramer.MaxMessageBytes
                        ? (int)end
                        : throw new InvalidDataException("The RPC record is too long.")
                );
            }

            client.ReceiveExactly(_record.AsSpan(length..(int)end));
            length = (int)end;
        } while ((header & LastFragment) == 0);
        return length >= 4
            ? _record.AsMemory(0, length)
            : throw new InvalidDataException("The RPC record has no transaction number.");
    }

    private void Send(uint[] words, IReadOnlyList<ReadOnlyMemory<byte>>? opaque)
    {
        int opaqueBytes = opaque?.Sum(part => part.Length) ?? 0;
        List<ReadOnlyMemory<byte>> parts = opaque is null
            ? [Encode(words)]
            : [Encode([.. words, (uint)opaqueBytes]), .. opaque, new byte[-opaqueBytes & 3]];
        List<ReadOnlyMemory<byte>> wire = [];
        int left = parts.Sum(part => part.Length),
            leftInFragment = 0;
        foreach (ReadOnlyMemory<byte> part in parts)
        {
            for (int start = 0; start < part.Length; )
            {
                if (leftInFragment == 0)
                {
                    leftInFragment = Math.Min(left, fragmentBytes);
                    wire.Add(Encode((uint)leftInFragment | (leftInFragment == left ? LastFragment : 0)));
                }

                int count = Math.Min(leftInFragment, part.Length - start);
                wire.Add(part.Slice(start, count));
                (start, left, leftInFragment) = (start + count, left - count, leftInFragment - count);
            }
        }

        client.SendParts(wire);
    }
}
