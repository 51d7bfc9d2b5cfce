using System.Numerics.Tensors;
using static LabCkf.CkfConstants.Guided;

namespace LabCkf;

/// <summary>A damped gradient step with momentum, on the gradient that <see cref="GradientEstimator"/> finds.</summary>
/// <remarks>
/// <code>
/// d = −g/(2κ + |g|²/2L), cut to a longest step      v ← μv + d      w ← w + d + μv
/// </code>
/// L is the loss, g its gradient, κ its curvature times a caution, and μ the momentum. It is no Kalman filter.
/// </remarks>
internal sealed class GuidedUpdate(IDifferentiableLoss objective, int order, int parameters, double damping)
    : ICkfUpdate
{
    private readonly GradientEstimator _estimator = new(objective, order, parameters);
    private readonly double[] _velocity = new double[parameters];

    public (double Start, double End) DefaultSpread => _estimator.HasSeenFalseLocks ? SpreadWithFalseLocks : Spread;

    /// <summary>d, before it is cut.</summary>
    public static double[] DampedStep(double[] gradient, double lossBits, double cautiousCurvature)
    {
        double divisor = (2 * cautiousCurvature) + (TensorPrimitives.SumOfSquares<double>(gradient) / (2 * lossBits));
        return Array.ConvertAll(gradient, part => -part / divisor);
    }

    public (double LossBits, double[]? Step) Update(ProbeBatch batch)
    {
        LocalLoss loss = _estimator.Update(batch);
        double stiffDamping = damping * Stiffness(loss);
        double caution = stiffDamping * Schedule.Exponential(FirstCaution, LastCaution, batch.Progress);
        double[] step = DampedStep(
            batch.Tangent.FromPoints(PerUse(loss.Gradient, batch.Centre)),
            Math.Max(loss.LossBits, CkfConstants.SaturatedLossBits),
            caution * Curvature(loss)
        );
        bool isSaturated = Math.Max(loss.LossBits, loss.RiskBits) < CkfConstants.SaturatedLossBits;
        if (isSaturated || !TensorPrimitives.IsFiniteAll<double>(step))
        {
            return (loss.LossBits, null);
        }

        double longest = LongestStep * Schedule.SpacingScale(order) * Math.Sqrt(parameters / 2.0) / stiffDamping;
        TensorPrimitives.Multiply(step, Math.Min(1, longest / TensorPrimitives.Norm<double>(step)), step);
        TensorPrimitives.MultiplyAdd<double>(_velocity, Momentum, step, _velocity);
        TensorPrimitives.MultiplyAdd<double>(_velocity, Momentum, step, step);
        return (loss.LossBits, step);
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteDoubles(_velocity);
        _estimator.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        reader.ReadDoubles(_velocity);
        _estimator.Load(reader);
    }

    // Gradient and curvature both grow with a point's probability, so without this the rare points would hardly move.
    private static double[] PerUse(double[] gradient, Constellation centre) =>
        [.. gradient.Select((part, k) => part / Math.Max(centre.WeightOf(k / 2), LeastWeight))];

    // L/(M·σ²), until the clouds merge.
    private double Curvature(LocalLoss loss)
    {
        double mergedVariance = MergedVariance * Math.Pow(Schedule.SpacingScale(order), 2);
        double lossBits = Math.Clamp(loss.LossBits, LeastCurvedLossBits, MostCurvedLossBits);
        return lossBits / (order * Math.Min(loss.NoiseVariance, mergedVariance));
    }

    // Where the channel turns a point by its power, the usual step would swing ever wider.
    // A fitted receiver learns the turn, and is steady without this.
    private double Stiffness(LocalLoss loss)
    {
        double excess = objective is IFittedLoss ? 0 : loss.PhaseToRadialErrors - StiffPhaseErrors;
        return Math.Clamp(1 + (StiffnessPerPhaseError * excess), 1, MostStiffness);
    }
}
