using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// Aoudia and Hoydis's alternating scheme: a policy gradient at the transmitter, supervised learning at the receiver.
/// </summary>
internal sealed class ReinforceTrainer : DescentTrainer
{
    private readonly Exploration _exploration;
    private readonly double _policyStart,
        _policyEnd,
        _sharedCredit;
    private readonly int _pairs;
    private readonly int _frameSymbols;

    public ReinforceTrainer(TrainingSetup setup, ReinforceSettings settings)
        : base(setup, settings.StepStart, settings.StepEnd)
    {
        bool canOffset = setup.Channel.CanOffsetSymbols;
        _exploration = settings.Exploration ?? (canOffset ? Exploration.Symbol : Exploration.Frame);
        if (_exploration == Exploration.Symbol && !canOffset)
        {
            throw new BadInputException(
                "reinforce.exploration is \"symbol\", but this channel sends only a constellation's own points. "
                    + "Set it to \"frame\" or leave it out."
            );
        }

        // Behind phase recovery a wide policy provokes the false locks that the points must learn to avoid.
        // On a smooth model it is only bias.
        bool smooth = setup.Channel.HasGradient,
            bySymbol = _exploration == Exploration.Symbol;
        _policyStart = settings.PolicyStart
            ?? (
                smooth ? 0.05
                : bySymbol ? 0.1
                : 0.07
            );
        _policyEnd = settings.PolicyEnd ?? (_policyStart * (bySymbol && !smooth ? 0.75 : 0.5));
        _sharedCredit = settings.SharedCredit ?? (smooth ? 0 : 1);
        _pairs = settings.Pairs ?? DefaultPairs(setup, settings.FrameSymbols, fewest: bySymbol ? 4 : 16);
        _frameSymbols = FrameSymbols(setup, "reinforce", 2 * _pairs, settings.FrameSymbols, ProbeSymbolsPerPoint);
        ReinforceSettings used = settings with
        {
            Exploration = _exploration,
            PolicyStart = _policyStart,
            PolicyEnd = _policyEnd,
            SharedCredit = _sharedCredit,
            Pairs = _pairs,
            FrameSymbols = _frameSymbols,
        };

        // A symbol's own loss says nothing of its effect on phase recovery, so a long run there slowly undoes the lock.
        int iterations = bySymbol && !smooth ? 400 : 1600;
        Plan = new TrainerPlan(iterations, setup.Channel.QueriesFor(2 * _pairs, _frameSymbols), used);
    }

    public static Method Method { get; } =
        Method.Of<ReinforceSettings>("reinforce", (setup, own) => new ReinforceTrainer(setup, own));

    public override TrainerPlan Plan { get; }

    protected override Step<GradientEstimate> Estimate(Constellation points, double progress, SeededRandom random)
    {
        double sigma = Encoder.Distance(_policyStart, _policyEnd, progress);
        ushort[] symbols = SymbolSequences.Balanced(points.Order, _frameSymbols, random.NextUInt64());
        IPolicyDraw draw =
            _exploration == Exploration.Symbol
                ? new SymbolPolicyDraw(points, symbols, _pairs, sigma, random)
                : new FramePolicyDraw(points, symbols, _pairs, sigma, _sharedCredit, random);
        return Step.Send(new ChannelQuery(draw.Frames, random.NextUInt64()) { Paired = true })
            .Finish(received => FromDraw(points, draw, received));
    }

    private GradientEstimate FromDraw(Constellation points, IPolicyDraw draw, IReadOnlyList<ReceivedFrame> received)
    {
        // The Gaussian receiver's alphabet is the transmitter's, so its supervised gradient moves the same points.
        ReceiverLoss loss = Receiver.Loss(points, draw.Frames, received, withSampleGradient: false);
        double[] gradient = loss.AlphabetGradient;
        draw.AddGradient(loss.SymbolCostsBits, gradient);
        return new GradientEstimate(
            loss.CrossEntropyBits,
            [.. gradient.Select(sum => sum / loss.SymbolCostsBits.Length)],
            draw.Frames,
            received
        );
    }
}
