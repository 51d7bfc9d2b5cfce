namespace LabCkf;

/// <summary>What one upload showed of a link.</summary>
/// <param name="Point">The settings at which it was sent.</param>
internal sealed record Observation(IReadOnlyList<Arrival> Frames, OperatingPoint Point)
{
    private const int MostFrames = 1 << 16;

    /// <param name="exchange">Its query asked for <see cref="ChannelQuery.KeepsArrivals"/>.</param>
    public static Observation Of(Exchange exchange) =>
        new([.. exchange.Query.Frames.Zip(exchange.Received, Arrival.Of)], exchange.Query.OperatingPoint);

    public static Observation Read(BinaryReader reader) =>
        new(
            [.. Enumerable.Range(0, reader.ReadCount(MostFrames)).Select(_ => Arrival.Read(reader))],
            reader.ReadOperatingPoint()
        );

    public void Write(BinaryWriter writer)
    {
        writer.Write(Frames.Count);
        foreach (Arrival frame in Frames)
        {
            frame.Write(writer);
        }

        writer.WriteOperatingPoint(Point);
    }
}
