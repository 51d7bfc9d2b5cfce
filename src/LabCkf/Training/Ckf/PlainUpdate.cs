using MathNet.Numerics.Statistics;
using static LabCkf.CkfConstants.Unguided;

namespace LabCkf;

/// <summary>
/// A cubature Kalman filter. Each cubature point is sent, and its measurement is t = √(its frame's mean loss). The
/// target is zero.
/// </summary>
internal sealed class PlainUpdate(ILoss loss, double damping) : ICkfUpdate
{
    public (double Start, double End) DefaultSpread => Spread;

    public (double LossBits, double[]? Step) Update(ProbeBatch batch)
    {
        double[] lossBits = new double[batch.Sent.Count];
        Parallel.For(0, lossBits.Length, probe =>
            lossBits[probe] = loss.Of(
                batch.Sent[probe].Constellation,
                batch.Sent[probe].Symbols.Span,
                batch.Received[probe]
            )
        );
        if (Array.FindIndex(lossBits, bits => !(bits is >= 0 and <= float.MaxValue)) is >= 0 and int bad)
        {
            throw new BadInputException(
                FormattableString.Invariant($"The loss of a frame was {lossBits[bad]}. ")
                    + "The filter drives a loss towards zero, so it must be finite and "
                    + "never negative. Measure it from the best possible value."
            );
        }

        double[] measured = [.. lossBits.Select(Math.Sqrt)];
        double noiseRatio = Schedule.Exponential(FirstNoiseRatio, LastNoiseRatio, batch.Progress);
        double noiseVariance = damping * noiseRatio * measured.PopulationVariance();
        bool isSaturated = lossBits.Average() < CkfConstants.SaturatedLossBits || noiseVariance < 1e-12;
        return (
            lossBits.Average(),
            isSaturated
                ? null
                : batch.Filter.Correction([.. measured.Select(t => new[] { (float)t })], [0], noiseVariance)
        );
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
