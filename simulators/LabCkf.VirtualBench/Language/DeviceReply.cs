using System.Globalization;
using System.Text;

namespace LabCkf.VirtualBench;

/// <summary>The bytes of a reply, kept in parts so that a long record is sent without a copy.</summary>
internal sealed class DeviceReply
{
    private readonly List<ReadOnlyMemory<byte>> _parts = [];

    public int Length { get; private set; }

    public bool HasBlock { get; private set; }

    /// <summary>How long the instrument takes before it sends this.</summary>
    public TimeSpan Delay { get; set; }

    public static implicit operator DeviceReply(string text) => new DeviceReply().Add(text);

    public static DeviceReply Block(ReadOnlyMemory<byte> data) => Block(1, default, data);

    /// <summary>A definite block whose count is padded with zeros to <paramref name="digits"/>.</summary>
    public static DeviceReply Block(int digits, ReadOnlyMemory<byte> prefix, ReadOnlyMemory<byte> data)
    {
        string count = (prefix.Length + data.Length).ToString(CultureInfo.InvariantCulture).PadLeft(digits, '0');
        return new DeviceReply { HasBlock = true }
            .Add($"#{count.Length}{count}")
            .Add(prefix)
            .Add(data);
    }

    public static DeviceReply IndefiniteBlock(ReadOnlyMemory<byte> data) =>
        new DeviceReply { HasBlock = true }
            .Add("#0")
            .Add(data);

    public DeviceReply Add(string text) => Add(Encoding.Latin1.GetBytes(text));

    public DeviceReply Add(DeviceReply other)
    {
        HasBlock |= other.HasBlock;
        _parts.AddRange(other.Slice(0, other.Length));
        Length += other.Length;
        return this;
    }

    public void CutInHalf() => Length /= 2;

    public IEnumerable<ReadOnlyMemory<byte>> Slice(int start, int count)
    {
        foreach (ReadOnlyMemory<byte> part in _parts)
        {
            int taken = Math.Min(count, part.Length - start);
            if (taken > 0)
            {
                yield return part.Slice(start, taken);
                count -= taken;
            }

            start = Math.Max(0, start - part.Length);
        }
    }

    private DeviceReply Add(ReadOnlyMemory<byte> bytes)
    {
        _parts.Add(bytes);
        Length += bytes.Length;
        return this;
    }
}
