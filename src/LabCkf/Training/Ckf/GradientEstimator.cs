using System.Numerics.Tensors;
using static LabCkf.CkfConstants;

namespace LabCkf;

/// <param name="LossBits">The cross-entropy at the centre.</param>
/// <param name="Gradient">Its gradient along the sphere of unit power.</param>
/// <param name="NoiseVariance">σ² as the Gaussian receiver would find it.</param>
/// <param name="RiskBits">What false locks are expected to cost, whether or not these frames held one.</param>
/// <param name="PhaseToRadialErrors">
/// The variance of the errors of phase over that of the radial ones, less what false locks may explain.
/// </param>
internal sealed record LocalLoss(
    double LossBits,
    double[] Gradient,
    double NoiseVariance,
    double RiskBits,
    double PhaseToRadialErrors
);

/// <summary>
/// Finds the gradient of the loss from ± probes, using every received symbol and not only each frame's mean.
/// </summary>
/// <remarks>
/// The gradient is a sum of four parts, from the cheapest to measure to the dearest:
/// the receiver's own, exact on the samples received; false locks, from <see cref="FalseLockModel"/>;
/// how moving a point changes the errors at that point, which <see cref="Compression"/> predicts in part;
/// and all that the first three leave unexplained between a pair's losses.
/// The last keeps the sum right on a channel that the others do not describe.
/// </remarks>
internal sealed class GradientEstimator(IDifferentiableLoss loss, int order, int parameters)
{
    private readonly FalseLockModel _falseLocks = new();
    private readonly ShrunkAverage _ownPoint = new(2 * order);
    private readonly RemainingGradient _remainder = new(order, parameters);

    // Fading sums over false locks, whose ratio is what the network pays for their error.
    private double _falseLockLossBits,
        _falseLockEnergy;

    public bool HasSeenFalseLocks => _falseLocks.HasSeenAny;

    public LocalLoss Update(ProbeBatch batch)
    {
        Constellation centre = batch.Centre;
        double radialVariance = batch.RadialVariance;
        var frames = new ProbeFrame[batch.Sent.Count];
        Parallel.For(0, frames.Length, probe =>
            frames[probe] = new ProbeFrame(batch.Sent[probe], batch.Received[probe], radialVariance)
        );
        long symbols = frames.Sum(frame => (long)frame.Symbols),
            locked = Math.Max(1, frames.Sum(frame => (long)frame.LockedSymbols));
        double lockedVariance = Math.Max(radialVariance, frames.Sum(frame => frame.LockedEnergy) / locked);
        double seenEnergy = frames.Sum(frame => frame.FalseLockEnergy) / symbols;

        var scores = new ProbeScore[frames.Length];
        (double Energy, double[] Gradient) falseLocks = (0, []);
        Compression? compression = null;
        Parallel.Invoke(
            // A fitted receiver learns where the clouds are, so only the Gaussian one pays for their shift.
            () =>
                compression =
                    loss is IFittedLoss ? null : Compression.Fit(centre, batch.Sent, batch.Received, radialVariance),
            () => falseLocks = _falseLocks.Update(centre, radialVariance, seenEnergy, symbols, batch.Sent[0].Symmetry),
            () =>
                Parallel.For(0, frames.Length, probe =>
                    scores[probe] = new ProbeScore(frames[probe], centre, lockedVariance, loss)
                )
        );

        // An error also raises the receiver's σ², which costs every symbol something unless the noise is Gaussian.
        double bitsPerVariance = scores.Sum(score => score.VarianceGradientSum) / locked;
        double[][] pointBits =
        [
            .. scores.Select(score =>
                score
                    .PointLossBits.Zip(score.PointEnergy, (bits, energy) => bits + (bitsPerVariance * energy))
                    .ToArray()
            ),
        ];
        double usualBits = pointBits.Sum(bits => bits.Sum()) / locked;
        double? falseLockLossBits = scores[0].FalseLockLossBits is null
            ? null
            : scores.Sum(score => score.FalseLockLossBits);
        double bitsPerFalseLockEnergy = PriceOfFalseLocks(
            falseLockLossBits,
            seenEnergy * symbols,
            lockedVariance + falseLocks.Energy
        );
        double[] frameBits =
        [
            .. frames.Zip(pointBits, (frame, bits) =>
                (
                    bits.Sum()
                    + ((frame.Symbols - frame.LockedSymbols) * usualBits)
                    + (frame.FalseLockEnergy * bitsPerFalseLockEnergy)
                ) / frame.Symbols
            ),
        ];

        // False locks make a probe's loss far noisier, so iterations that are full of them count for little.
        double trust = Math.Pow(
            1 + (Math.Max(FalseLocks.BurstFactor * falseLocks.Energy, seenEnergy) / lockedVariance),
            -2
        );
        double[][] offsets =
        [
            .. batch.Pairs.Select(pair =>
                HalfDifference(pair[0].Constellation.Coordinates, pair[1].Constellation.Coordinates)
            ),
        ];

        double[] predicted = compression?.EnergyGradient(centre, GaussianPrice(lockedVariance))
            ?? new double[2 * order];
        double[] gradient = OwnPointGradient(batch, offsets, trust, pointBits, scores, predicted);
        TensorPrimitives.MultiplyAdd<double>(falseLocks.Gradient, bitsPerFalseLockEnergy, gradient, gradient);
        double[] unexplainedBits =
        [
            .. frameBits
                .Chunk(2)
                .Zip(offsets, (bits, offset) =>
                    ((bits[0] - bits[1]) / 2) - TensorPrimitives.Dot<double>(gradient, offset)
                ),
        ];
        TensorPrimitives.Add<double>(
            gradient,
            _remainder.Update(
                centre,
                offsets,
                unexplainedBits,
                trust,
                Memory(batch.Iteration, Evidence.RemainderShare)
            ),
            gradient
        );
        foreach (ProbeScore score in scores)
        {
            TensorPrimitives.MultiplyAdd<double>(score.GradientSum, 1.0 / symbols, gradient, gradient);
        }

        centre.HoldPower(gradient);
        double lockedBits = Math.Max(0, scores.Sum(score => score.PointLossBits.Sum()) / locked);
        double falseLockBits =
            (falseLockLossBits - ((symbols - locked) * lockedBits)) / symbols
            ?? Math.Log2(1 + (seenEnergy / lockedVariance));
        double phaseToRadialErrors =
            (2 * (lockedVariance - (FalseLocks.BurstFactor * falseLocks.Energy)) / radialVariance) - 1;
        return new LocalLoss(
            Math.Min(centre.EntropyBits, lockedBits + falseLockBits),
            gradient,
            lockedVariance + falseLocks.Energy,
            falseLocks.Energy * bitsPerFalseLockEnergy,
            phaseToRadialErrors
        );
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteDoubles([_falseLockLossBits, _falseLockEnergy]);
        _falseLocks.Save(writer);
        _ownPoint.Save(writer);
        _remainder.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        (_falseLockLossBits, _falseLockEnergy) = (reader.ReadDouble(), reader.ReadDouble());
        _falseLocks.Load(reader);
        _ownPoint.Load(reader);
        _remainder.Load(reader);
    }

    private static double[] HalfDifference(ReadOnlySpan<double> plus, ReadOnlySpan<double> minus)
    {
        double[] half = new double[plus.Length];
        TensorPrimitives.Subtract(plus, minus, half);
        TensorPrimitives.Multiply(half, 0.5, half);
        return half;
    }

    // The Gaussian receiver pays log₂(1 + error/σ²), so this is in bits per unit of squared error.
    private static double GaussianPrice(double variance) => 1 / (variance * Math.Log(2));

    /// <summary>
    /// Evidence is kept for longer as the constellation settles: for this share of the iterations so far.
    /// </summary>
    private static double Memory(int iteration, double share) => 1 - (1 / (2 + (iteration * share)));

    // Regressing each point's loss on that point's own offset leaves out the noise of all the other points.
    // It stays silent while false locks drown it, so only what is not predicted is left to it.
    private double[] OwnPointGradient(
        ProbeBatch batch,
        double[][] offsets,
        double trust,
        double[][] pointBits,
        ProbeScore[] scores,
        double[] predicted
    )
    {
        _ownPoint.Fade(Memory(batch.Iteration, Evidence.OwnPointShare));
        double[] sample = new double[2 * order];
        for (int pair = 0; pair < offsets.Length; pair++)
        {
            double meanSquare = RemainingGradient.MeanSquare(offsets[pair], sample.Length);
            for (int k = 0; k < sample.Length; k++)
            {
                int point = k / 2,
                    plus = scores[2 * pair].PointSymbols[point],
                    minus = scores[(2 * pair) + 1].PointSymbols[point];
                double change =
                    plus > 0 && minus > 0
                        ? (pointBits[2 * pair][point] / plus) - (pointBits[(2 * pair) + 1][point] / minus)
                        : 0;
                double meanChange = change * batch.Centre.WeightOf(point) / (2 * order);
                sample[k] = (meanChange - (predicted[k] * offsets[pair][k])) * offsets[pair][k] / meanSquare;
            }

            _ownPoint.Add(sample, trust * meanSquare);
        }

        return [.. _ownPoint.Estimate().Zip(predicted, (measured, known) => measured + known)];
    }

    // A network that has learnt the tails pays less.
    private double PriceOfFalseLocks(double? falseLockLossBits, double falseLockEnergy, double variance)
    {
        double gaussianPrice = GaussianPrice(variance);
        if (falseLockLossBits is null)
        {
            return gaussianPrice;
        }

        _falseLockLossBits = (FalseLocks.PriceMemory * _falseLockLossBits) + falseLockLossBits.Value;
        _falseLockEnergy = (FalseLocks.PriceMemory * _falseLockEnergy) + falseLockEnergy;
        return _falseLockEnergy > 0 ? Math.Min(gaussianPrice, _falseLockLossBits / _falseLockEnergy) : gaussianPrice;
    }
}
