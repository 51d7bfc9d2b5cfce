using System.Text.Json.Nodes;

namespace LabCkf.Runs;

/// <summary>What tracking has gained and cost so far. The means are over all the link's symbols, measured or not.</summary>
internal sealed record TrackingLedger(int IterationSymbols)
{
    public int Iterations { get; init; }

    public double Seconds { get; init; }

    public ChannelUsage Usage { get; init; }

    public long ProbeSymbols { get; init; }

    public int Rollbacks { get; init; }

    public int Promotions { get; init; }

    public int Rejections { get; init; }

    /// <summary>The last measurement of the constellation in service.</summary>
    public double RateBits { get; init; }

    /// <summary>Its lead over the start: the last reference's, plus what promotions have gained since.</summary>
    public double LeadBits { get; init; }

    public double ProbeShare => Mean((double)ProbeSymbols / IterationSymbols);

    private double RateSum { get; init; }

    private double LeadSum { get; init; }

    private double ShortfallSum { get; init; }

    private double ForgoneSum { get; init; }

    public static TrackingLedger Read(BinaryReader reader) =>
        new(reader.ReadInt32())
        {
            Iterations = reader.ReadInt32(),
            Promotions = reader.ReadInt32(),
            Rollbacks = reader.ReadInt32(),
            Rejections = reader.ReadInt32(),
            ProbeSymbols = reader.ReadInt64(),
            Usage = new ChannelUsage(reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64()),
            Seconds = reader.ReadDouble(),
            RateBits = reader.ReadDouble(),
            LeadBits = reader.ReadDouble(),
            RateSum = reader.ReadDouble(),
            LeadSum = reader.ReadDouble(),
            ShortfallSum = reader.ReadDouble(),
            ForgoneSum = reader.ReadDouble(),
        };

    public void Write(BinaryWriter writer)
    {
        Array.ForEach([IterationSymbols, Iterations, Promotions, Rollbacks, Rejections], writer.Write);
        Array.ForEach([ProbeSymbols, Usage.Queries, Usage.Frames, Usage.Symbols, Usage.Uploads], writer.Write);
        writer.WriteDoubles([Seconds, RateBits, LeadBits, RateSum, LeadSum, ShortfallSum, ForgoneSum]);
    }

    /// <remarks>A rate below zero, as when phase recovery cannot lock, counts as nothing carried in the gain and the cost.</remarks>
    public TrackingLedger Add(TrackedIteration done)
    {
        double rateBits = done.Service?.Rate ?? RateBits,
            share = (double)done.ProbeSymbols / IterationSymbols;
        double leadBits = done.Reference is { Start: { } start }
            ? Math.Max(0, rateBits) - Math.Max(0, start.Rate)
            : LeadBits;
        return this with
        {
            Iterations = Iterations + 1,
            ProbeSymbols = ProbeSymbols + done.ProbeSymbols,
            Promotions = Promotions + (done.Change is { Restores: null } ? 1 : 0),
            Rollbacks = Rollbacks + (done.Change is { Restores: not null } ? 1 : 0),
            Rejections = Rejections + done.Notes.Count(note => note.Kind == Tracker.RejectionKind),
            RateBits = done.Change?.RateBits ?? rateBits,
            LeadBits = done.Change switch
            {
                null => leadBits,
                { Restores: 0 } => 0,
                { } change => leadBits + Math.Clamp(change.RateBits, 0, change.Evidence.GainBits),
            },
            RateSum = RateSum + rateBits,
            LeadSum = LeadSum + leadBits,
            ShortfallSum = ShortfallSum + (share * (Math.Max(0, rateBits) - Math.Max(0, done.ProbeRateBits ?? 0))),
            ForgoneSum = ForgoneSum + (share * Math.Max(0, rateBits)),
        };
    }

    public JsonObject ToJson() =>
        new JsonObject
        {
            ["promotions"] = Promotions,
            ["rollbacks"] = Rollbacks,
            ["rejected"] = Rejections,
            ["rate"] = Iterations == 0 ? null : Math.Round(RateBits, 6),
            ["mean_rate"] = Iterations == 0 ? null : Math.Round(Mean(RateSum), 6),
            ["gain_bits"] = Math.Round(Mean(LeadSum), 6),
            ["cost_bits"] = Math.Round(Mean(ShortfallSum), 6),
            ["net_gain_bits"] = Math.Round(Mean(LeadSum - ShortfallSum), 6),
            ["cost_without_traffic_bits"] = Math.Round(Mean(ForgoneSum), 6),
            ["probe_share"] = ProbeShare,
            ["iteration_symbols"] = IterationSymbols,
        }.With(Totals());

    public JsonObject Totals() =>
        new JsonObject { ["probe_symbols"] = ProbeSymbols }
            .With(Usage.ToJson())
            .With(new JsonObject { ["seconds"] = Math.Round(Seconds, 4) });

    private double Mean(double sum) => sum / Math.Max(1, Iterations);
}
