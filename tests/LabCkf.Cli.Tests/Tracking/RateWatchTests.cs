using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

public sealed class RateWatchTests
{
    private readonly RateWatch _watch = new();

    [Fact]
    public void A_lucky_first_measurement_does_not_make_an_ordinary_dip_a_change()
    {
        Assert.Empty(Changes((5.69, 1), (5.63, 20), (5.56, 3), (5.63, 5)));
        Assert.Equal(-0.13, Assert.Single(Changes((5.5, 3))), 1e-9);
    }

    [Fact]
    public void After_a_false_alarm_the_usual_rate_raises_no_other() =>
        Assert.Single(Changes((5.63, 20), (5.52, 3), (5.61, 15), (5.67, 5)));

    [Fact]
    public void A_step_is_seen_within_three_measurements_whenever_it_comes()
    {
        Changes((5.6, 10));
        for (int quiet = 5; quiet < 20; quiet++)
        {
            _watch.Restart(5.6);
            Assert.Equal(-1, Assert.Single(Changes((5.6, quiet), (4.6, 3))), 1e-9);
        }
    }

    [Fact]
    public void A_step_is_told_from_one_measurement_and_a_slip_in_one_frame_is_not()
    {
        Changes((5.6, 10));

        Assert.Null(_watch.Add([5.6, 5.6, 0.2, 5.6], changeBits: 0.1));
        Assert.Equal(-0.4, _watch.Add([5.21, 5.19, 5.21, 5.19], changeBits: 0.1).Value, 1e-9);
    }

    private double[] Changes(params (double RateBits, int Times)[] measurements) =>
        [
            .. measurements
                .SelectMany(each => Enumerable.Repeat(each.RateBits, each.Times))
                .Select(rate => _watch.Add([rate], changeBits: 0.1))
                .OfType<double>(),
        ];
}
