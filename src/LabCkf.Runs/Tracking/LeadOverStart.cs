namespace LabCkf.Runs;

/// <summary>The lead of the constellation in service over the start, which is measured only now and then.</summary>
/// <remarks>
/// Between two measurements the lead is interpolated by the rate in service, which is known throughout and shows when
/// the link moved. So a step counts from the iteration at which it came, and a ramp counts gradually.
/// </remarks>
internal readonly record struct LeadOverStart
{
    // A rate in service that has moved less than this does not show when the lead changed.
    private const double TellingMoveBits = 0.05;

    // Seven frames can look steady by luck, so a large variance is forgotten only over several measurements.
    private const double VarianceMemory = 0.75;

    /// <summary>As last measured, with what changes of service have gained since.</summary>
    public double Bits => MeasuredBits + PromotedBits;

    /// <summary>Iterations since the last measurement.</summary>
    public int Age { get; private init; }

    /// <summary>How wrong the lead may be between measurements, in (bit/symbol)².</summary>
    public double Variance { get; private init; }

    private double MeasuredBits { get; init; }

    private double MeasuredAtRateBits { get; init; }

    private double PromotedBits { get; init; }

    // The link's part in how far the rate in service has moved, summed over the iterations since the measurement.
    private double MovedSumBits { get; init; }

    public static LeadOverStart Known(double leadBits, double rateBits) =>
        new() { MeasuredBits = leadBits, MeasuredAtRateBits = rateBits };

    public static LeadOverStart Read(BinaryReader reader) =>
        new()
        {
            Age = reader.ReadInt32(),
            Variance = reader.ReadDouble(),
            MeasuredBits = reader.ReadDouble(),
            MeasuredAtRateBits = reader.ReadDouble(),
            PromotedBits = reader.ReadDouble(),
            MovedSumBits = reader.ReadDouble(),
        };

    public void Write(BinaryWriter writer)
    {
        writer.Write(Age);
        writer.WriteDoubles([Variance, MeasuredBits, MeasuredAtRateBits, PromotedBits, MovedSumBits]);
    }

    /// <summary>An iteration has passed without a measurement of the start.</summary>
    public LeadOverStart Unmeasured(double rateBits) =>
        this with
        {
            Age = Age + 1,
            MovedSumBits = MovedSumBits + MovedBits(rateBits),
        };

    /// <summary>The rate given for the last iteration was too low by this much.</summary>
    public LeadOverStart Amended(double rateErrorBits) => this with { MovedSumBits = MovedSumBits + rateErrorBits };

    public LeadOverStart Promoted(double gainBits, double noiseBits) =>
        this with
        {
            PromotedBits = PromotedBits + gainBits,
            Variance = Math.Max(Variance, noiseBits * noiseBits),
        };

    /// <returns>The new state, and what to add to the sum of the leads that were assumed since the last time.</returns>
    public (LeadOverStart Lead, double CorrectionBits) Measured(double leadBits, double noiseBits, double rateBits)
    {
        double surpriseBits = leadBits - Bits;
        double movedBits = MovedBits(rateBits);
        double byRate = Math.Pow(movedBits / double.Hypot(movedBits, TellingMoveBits), 2);
        double iterationsByRate = movedBits == 0 ? 0 : Math.Clamp(MovedSumBits / movedBits, 0, Age);
        double iterationsAtNewLead = double.Lerp(Age / 2.0, iterationsByRate, byRate);

        // A change that the rate in service did not show may have come at any time, evenly: hence the twelfth.
        double variance = (noiseBits * noiseBits) + ((1 - byRate) * surpriseBits * surpriseBits / 12);
        LeadOverStart measured = Known(leadBits, rateBits) with
        {
            Variance = Math.Max(variance, double.Lerp(variance, Variance, VarianceMemory)),
        };
        return (measured, iterationsAtNewLead * surpriseBits);
    }

    private double MovedBits(double rateBits) => rateBits - PromotedBits - MeasuredAtRateBits;
}
