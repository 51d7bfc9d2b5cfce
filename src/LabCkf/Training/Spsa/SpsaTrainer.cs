using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// Spall's simultaneous perturbation: every coordinate moves by ±c at once, and the two losses' difference gives the
/// gradient.
/// </summary>
internal sealed class SpsaTrainer : DescentTrainer
{
    private readonly SpsaSettings _settings;
    private readonly int _pairs;
    private readonly int _frameSymbols;

    public SpsaTrainer(TrainingSetup setup, SpsaSettings settings)
        : base(setup, settings.StepStart, settings.StepEnd)
    {
        if (settings.RepeatNoise && !setup.Channel.CanRepeatNoise)
        {
            throw new BadInputException(
                "spsa.repeat_noise is on, but this channel cannot repeat its noise. Set it to false."
            );
        }

        _settings = settings;
        _pairs = settings.Pairs ?? DefaultPairs(setup, settings.FrameSymbols, fewest: 16);
        _frameSymbols = FrameSymbols(setup, "spsa", 2 * _pairs, settings.FrameSymbols, ProbeSymbolsPerPoint);
    }

    public static Method Method { get; } = Method.Of<SpsaSettings>("spsa", (setup, own) => new SpsaTrainer(setup, own));

    public override TrainerPlan Plan =>
        new(
            DefaultIterations: 1600,
            Setup.Channel.QueriesFor(2 * _pairs, _frameSymbols),
            _settings with
            {
                Pairs = _pairs,
                FrameSymbols = _frameSymbols,
            }
        );

    protected override Step<GradientEstimate> Estimate(Constellation points, double progress, SeededRandom random)
    {
        double probe = Encoder.Distance(_settings.ProbeStart, _settings.ProbeEnd, progress);
        double[] Displacement() =>
            [.. Enumerable.Range(0, 2 * points.Order).Select(_ => random.Next(2) == 0 ? probe : -probe)];
        double[][] displacements = [.. Enumerable.Range(0, _pairs).Select(_ => Displacement())];
        Frame[] frames = ProbePairs.Frames(
            points,
            displacements,
            SymbolSequences.Balanced(points.Order, _frameSymbols, random.NextUInt64())
        );
        var query = new ChannelQuery(frames, random.NextUInt64())
        {
            Paired = true,
            RepeatNoise = _settings.RepeatNoise,
        };
        return Step.Send(query).Finish(received => FromPairs(displacements, frames, received));
    }

    private GradientEstimate FromPairs(double[][] displacements, Frame[] frames, IReadOnlyList<ReceivedFrame> received)
    {
        double[] gradient = new double[displacements[0].Length];

        // The root keeps a frame with a false lock from swamping the others.
        double[] bits = Receiver.CrossEntropiesBits(frames, received);
        for (int pair = 0; pair < _pairs; pair++)
        {
            double difference = Root(bits[2 * pair]) - Root(bits[(2 * pair) + 1]);
            for (int n = 0; n < gradient.Length; n++)
            {
                gradient[n] += difference / (2 * displacements[pair][n] * _pairs);
            }
        }

        return new GradientEstimate(bits.Average(), gradient, frames, received);
    }

    // On a clean link rounding can leave a cross-entropy just below zero.
    private static double Root(double bits) => Math.Sqrt(Math.Max(0, bits));
}
