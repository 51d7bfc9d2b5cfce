using LabCkf.Dsp;

namespace LabCkf.Tests;

public sealed class ReplayLoopTests
{
    private const int Order = 16,
        Steps = 40;
    private const double Variance = 0.1;

    [Fact]
    public async Task A_link_that_it_can_foretell_takes_two_uploads()
    {
        MadeUpLink link = Steady();
        ReplayTrainer loop = Loop(link, budget: 60);

        List<IterationResult> done = await RunAsync(loop, link);

        Assert.Equal(2, link.Usage.Queries);
        Assert.Equal(Steps, done.Count(result => result.IsForetold));
        Assert.True(Assert.Single(loop.Forecasts).Held);
        Assert.NotNull(loop.TwinForRival);
        Assert.InRange(MiOf(loop.Constellation) - MiOf(Qam.Create(Order)), 0.03, 0.1);
    }

    [Fact]
    public async Task With_one_upload_it_trains_unchecked_and_says_so()
    {
        MadeUpLink link = Steady();
        ReplayTrainer loop = Loop(link, budget: 1);

        List<IterationResult> done = await RunAsync(loop, link);

        Assert.Equal(1, link.Usage.Queries);
        Assert.Single(done, result => result.Note?.Contains("unchecked", StringComparison.Ordinal) == true);
        Assert.Null(loop.TwinForRival);
    }

    [Theory]
    [InlineData("kurtosis", "the gain over shaped QAM was")]
    [InlineData("unsteady", "with the phase known, the rate was")]
    public async Task Where_forecasts_keep_failing_it_says_why_and_trains_directly(string name, string cause)
    {
        MadeUpLink link = Defeating(name);
        ReplayTrainer loop = Loop(link, budget: 20);

        List<IterationResult> done = await RunAsync(loop, link);

        Assert.Contains(cause, Assert.Single(done, result => result.Warning is not null).Warning);
        Assert.Equal(3, loop.Forecasts.Count);
        Assert.Equal(20, link.Usage.Queries);
        Assert.Equal(16, done.Count(result => !result.IsForetold && !result.IsUpload));
        Assert.Null(loop.TwinForRival);
    }

    [Fact]
    public async Task A_twin_that_failed_with_no_uploads_left_is_given_up_once_the_budget_is_raised()
    {
        MadeUpLink link = Defeating("unsteady");
        ReplayTrainer spent = Loop(link, budget: 4);
        ReplayTrainer raised = Loop(link, budget: 10);

        List<IterationResult> done = await RunAsync(spent, link, reload: saved =>
        {
            ReplayTrainer next = link.Usage.Queries < 4 ? Loop(link, budget: 4) : raised = Loop(link, budget: 10);
            next.Load(new BinaryReader(saved));
            return next;
        });

        Assert.Contains("Raise the budget", done.First(result => result.Warning is not null).Warning);
        Assert.NotNull(raised.DirectAfterSteps);
        Assert.Equal(10, link.Usage.Queries);
    }

    [Fact]
    public async Task A_link_that_returns_nothing_but_zeros_ends_within_its_budget()
    {
        var link = new MadeUpLink(_ => 0, (_, _) => 0);
        ReplayTrainer loop = Loop(link, budget: 6);

        await RunAsync(loop, link);

        Assert.InRange(link.Usage.Queries, 1, 6);
        Assert.All(loop.Constellation.Coordinates.ToArray(), value => Assert.True(double.IsFinite(value)));
    }

    [Fact]
    public async Task One_change_of_the_link_is_refitted_and_not_given_up()
    {
        var link = new MadeUpLink(x => x, (_, query) => query == 0 ? Variance / 2 : Variance);
        ReplayTrainer loop = Loop(link, budget: 60);

        await RunAsync(loop, link);

        Assert.Equal([false, true], loop.Forecasts.Take(2).Select(forecast => forecast.Held));
        Assert.Null(loop.DirectAfterSteps);
    }

    [Theory]
    [InlineData("steady")]
    [InlineData("unsteady")]
    public async Task Stopping_after_any_upload_repeats_none_and_changes_nothing(string name)
    {
        MadeUpLink Link() => name == "steady" ? Steady() : Defeating(name);
        (MadeUpLink whole, MadeUpLink broken) = (Link(), Link());
        ReplayTrainer unbroken = Loop(whole, budget: 7),
            resumed = Loop(broken, budget: 7);
        await RunAsync(unbroken, whole);

        await RunAsync(resumed, broken, reload: saved =>
        {
            resumed = Loop(broken, budget: 7);
            resumed.Load(new BinaryReader(saved));
            return resumed;
        });

        Assert.Equal(whole.Usage, broken.Usage);
        Assert.Equal(unbroken.Forecasts, resumed.Forecasts);
        Assert.Equal(unbroken.Constellation.Coordinates, resumed.Constellation.Coordinates);
    }

    [Fact]
    public void The_rivals_trials_on_a_twin_are_not_held_to_one_upload()
    {
        var bench = new ChannelCapabilities(CanRepeatNoise: false, 4000, 2000) { QueriesAtOnce = 32 };
        int SymbolsOn(ChannelCapabilities channel) =>
            new LinkTrials(channel, isBitwise: false, new TestSettings { Runs = 10 }, seed: 1)
                .Query([Qam.Create(Order)], round: 0)
                .Frames.Sum(frame => frame.Symbols.Length);

        Assert.Equal(4000, SymbolsOn(bench));
        Assert.InRange(SymbolsOn(new SymbolTwinFitter(bench, recovery: null).Capabilities), 60_000, 65_536);
    }

    [Fact]
    public void It_ventures_only_as_far_as_forecasts_have_held()
    {
        var held = new Forecast(0, 0, 0, Miss: null) { Step = 10 };
        Trust trusted = Trust.First.After(held, distance: 0.05);
        Trust doubted = trusted.After(held with { Miss = "wrong" }, distance: 0.12);

        Assert.False(trusted.IsCheckDue(step: 11, 200, 200, distance: 0.07));
        Assert.True(trusted.IsCheckDue(step: 11, 200, 200, distance: 0.08));
        Assert.True(doubted.IsCheckDue(step: 11, 200, 200, distance: 0.07));
        Assert.True(doubted.IsCheckDue(step: 20, 200, 200, distance: 0));
    }

    [Fact]
    public void The_settings_have_a_reach_of_their_own()
    {
        var held = new Forecast(0, 0, 0, Miss: null) { Step = 5 };
        Trust trusted = Trust.First.After(held, distance: 0, settingsDistance: 0.2);
        Trust doubted = trusted.After(held with { Miss = "wrong" }, distance: 0, settingsDistance: 0.32);

        Assert.Equal(0.3, trusted.SettingsReach, 1e-9);
        Assert.Equal(0.16, doubted.SettingsReach, 1e-9);

        // The points have not moved yet, so their own first check is still to come.
        Assert.False(trusted.IsCheckDue(step: 40, 200, 200, distance: 0.2));
        Assert.True(trusted.IsCheckDue(step: 85, 200, 200, distance: 0.2));
        Trust mended = doubted.After(held, distance: 0, settingsDistance: 0.01);
        Assert.True(mended.IsCheckDue(step: 6, 200, 200, distance: 0.2));
    }

    private static MadeUpLink Steady() => new(x => x, (_, _) => Variance);

    // The twin cannot know that the noise follows the whole constellation, nor what the next upload will meet.
    private static MadeUpLink Defeating(string name) =>
        name == "kurtosis"
            ? new(x => x, (points, _) => Variance * Math.Pow(MadeUpLink.Kurtosis(points) / 1.32, 2))
            : new(x => x, (_, query) => Variance * (query % 2 == 0 ? 0.8 : 1.2));

    private static double MiOf(Constellation points) => AwgnQuadrature.Mi(points, 10);

    private static ReplayTrainer Loop(MadeUpLink link, int budget)
    {
        static ITrainer Create(ChannelCapabilities channel, Constellation? start) =>
            CkfTrainers.Create(new TrainingSetup(channel, Order, Seed: 1) { Start = start }, new CkfSettings());
        var twins = new SymbolTwinFitter(link.Capabilities, recovery: null);
        return new ReplayTrainer(
            Create(twins.Capabilities, null),
            new ReplaySetup(link.Capabilities, twins, budget, Seed: 1)
            {
                CreateDirect = start => Create(link.Capabilities, start),
            }
        );
    }

    private static async Task<List<IterationResult>> RunAsync(
        ReplayTrainer loop,
        IChannel link,
        Func<Stream, ReplayTrainer>? reload = null
    )
    {
        List<IterationResult> done = [];
        for (int step = 0, planned = Steps; step < planned; )
        {
            IterationResult result = await loop.StepAsync(link, step, planned);
            done.Add(result);
            step += result.IsUpload ? 0 : 1;
            planned = step + result.StepsLeft ?? planned;
            if (reload is not null && !result.IsForetold)
            {
                var saved = new MemoryStream();
                loop.Save(new BinaryWriter(saved));
                saved.Position = 0;
                loop = reload(saved);
            }
        }

        return done;
    }
}
