using LabCkf.Numerics;

namespace LabCkf;

/// <summary>Aoudia and Hoydis's alternating scheme: a policy gradient at the transmitter, supervised learning at the receiver.</summary>
internal sealed class ReinforceTrainer : DescentTrainer
{
    private readonly ReinforceSettings _settings;
    private readonly Exploration _exploration;
    private readonly int _pairs;
    private readonly int _frameSymbols;

    public ReinforceTrainer(TrainingSetup setup, ReinforceSettings settings)
        : base(setup, settings.StepStart, settings.StepEnd)
    {
        bool canOffset = setup.Channel.Capabilities.CanOffsetSymbols;
        _settings = settings;
        _exploration = settings.Exploration ?? (canOffset ? Exploration.Symbol : Exploration.Frame);
        if (_exploration == Exploration.Symbol && !canOffset)
        {
            throw new BadInputException("reinforce.exploration is \"symbol\", but this channel sends only a constellation's own points. Set it to \"frame\" or leave it out.");
        }

        _pairs = settings.Pairs ?? (_exploration == Exploration.Symbol ? 4 : 32);
        _frameSymbols = FrameSymbols(setup, "reinforce", 2 * _pairs, settings.FrameSymbols, symbolsPerPoint: 32);
    }

    public override int DefaultIterations => 1600;

    public override int QueriesPerIteration => Setup.Channel.QueriesFor(2 * _pairs, _frameSymbols);

    protected override async Task<GradientEstimate> EstimateAsync(Constellation points, int iteration, int plannedIterations, SeededRandom random, CancellationToken cancellation)
    {
        double sigma = Encoder.Glide(_settings.PolicyStart, _settings.PolicyEnd, iteration, plannedIterations);
        byte[] symbols = SymbolSequences.Balanced(points.Order, _frameSymbols, random.NextUInt64());
        IPolicyDraw draw = _exploration == Exploration.Symbol
            ? new SymbolPolicyDraw(points, symbols, _pairs, sigma, random)
            : new FramePolicyDraw(points, symbols, _pairs, sigma, _settings.SharedCredit, random);
        IReadOnlyList<ReceivedFrame> received = await Setup.Channel.SendAllAsync(new ChannelQuery(draw.Frames, random.NextUInt64()) { Paired = true }, cancellation);

        // The Gaussian receiver's alphabet is the transmitter's, so its supervised gradient moves the same points.
        ReceiverLoss loss = Receiver.Loss(points, draw.Frames, received, withSampleGradient: false);
        double[] gradient = loss.AlphabetGradient;
        draw.AddGradient(loss.SymbolCostsBits, gradient);
        return new GradientEstimate(loss.CrossEntropyBits, [.. gradient.Select(sum => sum / loss.SymbolCostsBits.Length)], draw.Frames, received);
    }
}
