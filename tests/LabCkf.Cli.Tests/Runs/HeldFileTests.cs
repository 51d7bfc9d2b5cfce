using System.Text.Json.Nodes;
using LabCkf.Files;

namespace LabCkf.Cli.Tests;

/// <summary>Renames fail here as they do on Windows, where another program has one of the two files open.</summary>
public sealed class HeldFileTests : IDisposable
{
    private const string Train = $"train {Labckf.Small} --iterations 6 --out";

    private readonly TempFolder _folder = new();

    private string Run => _folder["run"];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("constellation.csv")]
    [InlineData("run.json")]
    public async Task A_file_held_to_the_end_earns_a_warning_and_is_written_by_resume(string name)
    {
        (await Labckf.RunAsync(Train, _folder["free"])).Succeeded();
        Hold(name, () => true);

        Outcome held = (await Labckf.RunAsync(Train, Run)).Succeeded();

        Assert.Contains($"{name} is OUT OF DATE", held.Error, StringComparison.Ordinal);
        Assert.Contains(
            name,
            (string)Assert.Single(Labckf.Events(Run, "warning"))["message"],
            StringComparison.Ordinal
        );
        Assert.Contains("already complete", (await Labckf.RunAsync("resume", Run)).Succeeded().Error);
        BlockedFile.BeforeRename.Value = null;
        Assert.DoesNotContain("Warning", (await Labckf.RunAsync("resume", Run)).Succeeded().Error);
        Labckf.AssertSameRun(_folder["free"], Run);
        Assert.Empty(AtomicFile.Deferred(Run));
    }

    [Fact]
    public async Task A_file_that_is_let_go_is_written_within_the_run()
    {
        Hold("constellation.csv", () => !File.Exists(_folder["run/decoder.bin"]));

        Outcome outcome = (await Labckf.RunAsync(Train, Run)).Succeeded();

        Assert.Matches(
            "(?s)constellation.csv is open in another program.*constellation.csv is up to date",
            outcome.Error
        );
        Assert.DoesNotContain("OUT OF DATE", outcome.Error, StringComparison.Ordinal);
        Assert.Empty(AtomicFile.Deferred(Run));
    }

    [Fact]
    public async Task A_tracker_goes_on_promoting_while_its_points_are_held()
    {
        Hold("constellation.csv", () => true);

        JsonNode json = (await Labckf.RunAsync($"track qam {Labckf.Small} --iterations 100 --json --out", Run)).Json;

        int promotion = (int)json["tracking"]["promotion"];
        Assert.True(promotion > 0 && AtomicFile.Deferred(Run).Length == 1);
        BlockedFile.BeforeRename.Value = null;
        (await Labckf.RunAsync("resume", Run)).Succeeded();
        Assert.Equal(File.ReadAllText(_folder[$"run/promotions/{promotion:D6}.csv"]), Labckf.Constellation(Run));
    }

    [Fact]
    public async Task Our_own_commands_read_the_newest_points_and_not_the_held_ones()
    {
        AtomicFile.WriteText(_folder["points.csv"], ConstellationCsv.Format(Qam.Create(4)));
        Hold("points.csv", () => true);

        Assert.False(AtomicFile.WriteTextOrDefer(_folder["points.csv"], ConstellationCsv.Format(Qam.Create(8))));
        Assert.False(AtomicFile.WriteTextOrDefer(_folder["points.csv"], ConstellationCsv.Format(Qam.Create(16))));

        Assert.Equal(ConstellationCsv.Format(Qam.Create(4)), File.ReadAllText(_folder["points.csv"]));
        Outcome scored = await Labckf.RunAsync("evaluate --runs 1 --symbols 100 --json", _folder["points.csv"]);
        Assert.Equal(16, (int)scored.Json["settings"]["order"]);
    }

    [Fact]
    public void A_scanner_that_holds_a_new_file_is_waited_out()
    {
        int tries = 0;
        BlockedFile.BeforeRename.Value = (_, _) =>
        {
            if (++tries < 15)
            {
                throw new IOException("Being scanned.", BlockedFile.SharingViolation);
            }
        };

        Assert.True(AtomicFile.WriteTextOrDefer(_folder["new.txt"], "whole"));

        Assert.Equal(("whole", 15), (File.ReadAllText(_folder["new.txt"]), tries));
    }

    [Fact]
    public async Task A_sweep_whose_table_is_held_ends_well_and_collect_writes_it()
    {
        const string Sweep = "channel = 'awgn'\norder = 4\nfinal_test = 'gaussian-only'\n[grid]\nsnr_db = ";
        string[] small = ["--iterations", "1", "--runs", "1", "--symbols", "100"];
        using var rig = new SweepRig();
        (await rig.RunAsync(Sweep + "[3]", small)).Succeeded();
        Hold("results.csv", () => true);

        Outcome held = (await rig.RunAsync(Sweep + "[3, 4]", small)).Succeeded();

        Assert.Contains("results.csv is OUT OF DATE", held.Error, StringComparison.Ordinal);
        Assert.Single(rig.Rows);
        BlockedFile.BeforeRename.Value = null;
        (await Labckf.RunAsync("collect", rig.Out)).Succeeded();
        Assert.Equal(2, rig.Rows.Length);
    }

    private static void Hold(string name, Func<bool> isHeld) =>
        BlockedFile.BeforeRename.Value = (_, to) =>
        {
            if (Path.GetFileName(to) == name && File.Exists(to) && isHeld())
            {
                throw new UnauthorizedAccessException("Access to the path is denied.");
            }
        };
}
