using System.Numerics;

namespace LabCkf.Api;

/// <summary>Trains a constellation with the default method, as <c>labckf train</c> does, but stores nothing.</summary>
public sealed class Training
{
    private const int DefaultOrder = 64;

    /// <summary>
    /// The number of points, 4 to 1024. By default that of <see cref="Start"/> or <see cref="Model"/>, or else 64.
    /// </summary>
    public int? Order { get; init; }

    /// <summary>The points to begin with, at any power. By default QAM.</summary>
    public IReadOnlyList<Complex>? Start { get; init; }

    /// <summary>The bits of each point of <see cref="Start"/> as a number, each of 0 to M − 1 once.</summary>
    public IReadOnlyList<int>? StartLabels { get; init; }

    /// <summary>
    /// Trains for the bit-wise rate and learns the labels too. The order must be a power of two, and <see cref="Loss"/>
    /// unset.
    /// </summary>
    public bool MaximiseGmi { get; init; }

    /// <summary>
    /// 2 or 4 keeps the points symmetric under 1/this of a turn, and cuts an iteration's frames by as much. Not with a
    /// <see cref="Model"/>.
    /// </summary>
    public int Symmetry { get; init; } = 1;

    /// <summary>
    /// A limit on the outermost point's power over the mean, from 0 to 24 dB. Not with a <see cref="Model"/>.
    /// </summary>
    public double? MaxPaprDb { get; init; }

    /// <summary>Holds the mean of the points at zero. By default only on an AC-coupled bench.</summary>
    /// <remarks>Not with a <see cref="Model"/>.</remarks>
    public bool? ZeroMean { get; init; }

    /// <summary>By default every point moves freely.</summary>
    public IPointModel? Model { get; init; }

    /// <summary>By default the Gaussian receiver's cross-entropy, so that mutual information is maximised.</summary>
    public IFrameLoss? Loss { get; init; }

    /// <summary>By default what suits the link and the loss: 60 to 400.</summary>
    public int? Iterations { get; init; }

    /// <summary>All randomness derives from this.</summary>
    public ulong Seed { get; init; } = 1;

    /// <summary>
    /// Called after each iteration, on a worker thread. Keep what it is given, and a failure loses nothing.
    /// </summary>
    public Action<TrainingResult>? OnIteration { get; init; }

    /// <summary>Trains through the link, and leaves it open.</summary>
    /// <exception cref="ArgumentException">
    /// A setting, or what your link, model or loss returned, cannot be used.
    /// </exception>
    /// <exception cref="IOException">The bench failed.</exception>
    public Task<TrainingResult> RunAsync(Link link, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(link);
        ArgumentOutOfRangeException.ThrowIfLessThan(Iterations ?? 1, 1, nameof(Iterations));
        Constraints constraints = PublicErrors.InRange(
            new Constraints
            {
                Symmetry = Symmetry,
                MaxPaprDb = MaxPaprDb,
                ZeroMean = ZeroMean,
            }
        );
        return link.UseAsync((channel, stop) => TrainAsync(channel, constraints, stop), cancellation);
    }

    private async Task<TrainingResult> TrainAsync(
        IChannel channel,
        Constraints constraints,
        CancellationToken cancellation
    )
    {
        TrainingSetup setup = Setup(channel.Capabilities, constraints);
        constraints.Check(setup.Order, setup.Start);
        CkfTrainer? ofModel = Model is null ? null : new CkfTrainer(setup, new CkfSettings());
        var job = new Job(this, ofModel ?? CkfTrainers.Create(setup, new CkfSettings()), ofModel);
        await RunLoop.RunAsync(job, channel, TimeProvider.System, cancellation);
        return job.Latest!;
    }

    private TrainingSetup Setup(ChannelCapabilities channel, Constraints constraints)
    {
        string? conflict =
            Model is not null && Start is not null ? "A Model has its own start. Leave Start unset."
            : Model is not null && constraints.Any
                ? "A Model decides the shape. Build the symmetry or the peak limit into it, and leave Symmetry "
                    + "and MaxPaprDb unset."
            : Model is not null && ZeroMean == true
                ? "A Model decides the shape. Subtract the mean in it, and leave ZeroMean unset."
            : MaximiseGmi && Loss is not null ? "MaximiseGmi is a loss of its own. Leave Loss unset."
            : StartLabels is not null && Start is null ? "StartLabels belong to the points of Start. Set that too."
            : null;
        if (conflict is not null)
        {
            throw new BadInputException(conflict);
        }

        UserModel? model = Model is null ? null : new UserModel(Model);
        int order = model?.Order ?? Start?.Count ?? Order ?? DefaultOrder;
        if (order is < Constellation.MinOrder or > Constellation.MaxOrder)
        {
            throw new BadInputException(
                $"A constellation has {Constellation.MinOrder} to {Constellation.MaxOrder} points, not {order}."
            );
        }

        if (MaximiseGmi)
        {
            GrayLabels.RequireWholeBits(order);
        }

        ILoss? loss =
            MaximiseGmi ? new BitLoss()
            : Loss is null ? null
            : new UserLoss(Loss);
        return order == (Order ?? order)
            ? new TrainingSetup(channel, order, Seed)
            {
                Start = Start?.ToConstellation(StartLabels),
                Constraints = constraints,
                Model = model,
                Loss = loss,
            }
            : throw new BadInputException(
                $"Order is {Order}, but the {(model is null ? "start" : "model")} has {order} points. "
                    + "Leave Order unset."
            );
    }

    private sealed class Job(Training training, ITrainer trainer, CkfTrainer? ofModel) : IRunJob<IterationResult>
    {
        private readonly int _planned = training.Iterations ?? trainer.Plan.DefaultIterations;
        private int _done;

        public TrainingResult? Latest { get; private set; }

        public bool IsFinished => _done == _planned;

        public Step<IterationResult> Iterate(double idleSeconds, CancellationToken cancellation) =>
            trainer.Iterate(_done, _planned, cancellation);

        public bool Count(IterationResult done, ChannelUsage used, double seconds)
        {
            Constellation points = trainer.Constellation;
            double loss = points.EntropyBits - done.RateBits;
            Latest = new TrainingResult(++_done, points, ofModel?.Parameters ?? [], loss);
            training.OnIteration?.Invoke(Latest);
            return false;
        }
    }
}
