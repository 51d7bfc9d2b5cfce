using System.Numerics.Tensors;
using MathNet.Numerics.RootFinding;

namespace LabCkf;

/// <summary>The probabilities that the constraints allow for one layout, and their constellations.</summary>
internal sealed class ShapingFamily
{
    private const double RootAccuracy = 1e-11;
    private const int MostRootSteps = 200;

    // Far beyond what any reachable entropy or peak needs.
    private const double MostCorrection = 1e4;

    private readonly Constellation _layout;
    private readonly Constraints _onPoints;
    private readonly int[][] _orbits;
    private readonly double? _entropyBits;

    // Where the points may not move, it is the probabilities that keep the peak within its limit.
    private readonly double? _maxPaprDb;

    /// <param name="layout">The points and labels, and the probabilities to start from.</param>
    /// <param name="fold">Points that 1/fold of a turn takes into one another stay equally likely.</param>
    public ShapingFamily(TrainingSetup setup, Constellation layout, int fold)
    {
        Constraints constraints = setup.Constraints;
        bool pointsAreFixed = setup.Shaping == ShapingKind.Probabilistic;
        IConstellationModel symmetric = new Constraints { Symmetry = constraints.Symmetry }.ModelFrom(layout);
        _layout = symmetric.Build(symmetric.Start);
        _onPoints = pointsAreFixed ? constraints with { MaxPaprDb = null } : constraints;
        _maxPaprDb = pointsAreFixed ? constraints.MaxPaprDb : null;
        _entropyBits = constraints.EntropyBits;
        _orbits = SymmetricPoints.FindOrbits(_layout, fold) ?? [];
        Fold = fold;
        Start = Allowed(_layout.Each(point => Math.Log(_layout.ProbabilityOf(point))));
    }

    public int Fold { get; }

    public double[] Start { get; }

    /// <summary>The power at which points are held back, if there is one.</summary>
    public double RimPower => _onPoints.MaxPaprDb is { } limitDb ? Math.Pow(10, limitDb / 10) : double.PositiveInfinity;

    public IConstellationModel ModelFor(double[] probabilities) =>
        _onPoints.ModelFrom(_layout.WithProbabilities(probabilities));

    /// <summary>The layout itself, at unit power under these probabilities.</summary>
    public Constellation Build(double[] probabilities)
    {
        IConstellationModel model = ModelFor(probabilities);
        return model.Build(model.Start);
    }

    /// <summary>The probabilities nearest to exp(<paramref name="logOdds"/>) that meet every constraint.</summary>
    public double[] Allowed(double[] logOdds) => AllowedAt(logOdds, _entropyBits);

    /// <summary>The same for a probe, which carries no data and so may have any entropy.</summary>
    public double[] AllowedInProbe(double[] logOdds) => AllowedAt(logOdds, entropyBits: null);

    private static double[] Normalised(double[] logOdds)
    {
        double highest = logOdds.Max();
        double[] odds =
        [
            .. logOdds.Select(value => Math.Exp(Math.Max(value - highest, -CkfConstants.Odds.DeepestNats))),
        ];
        TensorPrimitives.Divide(odds, odds.Sum(), odds);
        return odds;
    }

    /// <summary>The least correction from 0 up at which a falling excess is gone, or else the greatest.</summary>
    private static double Correction(Func<double, double> excess) =>
        excess(0) <= 0 ? 0
        : excess(MostCorrection) >= 0 ? MostCorrection
        : Bisection.FindRoot(excess, 0, MostCorrection, RootAccuracy, MostRootSteps);

    private double[] AllowedAt(double[] logOdds, double? entropyBits)
    {
        double lowest = logOdds.Max() - CkfConstants.Odds.DeepestNats;
        double[] even = [.. logOdds.Select(value => Math.Max(value, lowest))];
        foreach (int[] orbit in _orbits)
        {
            double mean = orbit.Average(point => even[point]);
            Array.ForEach(orbit, point => even[point] = mean);
        }

        return entropyBits is { } bits ? AtEntropy(even, bits)
            : _maxPaprDb is { } limitDb ? WithinPeak(even, limitDb)
            : Normalised(even);
    }

    // The entropy's gradient is −ln p, so the shortest way to another entropy is to raise p to a power.
    private static double[] AtEntropy(double[] logOdds, double entropyBits)
    {
        double[] Raised(double power) => Normalised([.. logOdds.Select(value => power * value)]);
        return Raised(Correction(power => Raised(power).Sum(p => -p * Math.Log2(p)) - entropyBits));
    }

    // Likewise, the shortest way to a higher mean power is a factor exp(μ·|x|²).
    private double[] WithinPeak(double[] logOdds, double limitDb)
    {
        double[] powers = _layout.Each(_layout.PowerOf);
        double leastMean = powers.Max() / Math.Pow(10, limitDb / 10);
        double[] Tilted(double tilt) => Normalised(_layout.Each(point => logOdds[point] + (tilt * powers[point])));
        return Tilted(
            Correction(tilt => 1 - (TensorPrimitives.Dot<double>(Tilted(tilt), powers) / leastMean) - RootAccuracy)
        );
    }
}
