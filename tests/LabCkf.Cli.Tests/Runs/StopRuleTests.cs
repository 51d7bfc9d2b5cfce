using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

/// <summary>The limits of a training whose iterations run on a twin, with uploads between them.</summary>
public sealed class StopRuleTests
{
    private static readonly TrainerPlan OnTwin = new(DefaultIterations: 200, QueriesPerIteration: 0, new object());
    private static readonly IterationResult Upload = new(double.NaN) { IsUpload = true };

    [Fact]
    public void The_fall_from_a_twins_rates_to_a_fresh_start_is_not_convergence()
    {
        var rule = new StopRule(new StopSettings { ConvergedBits = 0.001, ConvergedBlock = 10 });
        TrainingState state = Steps(rule, rule.Start(OnTwin), count: 17, seconds: 0, bits: step => 4 + (0.01 * step));

        state = rule.Advance(state, Upload with { StepsLeft = 56 }, default, 0);
        state = Steps(rule, state, count: 1000, seconds: 0, bits: step => 2 + (0.01 * step));

        Assert.Equal((73, StopReason.Iterations), (state.Iterations, state.StoppedBy));
    }

    [Theory]
    [InlineData(8)] // While the iterations are being timed.
    [InlineData(40)]
    public void A_plan_for_a_time_budget_allows_for_an_upload(int stepsBefore)
    {
        var rule = new StopRule(new StopSettings { Seconds = 100 });
        TrainingState state = Steps(rule, rule.Start(OnTwin), stepsBefore, seconds: 1);

        state = Steps(rule, rule.Advance(state, Upload, default, 20), count: 1000, seconds: 1);

        Assert.Equal(state.Planned, state.Iterations);
        Assert.InRange(state.Seconds, 95, 100);
    }

    [Fact]
    public void Direct_training_is_planned_for_the_time_that_the_twin_left()
    {
        var rule = new StopRule(new StopSettings { Seconds = 100 });
        TrainingState state = Steps(rule, rule.Start(OnTwin), count: 200, seconds: 0.1);

        state = Steps(rule, rule.Advance(state, Upload with { StepsLeft = 56 }, default, 5), count: 1000, seconds: 5);

        Assert.Equal((214, 214), (state.Planned, state.Iterations));
    }

    private static TrainingState Steps(
        StopRule rule,
        TrainingState state,
        int count,
        double seconds,
        Func<int, double> bits = null
    )
    {
        for (int step = 0; step < count && state.StoppedBy == StopReason.None; step++)
        {
            state = rule.Advance(state, new IterationResult(bits?.Invoke(step) ?? 4), default, seconds);
        }

        return state;
    }
}
