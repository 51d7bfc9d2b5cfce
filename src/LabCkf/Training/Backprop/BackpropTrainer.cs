using LabCkf.Numerics;

namespace LabCkf;

/// <summary>Adam on the exact gradient, pulled back through the receiver and a differentiable channel model.</summary>
internal sealed class BackpropTrainer(TrainingSetup setup, BackpropSettings settings)
    : DescentTrainer(setup, settings.StepStart, settings.StepEnd)
{
    private const string NeedsGradient =
        "backprop needs the channel's gradient, and only the awgn and nlpn models give one: "
        + "phase search picks among discrete phases, "
        + "and a bench or an outside program returns only samples. Use --method ckf, spsa or reinforce.";

    private readonly int _frameSymbols = setup.Channel.HasGradient
        ? FrameSymbols(setup, "backprop", 1, settings.FrameSymbols, symbolsPerPoint: 64)
        : throw new BadInputException(NeedsGradient);

    public static Method Method { get; } =
        Method.Of<BackpropSettings>("backprop", (setup, own) => new BackpropTrainer(setup, own)) with
        {
            Check = (_, use) => RefuseEarly(use),
        };

    public override TrainerPlan Plan =>
        new(DefaultIterations: 4000, QueriesPerIteration: 1, settings with { FrameSymbols = _frameSymbols });

    /// <summary>The gradient for one frame and one draw of the noise, before the power is held.</summary>
    public static GradientEstimate Differentiate(TrainingReceiver receiver, Frame frame, ReceivedFrame received)
    {
        ReceiverLoss loss = receiver.Loss(frame.Constellation, [frame], [received], withSampleGradient: true);
        received.PullBack!(loss.GradientI, loss.GradientQ);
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

    protected override Step<GradientEstimate> Estimate(Constellation points, double progress, SeededRandom random)
    {
        var frame = new Frame(points, SymbolSequences.Balanced(points.Order, _frameSymbols, random.NextUInt64()));
        return Step.Send(new ChannelQuery([frame], random.NextUInt64()) { WantsGradient = true })
            .Finish(received => Differentiate(Receiver, frame, received[0]));
    }

    private static void RefuseEarly(MethodUse use)
    {
        if (use.IsMeasured)
        {
            throw new BadInputException(NeedsGradient);
        }

        if (use.IsRecurrent)
        {
            throw new BadInputException(
                "backprop cannot train for the recurrent receiver: the channels that give it a gradient have no "
                    + "memory. Use --receiver network, or --method ckf."
            );
        }
    }
}
