using System.Numerics;

namespace LabCkf.Api;

/// <summary>Trains a constellation with the ckf method, as <c>labckf train</c> does, but stores nothing.</summary>
public sealed class Training
{
    private const int DefaultOrder = 64;

    /// <summary>The number of points, 4 to 256. By default that of <see cref="Start"/> or <see cref="Model"/>, or else 64.</summary>
    public int? Order { get; init; }

    /// <summary>The points to begin with, at any power. By default QAM.</summary>
    public IReadOnlyList<Complex>? Start { get; init; }

    /// <summary>By default every point moves freely.</summary>
    public IPointModel? Model { get; init; }

    /// <summary>By default the Gaussian receiver's cross-entropy, so that mutual information is maximised.</summary>
    public IFrameLoss? Loss { get; init; }

    /// <summary>By default what suits the link and the loss: 60 to 400.</summary>
    public int? Iterations { get; init; }

    /// <summary>All randomness derives from this.</summary>
    public ulong Seed { get; init; } = 1;

    /// <summary>Called after each iteration, on a worker thread. Keep what it is given, and a failure loses nothing.</summary>
    public Action<TrainingResult>? OnIteration { get; init; }

    /// <summary>Trains through the link, and leaves it open.</summary>
    /// <exception cref="ArgumentException">A setting, or what your link, model or loss returned, cannot be used.</exception>
    /// <exception cref="IOException">The bench failed.</exception>
    public Task<TrainingResult> RunAsync(Link link, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(link);
        ArgumentOutOfRangeException.ThrowIfLessThan(Iterations ?? 1, 1, nameof(Iterations));
        return link.UseAsync(TrainAsync, cancellation);
    }

    private async Task<TrainingResult> TrainAsync(IChannel channel, CancellationToken cancellation)
    {
        var trainer = new CkfTrainer(Setup(channel), new CkfSettings());
        int planned = Iterations ?? trainer.DefaultIterations;
        for (int done = 1; ; done++)
        {
            cancellation.ThrowIfCancellationRequested();
            IterationResult step = await trainer.StepAsync(done - 1, planned, cancellation);
            Constellation points = trainer.Constellation;
            var result = new TrainingResult(done, points.ToPoints(), Model is null ? [] : [.. trainer.Parameters], points.BitsPerSymbol - step.RateBits);
            OnIteration?.Invoke(result);
            if (done == planned)
            {
                return result;
            }
        }
    }

    private TrainingSetup Setup(IChannel channel)
    {
        if (Model is not null && Start is not null)
        {
            throw new BadInputException("A Model has its own start. Leave Start unset.");
        }

        UserModel? model = Model is null ? null : new UserModel(Model);
        int order = model?.Order ?? Start?.Count ?? Order ?? DefaultOrder;
        if (order is < Constellation.MinOrder or > Constellation.MaxOrder)
        {
            throw new BadInputException($"A constellation has {Constellation.MinOrder} to {Constellation.MaxOrder} points, not {order}.");
        }

        return order == (Order ?? order)
            ? new TrainingSetup(channel, order, Seed) { Start = Start?.ToConstellation(), Model = model, Loss = Loss is null ? null : new UserLoss(Loss) }
            : throw new BadInputException($"Order is {Order}, but the {(model is null ? "start" : "model")} has {order} points. Leave Order unset.");
    }
}
