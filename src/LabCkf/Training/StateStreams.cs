namespace LabCkf;

/// <summary>Vectors in a trainer's saved state. Where the reader knows a length, none is stored.</summary>
internal static class StateStreams
{
    public static void WriteDoubles(this BinaryWriter writer, ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            writer.Write(value);
        }
    }

    /// <summary>
    /// A stored length, checked before anything is allocated for it: the checkpoint may be another run's.
    /// </summary>
    public static int ReadCount(this BinaryReader reader, int most) =>
        reader.ReadInt32() is >= 0 and int count && count <= most
            ? count
            : throw new InvalidDataException("A stored length is out of range.");

    public static void ReadDoubles(this BinaryReader reader, Span<double> values)
    {
        foreach (ref double value in values)
        {
            value = reader.ReadDouble();
        }
    }
}
