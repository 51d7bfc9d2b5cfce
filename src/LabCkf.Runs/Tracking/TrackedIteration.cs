namespace LabCkf.Runs;

internal enum Activity
{
    /// <summary>Only the constellation in service is sent, and a part of it is measured.</summary>
    Watch,

    /// <summary>An iteration of the trainer.</summary>
    Probe,

    /// <summary>A challenger and the constellation in service, in turns.</summary>
    Trial,

    /// <summary>The start and QAM, in turns with the constellation in service.</summary>
    Reference,
}

/// <summary>What one iteration of the <see cref="Tracker"/> did and found.</summary>
/// <param name="Service">Of the constellation that was in service. A probe does not measure it.</param>
internal sealed record TrackedIteration(Activity Activity, Reading? Service)
{
    /// <summary>The rate in service with its network decoder, where that was scored.</summary>
    public double? NetworkRateBits { get; init; }

    /// <summary>Symbols that carried anything but the constellation in service.</summary>
    public int ProbeSymbols { get; init; }

    /// <summary>The rate that those symbols carried.</summary>
    public double? ProbeRateBits { get; init; }

    public ReferenceReadings? Reference { get; init; }

    public ServiceChange? Change { get; init; }

    /// <summary>Decisions, for the record: "search", "rejection" and "quiet".</summary>
    public IReadOnlyList<ChannelEvent> Notes { get; init; } = [];
}

/// <summary>A promotion or a rollback.</summary>
/// <param name="Number">Counts both, from 1.</param>
/// <param name="Restores">For a rollback, the promotion that is back in service: 0 for the start.</param>
/// <param name="RateBits">The new constellation's, in the last iteration of its trial.</param>
internal sealed record ServiceChange(int Number, int Iteration, int? Restores, double RateBits, Trial Evidence)
{
    public static ServiceChange Read(BinaryReader reader) =>
        new(
            reader.ReadInt32(),
            reader.ReadInt32(),
            reader.ReadInt32() is >= 0 and int restores ? restores : null,
            reader.ReadDouble(),
            Trial.Read(reader)
        );

    public void Write(BinaryWriter writer)
    {
        Array.ForEach([Number, Iteration, Restores ?? -1], writer.Write);
        writer.Write(RateBits);
        Evidence.Write(writer);
    }
}
