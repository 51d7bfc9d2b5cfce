using MathNet.Numerics.Statistics;

namespace LabCkf;

/// <summary>Each cubature point is sent, and its measurement is t = √(its frame's mean cross-entropy). The target is zero.</summary>
internal sealed class PlainUpdate(double damping) : ICkfUpdate
{
    // A wide probe is more irregular than the centre and so locks more easily. Ending narrow removes that bias.
    public (double Start, double End) DefaultSpread => (0.06, 0.025);

    public (double LossBits, double[]? Step) Update(ProbeBatch batch)
    {
        double[] lossBits = new double[batch.Sent.Count];
        Parallel.For(0, lossBits.Length, probe =>
        {
            (Frame sent, ReceivedFrame received) = (batch.Sent[probe], batch.Received[probe]);
            lossBits[probe] = batch.Decoder?.CrossEntropyBits(sent.Symbols.Span, received)
                ?? GaussianReceiver.Score(sent.Constellation, sent.Symbols.Span, received).CrossEntropyBits;
        });

        // R follows the measurements' own variance: no fixed value suits both AWGN and false locks.
        double[] measured = [.. lossBits.Select(loss => Math.Sqrt(Math.Max(0, loss)))];
        double noiseVariance = damping * Schedule.Glide(2, 50, batch.Progress) * measured.PopulationVariance();
        bool isSaturated = lossBits.Average() < ProbeBatch.SaturatedLossBits || noiseVariance < 1e-12;
        return (lossBits.Average(), isSaturated ? null : batch.Filter.Correction([.. measured.Select(t => new[] { (float)t })], [0], noiseVariance));
    }

    public void Save(BinaryWriter writer)
    {
        // Nothing is carried from one iteration to the next.
    }

    public void Load(BinaryReader reader)
    {
        // As in Save.
    }
}
