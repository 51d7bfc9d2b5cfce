using System.Numerics;
using System.Text.Json.Nodes;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Bench.Tests;

public sealed class CouplingTests
{
    private const string LopsidedPoints = "i,q\n1.6,1\n1.6,-1\n-0.4,1\n-0.4,-1\n";

    [Theory]
    [InlineData("ac", null, true, 1)]
    [InlineData("dc", null, false, 2)]
    [InlineData("wire", null, false, 2)]
    [InlineData("ac", "dc", false, 1)]
    [InlineData("dc", "ac", true, 1)]
    public async Task The_coupling_is_measured_unless_the_file_states_it(
        string truth,
        string? stated,
        bool isAc,
        int uploads
    )
    {
        await using Rig rig = RigOf(truth);
        if (stated is not null)
        {
            rig.Set("signal", $"coupling = \"{stated}\"");
        }

        BenchChannel channel = await rig.OpenAsync();

        Assert.Equal((isAc, uploads), (channel.Capabilities.BlocksMean, channel.Usage.Uploads));
    }

    [Theory]
    [InlineData("ac", true)]
    [InlineData("dc", false)]
    [InlineData("wire", false)]
    public async Task QAM_with_an_offset_is_plain_QAM_exactly_where_the_mean_is_blocked(string truth, bool isPlain)
    {
        await using Rig rig = RigOf(truth);
        File.WriteAllText(rig["points.csv"], LopsidedPoints);

        Outcome outcome = await rig.RunAsync($"evaluate {rig["points.csv"]} --runs 2 --symbols 3000 --json");

        Assert.Equal(isPlain, outcome.Json["mi_slip_free"] is not null);
        Assert.Equal(isPlain, outcome.Error.Contains("does not arrive", StringComparison.Ordinal));
        Assert.InRange((double)(outcome.Json["mi_slip_free"] ?? outcome.Json["mi"])["mean"], 1.99, 2);
    }

    [Theory]
    [InlineData("ac", "--method ckf", true)]
    [InlineData("ac", "--method spsa", true)]
    [InlineData("ac", "--zero-mean false", false)]
    [InlineData("dc", "--method ckf", false)]
    public async Task Training_holds_the_mean_at_zero_on_an_AC_coupled_bench(string truth, string options, bool isHeld)
    {
        await using Rig rig = RigOf(truth);
        File.WriteAllText(rig["points.csv"], LopsidedPoints);

        (await rig.RunAsync($"train {Rig.ShortRun} --start {rig["points.csv"]} {options}")).Succeeded();

        Assert.InRange(MeanOf(rig["out"]).Magnitude, isHeld ? 0 : 0.1, isHeld ? 1e-5 : 1);
    }

    [Fact]
    public async Task Tracking_searches_without_a_mean_on_an_AC_coupled_bench()
    {
        await using Rig rig = RigOf("ac");
        Constellation start = Qam.Create(16).ToPoints().Select(point => point + 0.3).ToConstellation();
        BenchChannel channel = await rig.OpenAsync();
        var search = new CandidateSearch(
            new Experiment(BuiltIn.Catalog) with
            {
                Order = 16,
            },
            channel.Capabilities,
            start
        );

        List<Frame> probes = (await channel.RunAsync(search.Probe(default), default)).Sent;

        Assert.All(probes, probe => Assert.InRange(probe.Constellation.Mean().Magnitude, 0, 1e-8));
        Assert.InRange(search.Candidate.Mean().Magnitude, 0, 1e-8);
    }

    [Fact]
    public async Task A_run_that_recorded_no_coupling_resumes_on_a_DC_coupled_bench_with_its_mean_free()
    {
        using var run = new TempFolder();
        string fixtures = Path.Combine(Repository.Root, "tests", "LabCkf.Cli.Tests", "Fixtures", "format-1");
        Labckf.CopyFolder(Path.Combine(fixtures, "stopped-bench"), run.Root);

        (await Labckf.RunAsync("resume", run.Root)).Succeeded();

        JsonNode setup = Labckf.Manifest(run.Root)["equipment"].AsArray()[^1]["setup"];
        Assert.Equal("dc", (string)setup["read_back"]["coupling"]);
        Assert.InRange(MeanOf(run.Root).Magnitude, 1e-4, 1);
    }

    [Fact]
    public async Task A_run_on_the_virtual_bench_follows_from_its_seed()
    {
        static async Task<string> ScoreAsync(DateTimeOffset now)
        {
            using var output = new StringWriter();
            var terminal = new Terminal(output, TextWriter.Null) { Clock = new StoppedClock(now) };
            string[] words = "evaluate qam --bench virtual --runs 2 --symbols 2000 --json".Split(' ');
            Assert.Equal(0, await CommandLine.RunAsync(words, terminal, default));
            return JsonNode.Parse(output.ToString())["mi"].ToJsonString();
        }

        Assert.Equal(await ScoreAsync(DateTimeOffset.MinValue), await ScoreAsync(DateTimeOffset.UnixEpoch));
    }

    private static Complex MeanOf(string run) => ConstellationCsv.Load(Path.Combine(run, "constellation.csv")).Mean();

    private static Rig RigOf(string truth) =>
        new(
            truth == "wire"
                ? VirtualBenchSettings.Electrical
                : new VirtualBenchSettings { Link = new VirtualLinkSettings { AcCoupled = truth == "ac" } }
        );
}
