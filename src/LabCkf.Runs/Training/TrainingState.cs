namespace LabCkf.Runs;

/// <summary>The numbers are stored in checkpoints.</summary>
internal enum StopReason
{
    None = 0,
    Iterations = 1,
    Queries = 2,
    Time = 3,
    Converged = 4,
    Saturated = 5,
    Uploads = 6,
}

/// <summary>All that the loop, as against the trainer, carries from one iteration to the next.</summary>
internal sealed record TrainingState
{
    public int Iterations { get; init; }

    /// <summary>The length of the method's schedule, fixed once so that a resumed run follows the same one.</summary>
    public int Planned { get; init; }

    /// <summary>The limit that set <see cref="Planned"/>.</summary>
    public StopReason PlannedBy { get; init; }

    /// <summary>The first iterations are still being timed, to turn a time budget into a plan.</summary>
    public bool Calibrating { get; init; }

    public StopReason StoppedBy { get; init; }

    public double Seconds { get; init; }

    public ChannelUsage Usage { get; init; }

    public int SaturatedIterations { get; init; }

    public int SaturatedInARow { get; init; }

    public double BlockSumBits { get; init; }

    public double LastBlockMeanBits { get; init; } = double.NegativeInfinity;

    public static TrainingState Read(BinaryReader reader) =>
        new()
        {
            Iterations = reader.ReadInt32(),
            Planned = reader.ReadInt32(),
            PlannedBy = (StopReason)reader.ReadByte(),
            Calibrating = reader.ReadBoolean(),
            StoppedBy = (StopReason)reader.ReadByte(),
            Seconds = reader.ReadDouble(),
            Usage = new ChannelUsage(reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64()),
            SaturatedIterations = reader.ReadInt32(),
            SaturatedInARow = reader.ReadInt32(),
            BlockSumBits = reader.ReadDouble(),
            LastBlockMeanBits = reader.ReadDouble(),
        };

    public void Write(BinaryWriter writer)
    {
        writer.Write(Iterations);
        writer.Write(Planned);
        writer.Write((byte)PlannedBy);
        writer.Write(Calibrating);
        writer.Write((byte)StoppedBy);
        writer.Write(Seconds);
        Array.ForEach([Usage.Queries, Usage.Frames, Usage.Symbols, Usage.Uploads], writer.Write);
        writer.Write(SaturatedIterations);
        writer.Write(SaturatedInARow);
        writer.Write(BlockSumBits);
        writer.Write(LastBlockMeanBits);
    }

    public TrainingSummary Summary() =>
        new()
        {
            Iterations = Iterations,
            PlannedIterations = Calibrating ? null : Planned,
            StoppedBy = WorkSummary.NameOf(StoppedBy),
            SaturatedIterations = SaturatedIterations,
            Symbols = Usage.Symbols,
            Frames = Usage.Frames,
            Queries = Usage.Queries,
            Uploads = Usage.Uploads,
            Seconds = Math.Round(Seconds, 4),
        };
}
