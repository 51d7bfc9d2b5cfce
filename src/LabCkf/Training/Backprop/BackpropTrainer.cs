using LabCkf.Numerics;

namespace LabCkf;

/// <summary>Adam on the exact gradient, pulled back through the receiver and a differentiable channel model.</summary>
internal sealed class BackpropTrainer(TrainingSetup setup, BackpropSettings settings)
    : DescentTrainer(setup, settings.StepStart, settings.StepEnd)
{
    public const string NeedsGradient =
        "backprop needs the channel's gradient, and only the awgn and nlpn models give one: phase search picks among discrete phases, "
        + "and a bench or an outside program returns only samples. Use --method ckf, spsa or reinforce.";

    private readonly IDifferentiableChannel _channel =
        setup.Channel as IDifferentiableChannel ?? throw new BadInputException(NeedsGradient);

    private readonly int _frameSymbols = FrameSymbols(setup, "backprop", 1, settings.FrameSymbols, symbolsPerPoint: 64);

    public override int DefaultIterations => 4000;

    public override object SettingsUsed => settings with { FrameSymbols = _frameSymbols };

    public override int QueriesPerIteration => 1;

    /// <summary>The gradient for one frame and one draw of the noise, before the power is held.</summary>
    public static GradientEstimate Differentiate(
        IDifferentiableChannel channel,
        TrainingReceiver receiver,
        Frame frame,
        ulong noiseSeed
    )
    {
        (ReceivedFrame received, PullBack pullBack) = channel.Forward(frame, noiseSeed);
        ReceiverLoss loss = receiver.Loss(frame.Constellation, [frame], [received], withSampleGradient: true);
        pullBack(loss.GradientI, loss.GradientQ);
        double[] gradient = loss.AlphabetGradient;
        ReadOnlySpan<ushort> symbols = frame.Symbols.Span;
        for (int n = 0; n < symbols.Length; n++)
        {
            gradient[2 * symbols[n]] += loss.GradientI[n];
            gradient[(2 * symbols[n]) + 1] += loss.GradientQ[n];
        }

        return new GradientEstimate(
            loss.CrossEntropyBits,
            [.. gradient.Select(sum => sum / received.Length)],
            [frame],
            [received]
        );
    }

    protected override Task<GradientEstimate> EstimateAsync(
        Constellation points,
        int iteration,
        int plannedIterations,
        SeededRandom random,
        CancellationToken cancellation
    ) =>
        Task.FromResult(
            Differentiate(
                _channel,
                Receiver,
                new Frame(points, SymbolSequences.Balanced(points.Order, _frameSymbols, random.NextUInt64())),
                random.NextUInt64()
            )
        );
}
