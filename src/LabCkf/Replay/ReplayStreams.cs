namespace LabCkf;

/// <summary>What was sent, as a checkpoint holds it.</summary>
internal static class ReplayStreams
{
    private const int MostValues = 2 * Constellation.MaxOrder;

    public static void WriteConstellation(this BinaryWriter writer, Constellation points)
    {
        WriteList(writer, points.Coordinates);
        WriteList(writer, [.. (points.Labels ?? []).Select(label => (double)label)]);
        WriteList(writer, [.. points.Probabilities ?? []]);
    }

    public static Constellation ReadConstellation(this BinaryReader reader) =>
        new(
            ReadList(reader),
            ReadList(reader) is [_, ..] labels ? [.. labels.Select(label => (int)label)] : null,
            ReadList(reader) is [_, ..] probabilities ? probabilities : null
        );

    public static void WritePredistortion(this BinaryWriter writer, Predistortion? shape)
    {
        writer.Write(shape is not null);
        if (shape is not null)
        {
            WriteList(writer, [.. shape.Curve]);
            WriteList(writer, [.. shape.Fir]);
        }
    }

    public static Predistortion? ReadPredistortion(this BinaryReader reader) =>
        reader.ReadBoolean() ? new(ReadList(reader), ReadList(reader)) : null;

    public static void WriteOperatingPoint(this BinaryWriter writer, OperatingPoint point)
    {
        writer.Write(point.Settings.Count);
        foreach ((string key, double value) in point.Settings)
        {
            writer.Write(key);
            writer.Write(value);
        }

        writer.WritePredistortion(point.Predistortion);
    }

    public static OperatingPoint ReadOperatingPoint(this BinaryReader reader) =>
        new(
            Enumerable
                .Range(0, reader.ReadCount(MostValues))
                .ToDictionary(_ => reader.ReadString(), _ => reader.ReadDouble()),
            reader.ReadPredistortion()
        );

    private static void WriteList(BinaryWriter writer, ReadOnlySpan<double> values)
    {
        writer.Write(values.Length);
        writer.WriteDoubles(values);
    }

    private static double[] ReadList(BinaryReader reader)
    {
        double[] values = new double[reader.ReadCount(MostValues)];
        reader.ReadDoubles(values);
        return values;
    }
}
