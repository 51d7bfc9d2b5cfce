using System.Numerics.Tensors;
using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// The default method, made for a bench: its state is the transmitter alone, and no two frames need meet the same
/// noise.
/// </summary>
internal sealed class CkfTrainer : ITrainer
{
    private const int MostParameters = 2 * Constellation.MaxOrder;

    private readonly TrainingSetup _setup;
    private readonly CkfSettings _settings;
    private readonly ILoss _loss;
    private readonly ICkfUpdate _update;
    private readonly ProbePlan _probes;
    private readonly double[] _state;
    private readonly RunningAverage _average;

    private IConstellationModel _model;

    // Null unless the loss chooses the labels; the model's own then stand.
    private IReadOnlyList<int>? _labels;

    public CkfTrainer(TrainingSetup setup, CkfSettings settings)
    {
        _model = setup.Model ?? new FreePoints(setup.Start ?? Qam.Create(setup.Order).WithLabels(null));
        _loss = setup.Loss ?? (setup.Receiver == ReceiverKind.Gaussian ? new SymbolLoss() : new NetworkLoss());
        (_setup, _settings) = (setup, settings with { Guided = settings.Guided && _loss is IDifferentiableLoss });
        _state = [.. _model.Start];
        Constellation first = CheckedStart();
        _probes = new ProbePlan(setup.Channel, setup.Order, _state.Length, _settings);
        _update = _settings.Guided
            ? new GuidedUpdate((IDifferentiableLoss)_loss, setup.Order, _state.Length, settings.Damping)
            : new PlainUpdate(_loss, settings.Damping);
        _labels = (_loss as ILabelLoss)?.StartLabels(first);
        _average = new RunningAverage([.. _state], startIsGiven: setup.Start is not null);

        if (setup.Start is null || first.Symmetry > _model.Symmetry)
        {
            var random = new SeededRandom(Seed(Stream.Start, 0));
            Move(
                _model.TangentAt(_state),
                [.. _state.Select(_ => CkfConstants.StartJitter * SpacingScale * random.NextGaussian())]
            );
        }
    }

    private enum Stream
    {
        Start,
        Directions,
        Symbols,
        Noise,
        Decoder,
    }

    // The spread is left unset, since it follows what the channel shows.
    public TrainerPlan Plan =>
        new(
            _probes.DefaultIterations,
            _probes.Queries,
            _settings with
            {
                ProbePairs = _settings.Guided ? _probes.Pairs : null,
                FrameSymbols = _probes.FrameSymbols,
            }
        );

    public Constellation Constellation => Build(_average.Value);

    /// <summary>The model's parameters that give <see cref="Constellation"/>.</summary>
    public IReadOnlyList<double> Parameters => [.. _average.Value];

    /// <summary>What the next iteration probes around.</summary>
    public Constellation Centre => Build(_state);

    /// <summary>The model's parameters that give <see cref="Centre"/>.</summary>
    public IReadOnlyList<double> CentreParameters => [.. _state];

    /// <summary>σ² as the last iteration's frames showed it, leaving out errors of phase.</summary>
    public double RadialNoiseVariance { get; private set; }

    private double SpacingScale => Schedule.SpacingScale(_setup.Order);

    public Step<IterationResult> Iterate(int iteration, int plannedIterations, CancellationToken cancellation)
    {
        double progress = Schedule.Progress(iteration, plannedIterations);
        double spread = Spread(progress);
        Constellation centre = Centre;
        ITangent tangent = _model.TangentAt(_state);
        HeldCovarianceFilter rule = RuleOf((long)iteration * _probes.Pairs, spread);
        Frame[] sent = Probes(iteration, centre, tangent, spread);
        return Step.Send(new ChannelQuery(sent, Seed(Stream.Noise, iteration)) { Paired = true })
            .Finish(received =>
                Learn(new ProbeBatch(iteration, progress, centre, tangent, rule, sent, received), plannedIterations)
            );
    }

    /// <summary>Goes on with a model that differs from the last in its probabilities alone.</summary>
    public void Reweigh(IConstellationModel model)
    {
        _model = model;
        _model.Constrain(_state);
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteDoubles(_state);
        _average.Save(writer);
        _update.Save(writer);
        if (_loss is IFittedLoss fitted)
        {
            fitted.Save(writer);
        }
        else
        {
            // Format 1 says here that there is no network.
            writer.Write(false);
        }

        writer.Write(IndexBytes.Pack([.. (_labels ?? []).Select(label => (ushort)label)], _setup.Order));
    }

    public void Load(BinaryReader reader)
    {
        reader.ReadDoubles(_state);
        _average.Load(reader);
        _update.Load(reader);
        if (_loss is IFittedLoss fitted)
        {
            fitted.Load(reader);
        }
        else
        {
            reader.ReadBoolean();
        }

        if (_labels is not null)
        {
            byte[] stored = new byte[_setup.Order * IndexBytes.Width(_setup.Order)];
            reader.ReadExactly(stored);
            _labels = [.. IndexBytes.Unpack(stored, _setup.Order).Select(label => (int)label)];
        }
    }

    private double Spread(double progress)
    {
        (double start, double end) = _update.DefaultSpread;
        double spread = Schedule.Exponential(
            _settings.SpreadStart ?? (start * SpacingScale),
            _settings.SpreadEnd ?? (end * SpacingScale),
            progress
        );
        return Math.Min(spread, _setup.MaxProbeSize ?? spread);
    }

    private IterationResult Learn(ProbeBatch batch, int plannedIterations)
    {
        (double lossBits, double[]? step) = _update.Update(batch);
        RadialNoiseVariance = batch.RadialVariance;
        if (step is not null)
        {
            Move(batch.Tangent, step);
            if (_loss is ILabelLoss labelLoss && (batch.Iteration + 1) % LabelSwaps.Interval(_setup.Order) == 0)
            {
                _labels = labelLoss.Relabel(batch.Centre, batch.Sent, batch.Received);
            }
        }

        // A link that is saturated from the start is left with the start itself, not with the jitter.
        if (step is not null || _average.HasMoved)
        {
            _average.Add(_state, batch.Iteration, lossBits);
        }

        double shareDone = (double)(batch.Iteration + 1) / plannedIterations;
        (_loss as IFittedLoss)?.Fit(batch.Sent, batch.Received, shareDone, Seed(Stream.Decoder, batch.Iteration));
        double crossEntropyBits = _loss.IsCrossEntropy ? lossBits : GaussianCrossEntropyBits(batch);
        return new IterationResult(batch.Centre.EntropyBits - crossEntropyBits) { Saturated = step is null };
    }

    private static double GaussianCrossEntropyBits(ProbeBatch batch) =>
        batch
            .Sent.Zip(batch.Received, (sent, received) =>
                GaussianReceiver.Score(sent.Constellation, sent.Symbols.Span, received).CrossEntropyBits
            )
            .Average();

    private Constellation CheckedStart()
    {
        if (_state.Length is 0 or > MostParameters || !TensorPrimitives.IsFiniteAll<double>(_state))
        {
            throw new BadInputException(
                $"A model needs 1 to {MostParameters} parameters, all finite at the start; this one has "
                    + $"{_state.Length}. Check its start."
            );
        }

        Constellation first = _model.Build(_state);
        return first.Order == _setup.Order
            ? first
            : throw new BadInputException(
                $"The order is {_setup.Order}, but the start has {first.Order} points. Make them agree."
            );
    }

    private Constellation Build(double[] parameters) =>
        _labels is null ? _model.Build(parameters) : _model.Build(parameters).WithLabels(_labels);

    private void Move(ITangent tangent, double[] step)
    {
        TensorPrimitives.Add<double>(_state, tangent.ToParameters(step), _state);
        _model.Constrain(_state);
    }

    private ulong Seed(Stream stream, long step) => SeededRandom.Derive(_setup.Seed, (long)stream, step);

    /// <summary>Successive probes work through one rule's pairs before it is turned afresh.</summary>
    private HeldCovarianceFilter RuleOf(long pairNumber, double spread) =>
        new(_state.Length, spread, Seed(Stream.Directions, pairNumber / _probes.RulePairs));

    // All probes share one symbol order, so that they differ by their points alone.
    private Frame[] Probes(int iteration, Constellation centre, ITangent tangent, double spread)
    {
        var frame = new Frame(
            centre,
            SymbolSequences.Balanced(centre, _probes.FrameSymbols, Seed(Stream.Symbols, iteration))
        )
        {
            Symmetry = _model.Symmetry,
        };
        IEnumerable<double[]> displacements = Enumerable
            .Range(0, _probes.Pairs)
            .Select(pair => ((long)iteration * _probes.Pairs) + pair)
            .Select(pairNumber =>
                tangent.ToParameters(RuleOf(pairNumber, spread).Direction((int)(pairNumber % _probes.RulePairs)))
            );
        return
        [
            .. ProbePairs.Frames(frame, _state, displacements, Build),
            .. Enumerable.Repeat(frame, _probes.Frames - (2 * _probes.Pairs)),
        ];
    }
}
