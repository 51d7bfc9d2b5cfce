using System.Text.Json.Nodes;

namespace LabCkf.Cli.Tests;

public sealed class TwoPolarisationFileTests(NumpyLab lab) : IClassFixture<NumpyLab>
{
    private const string Scipy = "python:scipy";

    [PeerTheory(Scipy)]
    [InlineData("dual.mat", "On Y: 4000 symbols")]
    [InlineData("dual-crossed.npz", "are Y and then X")]
    [InlineData("--sent dual-tx.npy --received dual-rx.npy", "On Y: 4000 symbols")]
    [InlineData("--sent dual-apart.npz:ax,ay --received dual-apart.npz:bx,by", "On Y: 4000 symbols")]
    [InlineData("--sent dual-tx.npy --received dual-rx.csv:xi,xq,yi,yq", "On Y: 4000 symbols")]
    public async Task Each_polarisation_has_the_rate_that_NumPy_computes(string arguments, string noting)
    {
        JsonNode expected = JsonNode.Parse(await PrepareAsync());
        (double x, double y) = ((double)expected["mi"], (double)expected["mi_y"]);

        Outcome outcome = await lab.EvaluateAsync($"{arguments} --polarisations 2 --json");

        Assert.Equal(x, (double)outcome.Json["per_polarisation"]["x"]["mi"]["mean"], 1e-4);
        Assert.Equal(y, (double)outcome.Json["per_polarisation"]["y"]["mi"]["mean"], 1e-4);
        Assert.Equal((x + y) / 2, (double)outcome.Json["mi"]["mean"], 1e-4);
        Assert.Contains(noting, outcome.Error, StringComparison.Ordinal);
    }

    [PeerTheory(Scipy)]
    [InlineData("both.mat", "two polarisations need two")]
    [InlineData("dual.mat --column 2", "--column picks one polarisation")]
    [InlineData("dual-singular.npz", "On Y: ")]
    [InlineData("dual-unlike.npz", "different constellations")]
    public async Task What_is_not_two_polarisations_is_refused(string arguments, string saying)
    {
        await PrepareAsync();

        (await lab.EvaluateAsync($"{arguments} --polarisations 2")).AssertRefused(saying);
    }

    [Fact]
    public async Task A_run_keeps_both_polarisations_for_its_report_and_its_export()
    {
        using var folder = new TempFolder();
        const string Words =
            "evaluate qam --order 4 --channel awgn --runs 3 --symbols 500 --polarisations 2 --json --out";
        JsonNode scored = (await Labckf.RunAsync(Words, folder["run"])).Json;
        (await Labckf.RunAsync("report", folder["run"])).Succeeded();
        (await Labckf.RunAsync("export --runs 2 --symbols 500", folder["run"], "--out", folder["two"])).Succeeded();
        (await Labckf.RunAsync("export --polarisations 1", folder["run"], "--out", folder["one"])).Succeeded();

        int Version(string export) =>
            (int)JsonNode.Parse(File.ReadAllText(folder[$"{export}/waveform.json"]))["format_version"];
        Assert.Equal(4, (int)scored["test"]["runs"]);
        Assert.Contains("on Y", File.ReadAllText(folder["run/report.html"]), StringComparison.Ordinal);
        Assert.Equal("xi,xq,yi,yq", File.ReadLines(folder["two/waveform.csv"]).First());
        Assert.Equal("i,q", File.ReadLines(folder["one/waveform.csv"]).First());
        Assert.Equal((1, 2), (Version("one"), Version("two")));
    }

    private Task<string> PrepareAsync() => lab.OnceAsync(() => NumpyLab.RunAsync("symbols", lab.Root));
}
