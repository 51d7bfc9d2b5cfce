using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

public sealed class ChannelHostTests : IDisposable
{
    private static readonly Experiment Brief = new(BuiltIn.Catalog)
    {
        Order = 4,
        Rival = false,
        Stop = new StopSettings { Iterations = 2 },
        Test = new TestSize { Runs = 2, Symbols = 500 },
    };

    private readonly TempFolder _folder = new();
    private readonly RunFolder _run;

    public ChannelHostTests() =>
        _run = RunFolder.Create(
            _folder.Root,
            RunManifest.New("train", "", SettingsJson.ToJson(Brief)),
            TimeProvider.System
        );

    public void Dispose()
    {
        _run.Dispose();
        _folder.Dispose();
    }

    [Theory]
    [InlineData(typeof(OperationCanceledException), "interrupted")]
    [InlineData(typeof(InvalidOperationException), "failed")]
    public async Task The_channel_is_closed_however_the_run_ends(Type fault, string status)
    {
        var host = new FakeHost { Compare = () => throw (Exception)Activator.CreateInstance(fault) };

        await Assert.ThrowsAsync(fault, () => FinishAsync(host));

        Assert.True(host.IsDisposed);
        Assert.Equal(status, (string)Labckf.Manifest(_folder.Root)["outcome"]["status"]);
    }

    [Fact]
    public async Task A_failure_to_close_is_the_error_and_the_one_before_it_is_logged()
    {
        var host = new FakeHost
        {
            Compare = () => throw new ChannelFailedException("No trigger."),
            DisposalFault = new ChannelFailedException("The laser is still on."),
        };

        Assert.Equal(
            "The laser is still on.",
            (await Assert.ThrowsAsync<ChannelFailedException>(() => FinishAsync(host))).Message
        );
        _run.Dispose();
        Assert.Equal("No trigger.", (string)Assert.Single(Labckf.Events(_folder.Root, "fault"))["message"]);
    }

    [Fact]
    public async Task A_paired_test_and_each_set_up_reach_the_record_and_the_report()
    {
        static Rates Runs(params double[] bits) =>
            new(new Dictionary<Metric, RateSummary> { [StandardMetrics.Mi] = RateSummary.Of(bits) });
        static Score Rated(params double[] bits) => new(Runs(bits), new ReceivedCloud([0], [1], [1]));
        await Assert.ThrowsAsync<ChannelFailedException>(() =>
            FinishAsync(
                new FakeHost
                {
                    Equipment = new() { ["awg"] = "first" },
                    Compare = () => throw new ChannelFailedException(""),
                }
            )
        );

        await FinishAsync(
            new FakeHost
            {
                Equipment = new() { ["awg"] = "<second>" },
                Compare = () =>
                    Task.FromResult<Score[]>([
                        Rated(1.5, 1.52),
                        Rated(1.26, 1.26) with
                        {
                            SlipFree = Runs(1.48, 1.52),
                        },
                    ]),
            }
        );

        Assert.Equal(
            ["first", "<second>"],
            Labckf.Manifest(_folder.Root)["equipment"].AsArray().Select(entry => (string)entry["setup"]["awg"])
        );

        // Student's t for two runs is 12.706, and both gains have a standard error of 0.01.
        Assert.Equal(0.12706, (double)Labckf.Manifest(_folder.Root)["results"]["gain_over_qam"]["ci95"], 1e-5);
        Assert.Equal(0.25, (double)Labckf.Manifest(_folder.Root)["results"]["gain_over_qam"]["mean"], 1e-5);

        // The report words only the gain over slip-free QAM, which is the fairer one.
        Assert.DoesNotContain("0.250 &#177; 0.127 bit/symbol", File.ReadAllText(_folder[RunFolder.ReportName]));
        Assert.All(["&lt;second&gt;", "0.010 &#177; 0.127 bit/symbol, which this test cannot tell from zero"], part =>
            Assert.Contains(part, File.ReadAllText(_folder["report.html"]), StringComparison.Ordinal)
        );
    }

    private Task FinishAsync(FakeHost host) =>
        TrainingRun.FinishAsync(
            _run,
            Brief,
            (_, _, _) => Task.FromResult<IChannelHost>(host),
            new Terminal(TextWriter.Null, TextWriter.Null),
            default
        );
}
