using System.Text.Json.Nodes;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

public sealed class StudyTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    // AWGN and NLPN: 16 and 17 points, two methods, and on NLPN two receivers. BPS: 12 settings, with three seeds
    // and once for the network. Mismatch: one more SNR. The joint filter needs no second training for the network.
    [Theory]
    [InlineData("ckf", 16 + 34 + 36 + 12 + 1)]
    [InlineData("ckf-joint", 16 + 17 + 36 + 1)]
    public async Task The_figures_share_their_trainings(string method, int trainings)
    {
        JsonNode plan = (
            await Labckf.RunAsync($"reproduce --dry-run --json --method {method} --out", _folder["study"])
        ).Json;
        string[] runs = [.. plan["pending"].AsArray().Select(cell => (string)cell["run"])];

        Assert.Equal(trainings, runs.Count(run => run.StartsWith("cells/ckf-", StringComparison.Ordinal)));
        Assert.Equal(trainings, runs.Count(run => run.StartsWith($"cells/{method}-", StringComparison.Ordinal)));
        Assert.Equal(16 + 34, runs.Count(run => run.StartsWith("cells/backprop-", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task A_small_study_fills_every_curve_of_every_figure()
    {
        var folder = new SweepFolder(_folder["study"]);
        (
            await Labckf.RunAsync(
                "reproduce --quick --method ckf-joint --order 4 --iterations 1 --runs 2 --symbols 500 --out",
                folder.Root
            )
        ).Succeeded();
        var status = new SweepStatus(folder, folder.ReadPlan());
        Figure[][] figures =
        [
            .. status.Tables.Select(table =>
                StudyFigures.Of(table.Name, table.Results).Select(panel => panel.Figure).ToArray()
            ),
        ];

        Assert.Equal([2, 2, 4, 2, 3], figures.Select(panels => panels.Length));
        Assert.Equal(
            [4, 4, 6, 4, 3],
            figures.Select(panels =>
                panels[0].Series.Count(series => series.Name.Length > 0 && series.Points.Length >= 3)
            )
        );
        Assert.Equal(4, figures[1][1].Series.Count(series => series.Points.Length == 5));
        Assert.Contains(
            "Figure 1. AWGN, quick, not to be quoted, ckf-joint (a)",
            File.ReadAllText(folder[RunFolder.ReportName]),
            StringComparison.Ordinal
        );
        Assert.Contains(
            "our reading of the paper",
            File.ReadAllText(folder[RunFolder.ReportName]),
            StringComparison.Ordinal
        );
        Assert.Equal(13, Directory.GetFiles(folder.Root, "*.svg").Length);
        Assert.Equal(5, Directory.GetFiles(folder.Root, "*.csv").Length);
    }

    [Theory]
    [InlineData("reproduce", "block")]
    [InlineData("reproduce --recovery bps", "the default")]
    public async Task Every_search_of_the_study_is_over_blocks_unless_asked_to_slide(string command, string recovery)
    {
        Outcome outcome = await Labckf.RunAsync($"{command} --quick --dry-run --json --out", _folder["study"]);
        IEnumerable<string> recoveries = outcome
            .Json["pending"]
            .AsArray()
            .Where(cell => ((string)cell["run"]).Contains("-bps-", StringComparison.Ordinal))
            .Select(cell => (string)cell["settings"]["carrier_recovery"] ?? "the default");

        Assert.Equal([recovery], recoveries.Distinct());
    }
}
