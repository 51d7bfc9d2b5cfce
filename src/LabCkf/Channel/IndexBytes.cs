using System.Runtime.InteropServices;

namespace LabCkf;

/// <summary>Point indices in a file: one byte each up to 256 points, and two, little-endian, above that.</summary>
internal static class IndexBytes
{
    public static int Width(int order) => order <= byte.MaxValue + 1 ? sizeof(byte) : sizeof(ushort);

    public static byte[] Pack(ReadOnlySpan<ushort> indices, int order) =>
        Width(order) == sizeof(ushort)
            ? MemoryMarshal.AsBytes(indices).ToArray()
            : Array.ConvertAll(indices.ToArray(), index => checked((byte)index));

    public static ushort[] Unpack(byte[] bytes, int order) =>
        Width(order) == sizeof(ushort)
            ? MemoryMarshal.Cast<byte, ushort>(bytes).ToArray()
            : Array.ConvertAll(bytes, index => (ushort)index);
}
