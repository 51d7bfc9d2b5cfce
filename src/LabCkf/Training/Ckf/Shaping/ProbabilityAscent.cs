using LabCkf.Numerics;
using static LabCkf.CkfConstants.Odds;

namespace LabCkf;

/// <summary>The probabilities of a run: their probes, and the step ln p ← ln p + η·∂R/∂p with R in nats.</summary>
internal sealed class ProbabilityAscent(
    TrainingSetup setup,
    ShapingFamily family,
    IDifferentiableLoss loss,
    int frameSymbols
)
{
    private const long SeedStream = 0x0DD5;

    private readonly RunningAverage _average = new([.. family.Start], startIsGiven: setup.Start is not null);

    /// <summary>What the next iteration probes around.</summary>
    public double[] Current { get; private set; } = [.. family.Start];

    /// <summary>The result so far.</summary>
    public double[] Average => family.Allowed([.. _average.Value.Select(p => Math.Log(p))]);

    /// <param name="build">The centre's points with other probabilities.</param>
    public Frame[] Probes(int iteration, int pairs, Constellation centre, Func<double[], Constellation> build)
    {
        double size = Math.Min(Tilt, TiltPerDistance * setup.MaxProbeSize ?? Tilt);
        double[][] tilts = Tilts.Of(centre);
        Constellation Tilted(double[] tilt, double by) =>
            build(family.AllowedInProbe(centre.Each(point => Math.Log(Current[point]) + (by * tilt[point]))));
        Constellation[][] probes = [.. tilts.Select(tilt => new[] { Tilted(tilt, size), Tilted(tilt, -size) })];

        IEnumerable<Frame> Pair(int pair)
        {
            ulong seed = SeededRandom.Derive(setup.Seed, SeedStream, iteration, pair);
            return probes[(iteration + pair) % probes.Length]
                .Select(probe => new Frame(probe, SymbolSequences.Balanced(probe, frameSymbols, seed))
                {
                    Symmetry = family.Fold,
                });
        }

        return [.. Enumerable.Range(0, pairs).SelectMany(Pair)];
    }

    /// <returns>The rate that the frames showed.</returns>
    public double Learn(
        int iteration,
        int plannedIterations,
        Constellation centre,
        IReadOnlyList<Frame> sent,
        IReadOnlyList<ReceivedFrame> received
    )
    {
        var measured = new ProbabilityGradient(centre, loss, sent, received);
        double size =
            Math.Log(2) * Schedule.Exponential(FirstStep, LastStep, Schedule.Progress(iteration, plannedIterations));
        double[] gradient = measured.Gradient(family.RimPower);
        if (Array.TrueForAll(gradient, double.IsFinite))
        {
            // What a constraint would undo is taken out before the step is cut, or the cut would bend the rest.
            double[] aim = family.Allowed(centre.Each(point => Math.Log(Current[point]) + (size * gradient[point])));
            double StepAt(int point) => Math.Clamp(Math.Log(aim[point] / Current[point]), -LongestStep, LongestStep);
            Current = family.Allowed(centre.Each(point => Math.Log(Current[point]) + StepAt(point)));
        }

        _average.Add(Current, iteration, lossBits: centre.LabelBits - measured.RateBits);
        return measured.RateBits;
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteDoubles(Current);
        _average.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        reader.ReadDoubles(Current);
        _average.Load(reader);
    }
}
