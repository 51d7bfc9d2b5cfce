using LabCkf.Channels;
using LabCkf.Numerics;

namespace LabCkf.Tests;

public class FalseLockTests
{
    [Fact]
    public void QAM_locks_a_quarter_turn_off_three_times_in_four() =>
        Assert.Equal((2 + 4 + 2) / 4.0, new RotationAmbiguity(Qam.Create(16), 0.02).ErrorEnergy(40), 0.2);

    [Theory]
    [InlineData(16)]
    [InlineData(32)]
    public async Task The_window_that_explains_a_real_phase_search_is_near_its_true_one(int window)
    {
        const double Variance = 0.04;
        var channel = new BpsChannel(new BpsSettings { SnrDb = -10 * Math.Log10(Variance), WindowSymbols = window });
        var trainer = new CkfTrainer(new TrainingSetup(channel.Capabilities, 32, 1), new CkfSettings());
        for (int iteration = 0; iteration < 30; iteration++)
        {
            await trainer.StepAsync(channel, iteration, 30, default);
        }

        var frame = new Frame(trainer.Constellation, SymbolSequences.Uniform(32, 2_000_000, 1));
        var seen = new ProbeFrame(frame, (await channel.SendAsync(new ChannelQuery([frame], 1), default))[0], Variance);
        var ambiguity = new RotationAmbiguity(frame.Constellation, Variance);

        // The prediction is built on an upper bound, so it errs towards long windows.
        Assert.InRange(
            seen.FalseLockEnergy / seen.Symbols,
            ambiguity.ErrorEnergy(1.5 * window),
            ambiguity.ErrorEnergy(0.75 * window)
        );
    }

    [Fact]
    public void The_gradient_matches_finite_differences()
    {
        const double Step = 2e-3;
        Constellation centre = NoisyPoints.Draw(12, 1, 0, 4).Constellation;
        double[] gradient = new RotationAmbiguity(centre, 0.05).Gradient(10);
        var random = new SeededRandom(1);
        for (int trial = 0; trial < 8; trial++)
        {
            double[] direction = [.. gradient.Select(_ => Step * random.NextGaussian())],
                coordinates = centre.Coordinates.ToArray();
            Constellation plus = new([.. coordinates.Zip(direction, (x, d) => x + d)]),
                minus = new([.. coordinates.Zip(direction, (x, d) => x - d)]);
            double predicted = gradient
                .Select((value, k) => value * (plus.Coordinates[k] - minus.Coordinates[k]))
                .Sum();
            double actual =
                new RotationAmbiguity(plus, 0.05).ErrorEnergy(10) - new RotationAmbiguity(minus, 0.05).ErrorEnergy(10);
            Assert.Equal(actual, predicted, 0.05 * 2 * Step * Math.Sqrt(gradient.Sum(value => value * value)));
        }
    }

    [Theory]
    [InlineData(0.25, 30)]
    [InlineData(0.02, 0)]
    public void A_turned_run_is_set_apart_unless_it_is_only_jitter(double turns, int expectedSymbols)
    {
        var frame = new Frame(Qam.Create(4), SymbolSequences.Uniform(4, 3200, 1));
        (float[] i, float[] q) = frame.Modulate();
        Rotation.Apply([.. Enumerable.Range(0, 3200).Select(n => n is >= 1000 and < 1030 ? (float)turns : 0)], 1, i, q);
        GaussianNoise.Add(1, 0.05f, i, q);
        var received = new ReceivedFrame(i, q);

        var split = new ProbeFrame(frame, received, ProbeFrame.RadialVariance(frame, received));

        Assert.Equal(expectedSymbols, split.Symbols - split.LockedSymbols);
        Assert.Equal(2 * expectedSymbols, split.FalseLockEnergy, 3.0);
    }

    [Fact]
    public void A_channel_that_never_locks_falsely_is_not_held_to_the_model()
    {
        (double energy, double[] gradient) = new FalseLockModel().Update(
            Qam.Create(16),
            0.02,
            seenEnergy: 0,
            symbols: 100_000
        );
        Assert.Equal(0, energy);
        Assert.All(gradient, value => Assert.Equal(0, value));
    }
}
