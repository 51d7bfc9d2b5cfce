using LabCkf.Channels;

namespace LabCkf.Tests;

internal static class Trainings
{
    public static AwgnChannel Awgn(double snrDb) => new(new AwgnSettings { SnrDb = snrDb });

    public static ITrainer Create(
        IChannel channel,
        int order,
        bool gmi = false,
        Constraints constraints = null,
        Constellation start = null,
        ulong seed = 1
    ) =>
        CkfTrainers.Create(
            new TrainingSetup(channel, order, seed) { Start = start, Loss = gmi ? new BitLoss() : null },
            constraints ?? new(),
            new CkfSettings()
        );

    public static async Task<Constellation> RunAsync(this ITrainer trainer, int iterations)
    {
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            await trainer.StepAsync(iteration, iterations, default);
        }

        return trainer.Constellation;
    }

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
