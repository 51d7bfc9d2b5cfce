using System.Text.Json.Nodes;

namespace LabCkf.Cli.Tests;

public sealed class SymbolFileTests(NumpyLab lab) : IClassFixture<NumpyLab>
{
    private const string Scipy = "python:scipy";

    [PeerTheory(Scipy)]
    [InlineData("both.npz", false)]
    [InlineData("both.mat", false)]
    [InlineData("named.csv", false)]
    [InlineData("--received bare.csv", false)]
    [InlineData("units.csv", false)]
    [InlineData("--sent xy.csv --received rx.npy", false)]
    [InlineData("--received unnamed.npz", false)]
    [InlineData("--sent several.npz:a --received several.npz:b", false)]
    [InlineData("--sent named.csv:tx_i,tx_q --received both.mat", false)]
    [InlineData("qam --sent tx.txt --received rx.txt", true)]
    [InlineData("points.csv --sent tx.npy --received rx.npy", true)]
    [InlineData("points.csv --sent index.npy --received rx.npy", true)]
    [InlineData("points.csv --received indices.mat", true)]
    public async Task Every_layout_gives_the_rates_that_NumPy_computes(string arguments, bool hasLabels)
    {
        JsonNode expected = JsonNode.Parse(await PrepareAsync());
        JsonNode result = (await lab.EvaluateAsync($"{arguments} --json")).Json;

        Assert.Equal((double)expected["mi"], (double)result["mi"]["mean"], 1e-4);
        Assert.Equal(hasLabels ? (double)expected["gmi"] : 0, (double?)result["gmi"]?["mean"] ?? 0, 1e-4);
    }

    [PeerTheory(Scipy)]
    [InlineData("hinted.mat", "The sent symbols are Stx")]
    [InlineData("structs.mat", "the received ones rx.sig")]
    [InlineData("dual.mat", "only the first is scored")]
    [InlineData("qam --received dual-rows.npz --column 2", "4000 symbols")]
    [InlineData("crossed.npz --column 1,2", "4000 symbols")]
    [InlineData("qam --received qammod.npz", "Gray order of MATLAB's qammod")]
    [InlineData("qam --received qammod-bin.npz", "natural order of qammod")]
    [InlineData("points.csv --received labels.npz", "are the points' labels")]
    public async Task A_choice_of_array_column_or_order_is_named_and_right(string arguments, string noting)
    {
        JsonNode expected = JsonNode.Parse(await PrepareAsync());
        Outcome outcome = await lab.EvaluateAsync($"{arguments} --json");

        Assert.Equal((double)expected["mi"], (double)outcome.Json["mi"]["mean"], 1e-4);
        Assert.Contains(noting, outcome.Error, StringComparison.Ordinal);
    }

    [PeerTheory(Scipy)]
    [InlineData("dual.mat --column 3", "has 2 columns")]
    [InlineData("dual.mat --column x", "--column cannot be 'x'")]
    [InlineData("both.mat --column 2", "--column has no effect")]
    [InlineData("crossed.npz", "same record and polarisation")]
    [InlineData("qam --received qammod-late.npz", "3 symbol(s) late")]
    [InlineData("--sent rx.npy --received tx.npy", "swapped")]
    [InlineData("--received several.npz", "a (4000 complex), b")]
    [InlineData("--sent tx.npy --received several.npz", "--received FILE:NAME")]
    [InlineData("--sent tx.npy --received several.npz:c", "do not follow")]
    [InlineData("--received rx.npy", "both the sent and the received")]
    [InlineData("--sent index.npy --received rx.npy", "Name their constellation")]
    [InlineData("ipm --received both.npz", "not the 16 of this constellation")]
    [InlineData("qam --order 64 --sent index.npy --received rx.npy", "equally likely")]
    [InlineData("broken.csv", "line 10: 'n/a'")]
    [InlineData("half.npz", "sent symbols are real")]
    [InlineData("looped.npz --receiver recurrent", "repeat")]
    [InlineData("both.npz --pilot-spacing 32", "Add --window")]
    [InlineData("--sent tx.npy", "needs --received")]
    [InlineData("both.npz --channel awgn", "--channel has no effect")]
    [InlineData("both.npz --runs 2 --symbols 3000", "more than the 4000 recorded")]
    [InlineData("both.npz --receiver network", "Record more")]
    public async Task What_would_mislead_is_refused(string arguments, string saying)
    {
        await PrepareAsync();

        (await lab.EvaluateAsync(arguments)).AssertRefused(saying);
    }

    [Fact]
    public async Task The_samples_that_a_run_keeps_score_as_the_run_did()
    {
        using var folder = new TempFolder();
        JsonNode live = (
            await Labckf.RunAsync(
                "evaluate qam --order 4 --channel awgn --snr 3 --runs 1 --symbols 6000 --json --out",
                folder["run"]
            )
        ).Json;
        JsonNode recorded = (
            await Labckf.RunAsync(
                "evaluate --receiver network --json",
                folder["run"],
                "--received",
                folder["run/received.csv"]
            )
        ).Json;

        Assert.Equal((double)live["mi"]["mean"], (double)recorded["mi"]["mean"], 0.002);

        // On AWGN the Gaussian receiver is the best, so a network that beat it would have seen its test.
        Assert.InRange((double)recorded["mi"]["mean"] - (double)recorded["mi_network"]["mean"], 0, 0.1);
    }

    private Task<string> PrepareAsync() => lab.OnceAsync(() => NumpyLab.RunAsync("symbols", lab.Root));
}
