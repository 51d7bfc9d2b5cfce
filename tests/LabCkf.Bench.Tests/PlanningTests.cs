using CsCheck;

namespace LabCkf.Bench.Tests;

public class PlanningTests
{
    private static readonly Parameter Level = new("level", 0, new(-60, "the floor"), new(60, "the ceiling"))
    {
        Step = 1,
    };

    [Fact]
    public void A_ramp_gives_no_value_beyond_a_limit()
    {
        Assert.Equal([60, 59, 58], Ramp.Steps(Level, 70, 58));
        Assert.Throws<BadInputException>(() => Ramp.Steps(Level, 58, 61));
        Assert.Throws<BadInputException>(() => Ramp.Steps(Level, double.NaN, 0));
    }

    [Fact]
    public void A_ramp_ends_on_its_target_in_the_fewest_steps_that_are_small_enough() =>
        Gen.Select(Gen.Double[-60, 60], Gen.Double[-60, 60], Gen.Double[0.05, 10])
            .SampleSeeded(100, (from, to, step) =>
            {
                double[] values = [from, .. Ramp.Steps(Level with { Step = step }, from, to)];
                Assert.Equal(to, values[^1]);
                Assert.All(values.Zip(values[1..]), pair =>
                    Assert.InRange((pair.Second - pair.First) * Math.Sign(to - from), 0, step + 1e-6)
                );
                Assert.True((values.Length - 2) * step <= Math.Abs(to - from));
            });

    [Fact]
    public void Packing_sends_each_frame_once_keeps_pairs_together_and_leaves_no_room_for_the_next_pair() =>
        Gen.Select(Gen.Int[1, 40], Gen.Int[1, 500], Gen.ULong)
            .SampleSeeded(100, (pairs, symbols, seed) =>
            {
                int[][] uploads =
                [
                    .. FramePacking.Pack(Rig.Query(2 * pairs, symbols, 1) with { Paired = true, Seed = seed }, 1000),
                ];
                Assert.Equal(Enumerable.Range(0, 2 * pairs), uploads.SelectMany(upload => upload).Order());
                Assert.All(uploads.SelectMany(upload => upload.Chunk(2)), pair => Assert.Equal(pair[0] ^ 1, pair[1]));
                Assert.All(uploads, upload => Assert.InRange(upload.Length * symbols, 1, 1000));
                Assert.All(uploads[..^1], upload => Assert.True((upload.Length + 2) * symbols > 1000));
            });

    [Fact]
    public void Either_frame_of_a_pair_comes_first_equally_often()
    {
        int[] order = FramePacking.Pack(Rig.Query(2000, 1, 7) with { Paired = true }, 5000).Single();

        Assert.InRange(order.Chunk(2).Count(pair => pair[0] > pair[1]), 440, 560);
    }

    [Theory]
    [InlineData("10:0.1:10.3", new[] { 10, 10.1, 10.2, 10.3 })]
    [InlineData("12:10", new double[] { 12, 11, 10 })]
    [InlineData("16:-3:10", new double[] { 16, 13, 10 })]
    [InlineData("10, 12.5", new[] { 10, 12.5 })]
    [InlineData("7", new double[] { 7 })]
    public void A_sweep_reads_as_in_Matlab(string text, double[] expected) =>
        Assert.Equal(expected, AttenuationSweep.Parse(text, "--attenuations"));

    [Theory]
    [InlineData("10:16:1", "The step goes in the middle")]
    [InlineData("10:0:12", "never gets")]
    [InlineData("10:0,5:12", "cannot be")]
    [InlineData("NaN", "cannot be")]
    [InlineData("0:1e-9:60", "more than 200 points")]
    public void A_sweep_that_makes_no_sense_is_refused(string text, string saying) =>
        Assert.Contains(
            saying,
            Assert.Throws<BadInputException>(() => AttenuationSweep.Parse(text, "--attenuations")).Message
        );
}
