namespace LabCkf.Runs;

internal enum Verdict
{
    Open,
    Better,
    NotBetter,
}

/// <summary>
/// The evidence that a challenger beats the constellation in service, from pairs of frames sent side by side.
/// </summary>
internal readonly record struct Trial(int Iterations, int Pairs, double SumBits, double SumSquares)
{
    // An iteration of a trial costs far less than the probing that made the candidate, so a doubtful one is given its
    // chance.
    private const double HopeSigmas = 1.5;

    /// <summary>For <see cref="RecapturedPairs"/>: each pair's lead is a mean over this many captures.</summary>
    public int? Captures { get; init; }

    /// <summary>The challenger's mean lead, in bit/symbol.</summary>
    public double GainBits => SumBits / Pairs;

    /// <summary>The standard error of the lead, as the pairs show it. One pair shows none.</summary>
    public double NoiseBits =>
        Pairs < 2 ? 0 : Math.Sqrt(Math.Max(0, SumSquares - (SumBits * GainBits)) / (Pairs - 1) / Pairs);

    private int MeasuredPairs => Pairs * (Captures ?? 1);

    public static Trial Read(BinaryReader reader) =>
        new(reader.ReadInt32(), reader.ReadInt32(), reader.ReadDouble(), reader.ReadDouble());

    public void Write(BinaryWriter writer)
    {
        writer.Write(Iterations);
        writer.Write(Pairs);
        writer.WriteDoubles([SumBits, SumSquares]);
    }

    /// <summary>Takes in one iteration's frames.</summary>
    public Trial Add(double[] serviceRates, double[] challengerRates)
    {
        double[] leads = [.. challengerRates.Zip(serviceRates, (challenger, service) => challenger - service)];
        return new Trial(
            Iterations + 1,
            Pairs + leads.Length,
            SumBits + leads.Sum(),
            SumSquares + leads.Sum(lead => lead * lead)
        );
    }

    /// <param name="burstBits">
    /// What a rare event, such as a false lock, costs a frame. The noise is reckoned as if there had been one more,
    /// since a challenger that has more of them looks both better and steadier until the first shows.
    /// </param>
    public Verdict Judge(TrackSettings settings, double burstBits)
    {
        if (GainBits > NeededBits(MeasuredPairs, settings, burstBits))
        {
            return Verdict.Better;
        }

        // There is no use in going on with a lead that even the longest trial could hardly prove.
        bool isHopeless =
            GainBits + (HopeSigmas * NoiseBits)
            < NeededBits((double)MeasuredPairs / Iterations * settings.TrialIterations, settings, burstBits);
        return isHopeless || Iterations >= settings.TrialIterations ? Verdict.NotBetter : Verdict.Open;
    }

    // Wallace's bound on Student's quantile for a normal one: the noise is itself estimated, from few pairs at first.
    private static double Widen(double sigmas, double freedom) =>
        Math.Sqrt(freedom * (Math.Exp(sigmas * sigmas / (freedom - 0.5)) - 1));

    private double NeededBits(double pairs, TrackSettings settings, double burstBits) =>
        Math.Max(
            settings.MinGainBits,
            Widen(settings.PromoteSigmas, (Captures is null ? pairs : Pairs) - 1)
                * double.Hypot(NoiseBits * Math.Sqrt(MeasuredPairs / pairs), burstBits / pairs)
        );
}
