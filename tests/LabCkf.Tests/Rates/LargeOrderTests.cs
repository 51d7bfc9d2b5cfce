using LabCkf.Channels;

namespace LabCkf.Tests;

public class LargeOrderTests
{
    [Theory]
    [InlineData(512)]
    [InlineData(1000)] // A thousandth of a turn moves none of these points by 0.01.
    [InlineData(1024)]
    public void Both_baselines_have_distinct_points_and_QAM_has_a_quarter_turn(int order)
    {
        Assert.Equal(order, Qam.Create(order).ToPoints().Distinct().Count());
        Assert.Equal(order, Ipm.Create(order).ToPoints().Distinct().Count());
        Assert.Equal(4, Qam.Create(order).Symmetry);
    }

    [Fact]
    public void An_iteration_sends_no_more_at_1024_points_than_at_256()
    {
        ChannelCapabilities channel = Trainings.Awgn(20).Capabilities;
        int Symbols(int order) => new ProbePlan(channel, order, 2 * order, new CkfSettings()).FrameSymbols;

        Assert.Equal([2048, 8192, 8192], [Symbols(64), Symbols(256), Symbols(1024)]);
    }

    [Fact]
    public void The_joint_filter_refuses_1024_points_before_it_allocates()
    {
        var setup = new TrainingSetup(new AwgnChannel(new AwgnSettings()).Capabilities, 1024, 1);

        BadInputException error = Assert.Throws<BadInputException>(() => new JointTrainer(setup, new JointSettings()));

        Assert.Contains("--method ckf", error.Message, StringComparison.Ordinal);
    }
}
