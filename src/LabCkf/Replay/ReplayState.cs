namespace LabCkf;

/// <summary>What the replay loop has learned from its uploads.</summary>
/// <param name="Start">Where training began.</param>
/// <param name="Uploaded">The result as it was at the last upload.</param>
/// <param name="Observations">Those that the twin is fitted to, the latest last.</param>
internal sealed record ReplayState(
    Constellation Start,
    Constellation Uploaded,
    IReadOnlyList<Observation> Observations,
    Trust Trust
)
{
    private const int MostUploads = 1 << 24;

    /// <summary>The uploads that were asked for, without those repeated after a fault.</summary>
    public int Uploads => 1 + Forecasts.Count;

    /// <summary>The settings of the last upload, while training is on the twin.</summary>
    public OperatingPoint UploadedAt => Observations[^1].Point;

    /// <summary>One for each upload after the first.</summary>
    public IReadOnlyList<Forecast> Forecasts { get; init; } = [];

    /// <summary>Null while training is on the twin.</summary>
    public DirectStart? Direct { get; init; }

    public static ReplayState Read(BinaryReader reader) =>
        new(
            reader.ReadConstellation(),
            reader.ReadConstellation(),
            [.. Enumerable.Range(0, reader.ReadCount(MostUploads)).Select(_ => Observation.Read(reader))],
            Trust.Read(reader)
        )
        {
            Forecasts = [.. Enumerable.Range(0, reader.ReadCount(MostUploads)).Select(_ => Forecast.Read(reader))],
            Direct = reader.ReadBoolean() ? new(reader.ReadInt32(), reader.ReadBoolean()) : null,
        };

    public ReplayState After(Observation seen, Constellation result, Forecast forecast, ITwinFitter twins)
    {
        // If the same settings gave another outcome, the link may have changed.
        IEnumerable<Observation> earlier = Observations.Where(observation =>
            forecast.Held || observation.Point.Describe() != seen.Point.Describe()
        );
        return this with
        {
            Uploaded = result,
            Observations = [.. earlier.Append(seen).TakeLast(twins.UploadsKept)],
            Trust = Trust.After(forecast, Trust.Distance(Uploaded, result), twins.Distance(UploadedAt, seen.Point)),
            Forecasts = [.. Forecasts, forecast],
        };
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteConstellation(Start);
        writer.WriteConstellation(Uploaded);
        writer.Write(Observations.Count);
        foreach (Observation observation in Observations)
        {
            observation.Write(writer);
        }

        Trust.Write(writer);
        writer.Write(Forecasts.Count);
        foreach (Forecast forecast in Forecasts)
        {
            forecast.Write(writer);
        }

        writer.Write(Direct is not null);
        if (Direct is { } direct)
        {
            writer.Write(direct.FirstStep);
            writer.Write(direct.IsFromResult);
        }
    }
}

/// <summary>Where direct training took over from the twin.</summary>
/// <param name="IsFromResult">It began at the twin's result, and not afresh.</param>
internal sealed record DirectStart(int FirstStep, bool IsFromResult);
