namespace LabCkf;

/// <summary>What was sent, as a checkpoint holds it.</summary>
internal static class ReplayStreams
{
    private const int MostValues = 2 * Constellation.MaxOrder;

    // Flags in a stored constellation.
    private const int HasLabels = 1;
    private const int HasProbabilities = 2;

    public static Constellation ReadConstellation(this BinaryReader reader)
    {
        double[] coordinates = new double[2 * reader.ReadCount(Constellation.MaxOrder)];
        reader.ReadDoubles(coordinates);
        int order = coordinates.Length / 2;
        byte parts = reader.ReadByte();
        int[]? labels =
            (parts & HasLabels) == 0 ? null : [.. Enumerable.Range(0, order).Select(_ => reader.ReadInt32())];
        double[]? probabilities = (parts & HasProbabilities) == 0 ? null : new double[order];
        reader.ReadDoubles(probabilities);
        return new Constellation(coordinates, labels, probabilities);
    }

    public static void WriteConstellation(this BinaryWriter writer, Constellation constellation)
    {
        writer.Write(constellation.Order);
        writer.WriteDoubles(constellation.Coordinates);
        int parts =
            (constellation.Labels is null ? 0 : HasLabels)
            | (constellation.Probabilities is null ? 0 : HasProbabilities);
        writer.Write((byte)parts);
        foreach (int label in constellation.Labels ?? [])
        {
            writer.Write(label);
        }

        writer.WriteDoubles([.. constellation.Probabilities ?? []]);
    }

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
