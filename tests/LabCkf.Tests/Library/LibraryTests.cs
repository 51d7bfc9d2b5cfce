using System.Numerics;
using LabCkf.Api;
using LabCkf.Channels;
using LibraryExamples;

namespace LabCkf.Tests;

public sealed class LibraryTests
{
    private static readonly Complex[] Qam16 = Qam.Create(16).ToPoints();

    [Fact]
    public async Task It_trains_exactly_as_the_command_does()
    {
        var channel = Trainings.Awgn(10);
        var trainer = new CkfTrainer(new TrainingSetup(channel.Capabilities, 16, 7), new CkfSettings());
        for (int iteration = 0; iteration < 5; iteration++)
        {
            await trainer.StepAsync(channel, iteration, 5, default);
        }

        var seen = new List<int>();
        TrainingResult result = await new Training
        {
            Order = 16,
            Seed = 7,
            Iterations = 5,
            OnIteration = step => seen.Add(step.Iterations),
        }.RunAsync(SimulatedLinks.Awgn(10));

        Assert.Equal(trainer.Constellation.ToPoints(), result.Points);
        Assert.Equal([1, 2, 3, 4, 5], seen);
    }

    [Fact]
    public async Task A_score_agrees_with_quadrature_at_any_power()
    {
        MeasuredRate rate = await SimulatedLinks.Awgn(10).ScoreAsync([.. Qam16.Select(point => point * 40)]);

        Assert.Equal(AwgnQuadrature.Mi(Qam.Create(16), 10), rate.MeanBits, 2 * rate.Ci95Bits.Value);
        Assert.Null(rate.SlipFreeMeanBits);
    }

    [Fact]
    public async Task The_example_channel_is_learnt_and_repeats()
    {
        await using Link link = Link.Simulated(OwnChannel.Propagate);
        var training = new Training { Order = 16, Iterations = 30 };

        TrainingResult result = await training.RunAsync(link);

        Assert.InRange(
            (await link.ScoreAsync(result.Points, runs: 1)).MeanBits - (await link.ScoreAsync(Qam16, runs: 1)).MeanBits,
            0.1,
            1
        );
        Assert.Equal(
            (await link.ScoreAsync(Qam16, 2, 1000)).MeanBits,
            (await link.ScoreAsync(Qam16, 2, 1000)).MeanBits
        );
    }

    [Fact]
    public async Task The_example_model_reaches_the_best_of_a_grid_scored_by_quadrature()
    {
        var model = new OwnModel();
        double Mi(IEnumerable<double> parameters) =>
            AwgnQuadrature.Mi(model.Points([.. parameters]).ToConstellation(), 10);
        double best = Enumerable.Range(30, 30).Max(percent => Mi([percent / 100.0, 0.1]));

        TrainingResult result = await new Training { Model = model, Iterations = 60 }.RunAsync(SimulatedLinks.Awgn(10));

        Assert.True(best > Mi(model.Start) + 0.1);
        Assert.Equal(best, Mi(result.Parameters), 0.003);
        Assert.Equal(model.Points([.. result.Parameters]).ToConstellation().ToPoints(), result.Points);
    }

    [Fact]
    public async Task The_example_loss_takes_a_poor_start_to_the_error_rate_of_qpsk()
    {
        Complex[] start = [new(1, 0.4), new(1, -0.4), new(-1, 0.4), new(-1, -0.4)];
        double qpskErrors =
            1 - Math.Pow(1 - (0.5 * MathNet.Numerics.SpecialFunctions.Erfc(Math.Sqrt(Math.Pow(10, 0.6) / 2))), 2);
        var channel = new AwgnChannel(new AwgnSettings { SnrDb = 6 });
        async Task<double> Errors(IReadOnlyList<Complex> points)
        {
            var frame = new Frame(points.ToConstellation(), SymbolSequences.Uniform(4, 400_000, 3));
            ReceivedFrame received = (await channel.SendAsync(new ChannelQuery([frame], 4), default))[0];
            return new OwnLoss().Measure(new SentFrame(frame), received.ToSamples());
        }

        TrainingResult result = await new Training
        {
            Start = start,
            Loss = new OwnLoss(),
            Iterations = 100,
        }.RunAsync(new Link(channel));

        Assert.True(await Errors(start) > 2 * qpskErrors);
        Assert.Equal(qpskErrors, await Errors(result.Points), 0.1 * qpskErrors);
    }

    [Fact]
    public async Task Equipment_is_never_sent_more_than_it_can_take()
    {
        var sizes = new List<int>();
        Link link = Link.Measured(
            (frames, _) =>
            {
                sizes.Add(frames.Sum(frame => frame.Indices.Length));
                return Task.FromResult<IReadOnlyList<Complex[]>>([.. frames.Select(OwnChannel.Propagate)]);
            },
            maxBatchSymbols: 20_000
        );

        await new Training { Order = 16, Iterations = 3 }.RunAsync(link);
        Assert.Equal(3, sizes.Count);
        await link.ScoreAsync(Qam16, runs: 2, symbols: 50_000);

        Assert.All(sizes, size => Assert.InRange(size, 1, 20_000));
    }

    [Fact]
    public async Task What_cannot_be_used_is_an_argument_exception_that_says_why()
    {
        Link awgn = SimulatedLinks.Awgn(10);
        var small = new Training { Order = 4, Iterations = 1 };
        (Func<Task> Work, string Saying)[] cases =
        [
            (() => small.RunAsync(Link.Simulated(frame => frame.Modulate()[1..])), "one sample a symbol"),
            (
                () => small.RunAsync(Link.Simulated(frame => [.. frame.Modulate().Select(sample => sample * 1e300)])),
                "not finite"
            ),
            (
                () => small.RunAsync(Link.Measured((_, _) => Task.FromResult<IReadOnlyList<Complex[]>>([]), 4096)),
                "returned 0 frames"
            ),
            (() => new Training { Order = 4, Loss = new FixedLoss(-1) }.RunAsync(awgn), "not negative"),
            (() => new Training { Order = 4, Loss = new FixedLoss(double.NaN) }.RunAsync(awgn), "must be finite"),
            (() => new Training { Order = 8, Model = new OwnModel() }.RunAsync(awgn), "the model has 16 points"),
            (() => new Training { Start = Qam16, Model = new OwnModel() }.RunAsync(awgn), "Leave Start unset"),
            (() => new Training { Order = 3000 }.RunAsync(awgn), "not 3000"),
            (() => new Training { Iterations = 0 }.RunAsync(awgn), "Iterations"),
            (() => awgn.ScoreAsync(Qam16, runs: 0), "Runs must be from 1"),
            (() => awgn.ScoreAsync(new Complex[4]), "not all zero"),
            (() => SimulatedLinks.Awgn(double.NaN).ScoreAsync(Qam16), "SnrDb must be from"),
        ];

        foreach ((Func<Task> work, string saying) in cases)
        {
            Assert.Contains(
                saying,
                (await Assert.ThrowsAnyAsync<ArgumentException>(work)).Message,
                StringComparison.Ordinal
            );
        }
    }

    [Fact]
    public async Task The_users_own_exception_comes_back_unwrapped() =>
        await Assert.ThrowsAsync<TimeoutException>(() =>
            new Training().RunAsync(Link.Simulated(_ => throw new TimeoutException()))
        );

    [Fact]
    public async Task Disposing_ends_the_work_in_hand_before_it_closes()
    {
        var sending = new TaskCompletionSource();
        bool isSending = false,
            closedWhileSending = true;
        var channel = new UserChannel(new ChannelCapabilities(false, 4096, 2048), async (_, cancellation) =>
        {
            isSending = true;
            sending.SetResult();
            await Task.Delay(Timeout.Infinite, cancellation)
                .ContinueWith(_ => isSending = false, TaskScheduler.Default);
            throw new OperationCanceledException(cancellation);
        });
        var link = new Link(channel, () =>
        {
            closedWhileSending = isSending;
            return default;
        });
        Task training = new Training { Order = 4 }.RunAsync(link);
        await sending.Task;

        await link.DisposeAsync();

        Assert.False(closedWhileSending);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => training);
        await Assert.ThrowsAsync<ObjectDisposedException>(() => link.ScoreAsync(Qam16));
    }

    private sealed class FixedLoss(double value) : IFrameLoss
    {
        public double Measure(SentFrame sent, ReadOnlySpan<Complex> received) => value;
    }
}
