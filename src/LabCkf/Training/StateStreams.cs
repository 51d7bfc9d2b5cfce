namespace LabCkf;

/// <summary>Vectors in a trainer's saved state. The reader knows their lengths, so none is stored.</summary>
internal static class StateStreams
{
    public static void WriteDoubles(this BinaryWriter writer, ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            writer.Write(value);
        }
    }

    public static void ReadDoubles(this BinaryReader reader, Span<double> values)
    {
        foreach (ref double value in values)
        {
            value = reader.ReadDouble();
        }
    }
}
