using LabCkf.Channels;

namespace LabCkf.Tests;

internal static class Trainings
{
    public static AwgnChannel Awgn(double snrDb) => new(new AwgnSettings { SnrDb = snrDb });

    public static Session Create(
        IChannel channel,
        int order,
        bool gmi = false,
        Constraints constraints = null,
        Constellation start = null,
        ulong seed = 1
    )
    {
        var setup = new TrainingSetup(channel.Capabilities, order, seed)
        {
            Start = start,
            Loss = gmi ? new BitLoss() : null,
            Constraints = constraints ?? new(),
        };
        return new Session(CkfTrainers.Create(setup, new CkfSettings()), channel);
    }

    /// <summary>One frame through a model, which answers at once, with its gradient if it has one.</summary>
    public static ReceivedFrame Forward(this IChannel model, Frame frame, ulong seed) =>
        model.SendAsync(new ChannelQuery([frame], seed) { WantsGradient = true }, default).Result[0];

    public static Task<Score> ScoreAsync(
        this IChannel channel,
        Constellation constellation,
        int runs = 4,
        int symbols = 50_000
    ) =>
        Evaluator.ScoreAsync(
            channel,
            constellation,
            new TestSettings { Runs = runs, Symbols = symbols },
            1,
            null,
            default
        );
}

/// <summary>A trainer and the channel that answers it.</summary>
internal sealed record Session(ITrainer Trainer, IChannel Channel)
{
    public Constellation Constellation => Trainer.Constellation;

    public TrainerPlan Plan => Trainer.Plan;

    public Task<IterationResult> StepAsync(int iteration, int planned, CancellationToken cancellation) =>
        Trainer.StepAsync(Channel, iteration, planned, cancellation);

    public async Task<Constellation> RunAsync(int iterations)
    {
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            await StepAsync(iteration, iterations, default);
        }

        return Constellation;
    }

    public void Save(BinaryWriter writer) => Trainer.Save(writer);

    public void Load(BinaryReader reader) => Trainer.Load(reader);
}
