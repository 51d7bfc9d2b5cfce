using System.Numerics.Tensors;

namespace LabCkf;

/// <summary>The filter's update on measurements that <see cref="SlopeEstimator"/> has rid of most of their noise.</summary>
internal sealed class GuidedUpdate(ISlopedLoss objective, int order, int parameters, double damping) : ICkfUpdate
{
    // The filter's process model: the state goes on moving as it has been, a little more slowly.
    private const double Momentum = 0.85;

    private readonly SlopeEstimator _slopes = new(objective, order, parameters);
    private readonly double[] _velocity = new double[parameters];

    // Wide probes measure more, but they do not lock as the centre would.
    public (double Start, double End) DefaultSpread => _slopes.HasSeenFalseLocks ? (0.03, 0.012) : (0.06, 0.04);

    public (double LossBits, double[]? Step) Update(ProbeBatch batch)
    {
        LocalLoss loss = _slopes.Update(batch);
        if (
            Math.Max(loss.LossBits, loss.RiskBits) < ProbeBatch.SaturatedLossBits
            || Correction(batch, loss) is not { } step
        )
        {
            return (loss.LossBits, null);
        }

        // Near a symmetric shape the slope is a cliff, which says where to go but not how far.
        double longestStep = 0.012 * Schedule.SpacingScale(order) * Math.Sqrt(parameters / 2.0) / Damping(loss);
        TensorPrimitives.Multiply(step, Math.Min(1, longestStep / TensorPrimitives.Norm<double>(step)), step);
        TensorPrimitives.MultiplyAdd<double>(_velocity, Momentum, step, _velocity);
        TensorPrimitives.MultiplyAdd<double>(_velocity, Momentum, step, step);
        return (loss.LossBits, step);
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteDoubles(_velocity);
        _slopes.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        reader.ReadDoubles(_velocity);
        _slopes.Load(reader);
    }

    // Where the channel turns a point by its power, a move also moves the point's cloud, so the loss is stiffer than σ² says and
    // the usual step would swing ever wider. A fitted receiver learns the turn, and is steady without this.
    private double Damping(LocalLoss loss) =>
        objective is IFittedLoss ? damping : damping * Math.Clamp(1 + (1.5 * (loss.PhaseToRadialErrors - 2.5)), 1, 8);

    // Each cubature point's measurement is t = √loss as the slope predicts it there. The target is zero.
    private double[]? Correction(ProbeBatch batch, LocalLoss loss)
    {
        HeldCovarianceFilter filter = batch.Filter;
        double centre = Math.Sqrt(Math.Max(loss.LossBits, ProbeBatch.SaturatedLossBits));
        double[] slope = batch.Tangent.FromPoints(loss.Slope);
        var measured = new List<float[]>();
        for (int pair = 0; pair < filter.Pairs; pair++)
        {
            double change = TensorPrimitives.Dot<double>(filter.Direction(pair), slope) / (2 * centre);
            measured.AddRange([(float)(centre + change)], [(float)(centre - change)]);
        }

        // A step is about slope·s²/2R, so R follows the loss's curvature: loss/(M·σ²) until the clusters merge.
        double mergedVariance = 0.1 * Math.Pow(Schedule.SpacingScale(order), 2);
        double curvature = Math.Clamp(loss.LossBits, 0.05, 1) / (order * Math.Min(loss.NoiseVariance, mergedVariance));
        double caution = Damping(loss) * Schedule.Glide(1.5, 8.0, batch.Progress);
        return filter.Correction(measured, [0], caution * curvature * filter.Spread * filter.Spread);
    }
}
