using System.Text.Json.Nodes;
using static LabCkf.Cli.Tests.SweepRig;

namespace LabCkf.Cli.Tests;

public sealed class SweepTests : IDisposable
{
    private readonly SweepRig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Fact]
    public async Task Each_cell_is_the_run_that_train_would_make()
    {
        (await _rig.RunAsync(Small + "[grid]\nsnr_db = [3, 5.5]\nseed = [1, 2]", "--jobs", "2")).Succeeded();
        string alone = _rig.Folder["alone"];
        JsonNode trained = (
            await Labckf.RunAsync(
                "train --channel awgn --order 4 --iterations 2 --runs 2 --symbols 2000 --snr 5.5 --seed 2 --json --out",
                alone
            )
        ).Json;

        Assert.Equal(["3 1", "3 2", "5.5 1", "5.5 2"], _rig.Rows.Select(row => $"{row["snr_db"]} {row["seed"]}"));
        Assert.Equal(Labckf.Constellation(alone), Labckf.Constellation(_rig.RunOf(_rig.Rows[3])));
        Assert.Equal((double)trained["mi"]["mean"], Number(_rig.Rows[3]["mi_mean"]));
        Assert.Equal((double)trained["mi"]["p25"], Number(_rig.Rows[3]["mi_p25"]));

        // For two seeds, Student's interval is 12.706 times half their distance.
        (double first, double second) = (Number(_rig.Rows[0]["mi_mean"]), Number(_rig.Rows[1]["mi_mean"]));
        string page = System
            .Net.WebUtility.HtmlDecode(File.ReadAllText(Path.Combine(_rig.Out, "report.html")))
            .Replace('\u00A0', ' ');
        Assert.Contains(
            FormattableString.Invariant($"{(first + second) / 2:F3} ± {12.7062 * Math.Abs(first - second) / 2:F3}"),
            page,
            StringComparison.Ordinal
        );
        Assert.Contains("<svg", page, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Run_again_with_a_wider_grid_it_leaves_finished_cells_alone()
    {
        (await _rig.RunAsync(Small + "[grid]\nsnr_db = [3, 5]")).Succeeded();
        string[] before = [.. _rig.Rows.Select(row => File.ReadAllText(Path.Combine(_rig.RunOf(row), "run.json")))];

        // The same cells in other words.
        (
            await _rig.RunAsync(Small + "seed = 1\nMETHOD = 'CKF'\n[grid]\n\"awgn.snr_db\" = { from = 3.0, to = 5 }")
        ).Succeeded();

        Assert.Equal(
            before,
            new[] { _rig.Rows[0], _rig.Rows[2] }.Select(row =>
                File.ReadAllText(Path.Combine(_rig.RunOf(row), "run.json"))
            )
        );
        Assert.Equal(3, Directory.GetDirectories(Path.Combine(_rig.Out, "cells")).Length);
    }

    [Fact]
    public async Task A_stopped_sweep_resumes_its_cell_and_ends_as_an_unbroken_one()
    {
        const string Sweep = Small + "ckf = { probe_pairs = 2, frame_symbols = 256 }\n[grid]\nsnr_db = [3]";
        using var unbroken = new SweepRig();
        (await unbroken.RunAsync(Sweep, "--iterations", "1500")).Succeeded();
        string run = _rig.RunOf(unbroken.Rows[0]);
        File.WriteAllText(_rig.Folder["sweep.toml"], Sweep);

        using var stop = new CancellationTokenSource();
        string[] arguments = ["sweep", _rig.Folder["sweep.toml"], "--out", _rig.Out, "--iterations", "1500"];

        // At the first checkpoint, which comes before the cell's test however fast the PC is.
        BlockedFile.BeforeRename.Value = (_, to) =>
        {
            if (Path.GetFileName(to) == "checkpoint.bin")
            {
                stop.Cancel();
            }
        };
        Assert.Equal(
            130,
            await CommandLine.RunAsync(arguments, new Terminal(TextWriter.Null, TextWriter.Null), stop.Token)
        );
        Assert.Equal(1, (int)(await Labckf.RunAsync("collect --json", _rig.Out)).Json["cells"]["unfinished"]);
        (await _rig.RunAsync(Sweep, "--iterations", "1500")).Succeeded();

        Assert.Single(Labckf.Events(run, "resume"));
        Labckf.AssertSameRun(unbroken.RunOf(unbroken.Rows[0]), run);
    }

    [Fact]
    public async Task A_failed_cell_does_not_stop_the_rest()
    {
        Outcome outcome = await _rig.RunAsync(
            Small + "method = 'backprop'\n[grid]\nchannel = ['bps', 'awgn']\n[[cross]]\nname = 'Low'\nsnr_db = 0"
        );

        Assert.Equal(2, outcome.ExitCode);
        Assert.Equal(["failed", "not-started", "completed", "completed"], _rig.Rows.Select(row => row["status"]));
        Assert.Contains("backprop", _rig.Rows[0]["error"], StringComparison.OrdinalIgnoreCase);
        Assert.Equal("", _rig.Rows[0]["mi_mean"]);
    }

    [Fact]
    public async Task A_cross_test_is_what_evaluate_gives_and_shares_its_training()
    {
        (
            await _rig.RunAsync(
                Small
                    + "[grid]\nsnr_db = [4]\nbps.window = [8, 16]\n[[cross]]\nname = 'BPS'\nchannel = 'bps'\n"
                    + "grid.snr_db = [6, 9]"
            )
        ).Succeeded();
        JsonNode evaluated = (
            await Labckf.RunAsync(
                "evaluate --channel bps --snr 9 --window 16 --runs 2 --symbols 2000 --json",
                _rig.RunOf(_rig.Rows[0])
            )
        ).Json;

        Assert.Equal(
            [" 4  ", "BPS 4 8 6", "BPS 4 8 9", "BPS 4 16 6", "BPS 4 16 9"],
            _rig.Rows.Select(row => $"{row["cross"]} {row["snr_db"]} {row["bps_window"]} {row["cross_snr_db"]}")
        );
        Assert.Equal((double)evaluated["mi"]["mean"], Number(_rig.Rows[4]["mi_mean"]));
    }

    [Fact]
    public async Task A_cross_test_holds_the_tuned_value_unless_it_gives_its_own()
    {
        (
            await _rig.RunAsync(
                Small
                    + """
                    launch_power_dbm = -8
                    tune = [{ key = "nlpn.launch_power_dbm", min = -10, max = 0 }]
                    cross = [{ name = "Held", seed = 2 }, { name = "The default", launch_power_dbm = -2.5 }]
                    """,
                "--channel",
                "nlpn",
                "--order",
                "16",
                "--iterations",
                "10"
            )
        ).Succeeded();
        JsonNode[] runs = [.. _rig.Rows.Select(row => Labckf.Manifest(_rig.RunOf(row)))];
        double tuned = (double)runs[0]["tuned"]["nlpn.launch_power_dbm"];

        Assert.NotEqual(-8, tuned);
        Assert.Equal(tuned, Number(_rig.Rows[0]["tuned_nlpn_launch_power_dbm"]));
        Assert.Equal([-8, tuned, -2.5], runs.Select(run => (double)run["settings"]["nlpn"]["launch_power_dbm"]));
    }

    [Fact]
    public async Task Tests_are_done_again_when_their_training_is()
    {
        const string Sweep = Small + "[[cross]]\nname = 'Low'\nsnr_db = 0";
        (await _rig.RunAsync(Sweep)).Succeeded();
        Directory.Delete(_rig.RunOf(_rig.Rows[0]), recursive: true);
        (await _rig.RunAsync(Sweep)).Succeeded();

        Assert.True(Directory.Exists(_rig.RunOf(_rig.Rows[1]) + ".old1"));
        Assert.Equal("completed", _rig.Rows[1]["status"]);
    }

    [Fact]
    public async Task A_constellation_file_is_found_from_the_sweep_file_and_counts_by_its_points()
    {
        const string Sweep =
            "channel = 'awgn'\nsnr_db = 30\nconstellation = 'my points.csv'\ntest = { runs = 1, symbols = 500 }";
        File.WriteAllText(_rig.Folder["my points.csv"], "i,q\n1,1\n1,-1\n-1,1\n-1,-1\n");
        (await _rig.RunAsync(Sweep)).Succeeded();
        Assert.Equal(2, Number(_rig.Rows[0]["mi_mean"]), 3);

        File.AppendAllText(_rig.Folder["my points.csv"], "3,0\n0,3\n-3,0\n0,-3\n");
        (await _rig.RunAsync(Sweep)).Succeeded();
        Assert.Equal(3, Number(_rig.Rows[0]["mi_mean"]), 3);
    }

    [Fact]
    public async Task The_winner_is_the_best_mean_over_seeds_and_is_scored_again_on_other_symbols()
    {
        JsonNode winner = (
            await _rig.RunAsync("winner = 'mi'\n" + Small + "[grid]\nsnr_db = [0, 6, 3]\nseed = [1, 2]", "--json")
        ).Json["winner"];
        Dictionary<string, string>[] again = [.. _rig.Rows.Where(row => row["cross"].Length > 0)];

        Assert.Equal(6, (int)winner["values"]["snr_db"]);
        Assert.Equal(["6 1", "6 2"], again.Select(row => $"{row["snr_db"]} {row["seed"]}"));
        Assert.Equal(again.Average(row => Number(row["mi_mean"])), (double)winner["fresh"], 12);
        Assert.InRange(Math.Abs((double)winner["fresh"] - (double)winner["chosen_with"]), 1e-5, 0.1);
    }

    [Fact]
    public async Task Cells_on_a_bench_run_one_at_a_time_whatever_jobs_says()
    {
        (
            await _rig.RunAsync(
                "bench = 'virtual'\nconstellation = 'qam'\norder = 4\ntest = { runs = 1, symbols = 2000 }\n"
                    + "[grid]\nseed = [1, 2]",
                "--jobs",
                "2"
            )
        ).Succeeded();
        JsonNode[] runs = [.. _rig.Rows.Select(row => Labckf.Manifest(_rig.RunOf(row)))];

        Assert.True(string.CompareOrdinal((string)runs[0]["outcome"]["time"], (string)runs[1]["created"]) <= 0);
    }

    [Fact]
    public async Task A_sweep_that_began_directly_on_a_bench_goes_on_so()
    {
        const string Sweep =
            "bench = 'virtual'\norder = 4\nfinal_test = 'gaussian_only'\nstop.iterations = 1\n"
            + "test = { runs = 1, symbols = 2000 }\n[grid]\n";
        (await _rig.RunAsync(Sweep + "seed = [1]")).Succeeded();
        string first = _rig.RunOf(_rig.Rows[0]);
        JsonNode manifest = Labckf.Manifest(first);
        Assert.NotNull(manifest["training"]["replay"]);
        Assert.True(manifest["settings"].AsObject().Remove("replay"));
        File.WriteAllText(Path.Combine(first, "run.json"), manifest.ToJsonString());

        (await _rig.RunAsync(Sweep + "seed = [1, 2]")).Succeeded();

        Assert.Null(Labckf.Manifest(_rig.RunOf(_rig.Rows[1]))["training"]["replay"]);
    }

    [Fact]
    public async Task A_channel_that_keeps_failing_is_left_alone()
    {
        string dotnet = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        Outcome outcome = await _rig.RunAsync(
            $"channel = 'external'\norder = 4\nexternal.command = ['{dotnet}', 'no-such-program.dll']\n[grid]\n"
                + "seed = [1, 2, 3, 4]"
        );

        Assert.Equal(3, outcome.ExitCode);
        Assert.Equal(["failed", "failed", "failed", "not-started"], _rig.Rows.Select(row => row["status"]));
    }

    [Theory]
    [InlineData("=1+1", "'=1+1")]
    [InlineData(" @SUM(A1)", "' @SUM(A1)")]
    [InlineData("-3 dB;+x", "'-3 dB;'+x")]
    [InlineData("a, \"b\" <script>µ", "a, \"b\" <script>µ")]
    public async Task Names_stay_text_in_the_csv_and_the_page(string name, string stored)
    {
        (
            await _rig.RunAsync(
                Small
                    + $"[grid]\nsnr_db = [-3, 0]\n[[series]]\nname = '{name}'\nconstellation = 'qam'"
                    + "\n[[series]]\nname = 'Trained'"
            )
        ).Succeeded();

        Assert.Equal((stored, "-3"), (_rig.Rows[0]["series"], _rig.Rows[0]["snr_db"]));
        Assert.DoesNotContain(
            "<script>",
            File.ReadAllText(Path.Combine(_rig.Out, "report.html")),
            StringComparison.Ordinal
        );
    }

    // In a process of its own, since Skia writes straight to standard error.
    [Fact]
    public async Task Dashed_curves_are_drawn_without_a_complaint()
    {
        (await _rig.RunAsync(Small + "constellation = 'qam'\n[grid]\nsnr_db = [3, 5]", "--channel", "bps")).Succeeded();
        using var command = new ChildCommand(_rig.Out, "collect .");

        Assert.Equal("", (await command.EndAsync()).Error);
        Assert.Contains(
            "slip-free",
            File.ReadAllText(Path.Combine(_rig.Out, "results-a.svg")),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task The_folder_of_another_sweep_or_of_a_run_is_refused()
    {
        (await _rig.RunAsync(Small)).Succeeded();
        File.WriteAllText(_rig.Folder["other.toml"], Small);

        (await Labckf.RunAsync("sweep", _rig.Folder["other.toml"], "--out", _rig.Out)).AssertRefused(
            "holds the results of"
        );
        (await Labckf.RunAsync("sweep", _rig.Folder["other.toml"], "--out", _rig.RunOf(_rig.Rows[0]))).AssertRefused(
            "that no sweep made"
        );
    }
}
