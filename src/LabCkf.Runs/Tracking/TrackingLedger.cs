namespace LabCkf.Runs;

/// <summary>
/// What tracking has gained and cost so far. The means are over all the link's symbols, measured or not.
/// </summary>
internal sealed record TrackingLedger(int IterationSymbols)
{
    // Aims that are means over the run treat a younger run as if it were this long, or it could not begin to probe.
    private const int LeastHorizon = 200;

    public int Iterations { get; init; }

    public double Seconds { get; init; }

    public ChannelUsage Usage { get; init; }

    public long ProbeSymbols { get; init; }

    public int Rollbacks { get; init; }

    public int Promotions { get; init; }

    public int Rejections { get; init; }

    /// <summary>The last measurement of the constellation in service.</summary>
    public double RateBits { get; init; }

    /// <summary>The last iteration was a probe that suggests a change of the link.</summary>
    public bool IsRateInDoubt { get; private init; }

    public LeadOverStart Lead { get; private init; }

    /// <summary>The iterations over which the limit on loss, and the accuracy of the gain, are reckoned.</summary>
    public int Horizon => Math.Max(Iterations, LeastHorizon);

    /// <summary>The net gain, summed over the iterations.</summary>
    public double NetGainSumBits => LeadSum - ShortfallSum;

    public double ProbeShare => Mean((double)ProbeSymbols / IterationSymbols);

    private double RateSum { get; init; }

    private double LeadSum { get; init; }

    private double ShortfallSum { get; init; }

    private double ForgoneSum { get; init; }

    /// <param name="iterationSymbols">
    /// The first number that <see cref="Write"/> wrote, which the caller has read.
    /// </param>
    public static TrackingLedger Read(BinaryReader reader, int iterationSymbols)
    {
        var counts = new TrackingLedger(iterationSymbols)
        {
            Iterations = reader.ReadInt32(),
            Promotions = reader.ReadInt32(),
            Rollbacks = reader.ReadInt32(),
            Rejections = reader.ReadInt32(),
            ProbeSymbols = reader.ReadInt64(),
            Usage = new ChannelUsage(reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64()),
            Seconds = reader.ReadDouble(),
            RateBits = reader.ReadDouble(),
        };
        return counts with
        {
            Lead = LeadOverStart.Known(reader.ReadDouble(), Carried(counts.RateBits)),
            RateSum = reader.ReadDouble(),
            LeadSum = reader.ReadDouble(),
            ShortfallSum = reader.ReadDouble(),
            ForgoneSum = reader.ReadDouble(),
        };
    }

    public TrackingLedger ReadAdditions(BinaryReader reader) =>
        this with
        {
            IsRateInDoubt = reader.ReadBoolean(),
            Lead = LeadOverStart.Read(reader),
        };

    public void Write(BinaryWriter writer)
    {
        Array.ForEach([IterationSymbols, Iterations, Promotions, Rollbacks, Rejections], writer.Write);
        Array.ForEach([ProbeSymbols, Usage.Queries, Usage.Frames, Usage.Symbols, Usage.Uploads], writer.Write);
        writer.WriteDoubles([Seconds, RateBits, Lead.Bits, RateSum, LeadSum, ShortfallSum, ForgoneSum]);
    }

    public void WriteAdditions(BinaryWriter writer)
    {
        writer.Write(IsRateInDoubt);
        Lead.Write(writer);
    }

    public TrackingLedger Add(TrackedIteration done, bool isStartInService)
    {
        double rateBits = done.Service?.Rate ?? RateBits;
        TrackingLedger ledger = IsRateInDoubt ? WithLastProbeAt(rateBits) : this;
        ledger = ledger.WithRates(done, rateBits).WithLead(done, isStartInService);
        return done.Change is { } change ? ledger.WithChange(change) : ledger;
    }

    public TrackingSummary Summary() =>
        new()
        {
            Iterations = Iterations,
            Promotions = Promotions,
            Rollbacks = Rollbacks,
            Rejected = Rejections,
            Rate = Iterations == 0 ? null : Math.Round(RateBits, 6),
            MeanRate = Iterations == 0 ? null : Math.Round(Mean(RateSum), 6),
            GainBits = Math.Round(Mean(LeadSum), 6),
            CostBits = Math.Round(Mean(ShortfallSum), 6),
            NetGainBits = Math.Round(Mean(NetGainSumBits), 6),
            CostWithoutTrafficBits = Math.Round(Mean(ForgoneSum), 6),
            ProbeShare = ProbeShare,
            IterationSymbols = IterationSymbols,
            ProbeSymbols = ProbeSymbols,
            Symbols = Usage.Symbols,
            Frames = Usage.Frames,
            Queries = Usage.Queries,
            Uploads = Usage.Uploads,
            Seconds = Math.Round(Seconds, 4),
        };

    // A rate below zero, as when phase recovery cannot lock, counts as nothing carried.
    private static double Carried(double rateBits) => Math.Max(0, rateBits);

    // That probe was entered at the rate from before the change, which would make the change its cost.
    private TrackingLedger WithLastProbeAt(double rateBits)
    {
        double errorBits = Carried(rateBits) - Carried(RateBits);
        return this with
        {
            RateSum = RateSum + errorBits,
            ShortfallSum = ShortfallSum + errorBits,
            ForgoneSum = ForgoneSum + errorBits,
            Lead = Lead.Amended(errorBits),
        };
    }

    private TrackingLedger WithRates(TrackedIteration done, double rateBits)
    {
        double share = (double)done.ProbeSymbols / IterationSymbols;
        return this with
        {
            Iterations = Iterations + 1,
            ProbeSymbols = ProbeSymbols + done.ProbeSymbols,
            Rejections = Rejections + done.Notes.Count(note => note.Kind == EventKind.Rejection),
            RateBits = rateBits,
            IsRateInDoubt = done.HasProbeRateMoved,
            RateSum = RateSum + Carried(rateBits),
            ShortfallSum = ShortfallSum + (share * (Carried(rateBits) - Carried(done.ProbeRateBits ?? 0))),
            ForgoneSum = ForgoneSum + (share * Carried(rateBits)),
        };
    }

    private TrackingLedger WithLead(TrackedIteration done, bool isStartInService)
    {
        double rateBits = Carried(RateBits);
        if (isStartInService)
        {
            return this with { Lead = LeadOverStart.Known(0, rateBits) };
        }

        if (done is not { Start: { } start, StartLead.NoiseBits: var noiseBits })
        {
            return this with { Lead = Lead.Unmeasured(rateBits), LeadSum = LeadSum + Lead.Bits };
        }

        (LeadOverStart lead, double correctionBits) = Lead.Measured(
            rateBits - Carried(start.Rate),
            noiseBits,
            rateBits
        );
        return this with { Lead = lead, LeadSum = LeadSum + correctionBits + lead.Bits };
    }

    private TrackingLedger WithChange(ServiceChange change)
    {
        double gainBits = Math.Min(Carried(change.RateBits), change.Evidence.GainBits);
        return this with
        {
            Promotions = Promotions + (change.Restores is null ? 1 : 0),
            Rollbacks = Rollbacks + (change.Restores is null ? 0 : 1),
            RateBits = change.RateBits,
            Lead = Lead.Promoted(gainBits, change.Evidence.NoiseBits),
        };
    }

    private double Mean(double sum) => sum / Math.Max(1, Iterations);
}
