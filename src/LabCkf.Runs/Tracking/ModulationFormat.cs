namespace LabCkf.Runs;

/// <summary>
/// A constellation that is, was or may come to be in service, with the network decoder that goes with it.
/// </summary>
/// <param name="Promotion">
/// The promotion that first put it in service: 0 for the start, and null for a candidate.
/// </param>
internal sealed record ModulationFormat(Constellation Constellation, int? Promotion)
{
    // A network starts out as the Gaussian receiver, so one that is this far behind it is quicker begun again than
    // taught.
    private const double StaleBits = 0.05;
    private const double FitRate = 0.005;

    /// <summary>Null until it has been received once.</summary>
    public NetworkDecoder? Decoder { get; private set; }

    public static ModulationFormat Read(BinaryReader reader) =>
        new(reader.ReadConstellation(), reader.ReadInt32() is >= 0 and int promotion ? promotion : null)
        {
            Decoder = reader.ReadBoolean() ? NetworkDecoder.Load(reader) : null,
        };

    public void Write(BinaryWriter writer)
    {
        writer.WriteConstellation(Constellation);
        writer.Write(Promotion ?? -1);
        writer.Write(Decoder is not null);
        Decoder?.Save(writer);
    }

    /// <summary>A candidate near this one, whose decoder starts as a copy of this one's.</summary>
    public ModulationFormat Successor(Constellation constellation) =>
        new(constellation, null)
        {
            Decoder = Decoder is null ? null : new NetworkDecoder(Decoder.Shape, Decoder.Weights),
        };

    /// <summary>Scores the decoder on frames that it has not seen, and then fits it to them.</summary>
    /// <param name="passes">How many times the fit goes through the symbols.</param>
    /// <returns>Each frame's rate before the fit. Null if there was no decoder yet.</returns>
    public double[]? Learn(Reading reading, double passes, ulong seed)
    {
        double[]? rates = Decoder is null ? null : reading.FrameRatesWith(Decoder);

        // A short reading may miss a point, which would then have no cluster.
        if (Decoder is null || !(rates!.Average() > reading.Rate - StaleBits))
        {
            double variance = reading
                .Sent.Zip(reading.Received, (frame, got) =>
                    GaussianReceiver.NoiseVariance(Constellation, frame.Symbols.Span, got)
                )
                .Average();
            Decoder = NetworkDecoder.FromGaussian(Constellation, variance);
        }

        Decoder.Fit(
            reading.Sent,
            reading.Received,
            Math.Max(1, (int)(passes * reading.Symbols / Decoder.BatchSymbols)),
            seed,
            FitRate,
            CancellationToken.None
        );
        return rates;
    }
}
