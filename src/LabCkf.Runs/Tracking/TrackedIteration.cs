namespace LabCkf.Runs;

internal enum Activity
{
    /// <summary>Only the constellation in service is sent, and a part of it is measured.</summary>
    Watch,

    /// <summary>An iteration of the trainer.</summary>
    Probe,

    /// <summary>A challenger and the constellation in service, in turns.</summary>
    Trial,

    /// <summary>The start, QAM or both, in turns with the constellation in service.</summary>
    Reference,

    /// <summary>A frame of each that was in service before, in turns with the one that is.</summary>
    Review,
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

    /// <summary>A probe's rate has moved so far from the earlier probes' that the link may have changed.</summary>
    public bool HasProbeRateMoved { get; init; }

    /// <summary>Of the start, if it was sent beside another that is in service.</summary>
    public Reading? Start { get; init; }

    /// <summary>The start's lead over the constellation in service, in this iteration's pairs of frames.</summary>
    public Trial? StartLead =>
        Start is null ? null : default(Trial).Add(Service!.FrameRates[^Start.FrameRates.Length..], Start.FrameRates);

    /// <summary>Of the constellation on trial.</summary>
    public Reading? Challenger { get; init; }

    /// <summary>In a trial, each frame's rate with the receiver that judges.</summary>
    public (double[] Service, double[] Challenger) TrialRates { get; init; } = ([], []);

    /// <summary>In a review, each one's lead over the constellation in service.</summary>
    public IReadOnlyList<(ModulationFormat Format, double LeadBits)> ReviewLeads { get; init; } = [];

    /// <summary>A watch or a trial as it arrived, where a twin is fitted to them.</summary>
    public Observation? Seen { get; init; }

    /// <summary>A twin's forecast of the lead of the candidate that this iteration has finished.</summary>
    public double? ForetoldGainBits { get; init; }

    public ReferenceReadings? Reference { get; init; }

    public ServiceChange? Change { get; init; }

    /// <summary>The round of probes of the tuned settings that came first, if one did.</summary>
    public Dither? Dither { get; init; }

    /// <summary>Decisions, for the record: "search", "drop", "rejection" and "quiet".</summary>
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
