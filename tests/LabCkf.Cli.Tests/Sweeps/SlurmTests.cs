using System.Diagnostics;
using System.Text.Json.Nodes;

namespace LabCkf.Cli.Tests;

/// <summary>Against a real Slurm, which tests/slurm/with-slurm starts for the length of the test.</summary>
public sealed class SlurmTests
{
    // Four trainings for an array of three tasks. The first is long enough to be pre-empted.
    private const string Sweep =
        "winner = 'mi'\n"
        + SweepRig.Small
        + """
            ckf = { probe_pairs = 2, frame_symbols = 256 }

            [[series]]
            name = "$(touch made) `touch made`"
            snr_db = 3
            stop.iterations = 12000

            [[series]]
            name = "Short"
            grid.snr_db = [1, 2, 6]
            cross = [{ name = "BPS", channel = "bps" }]
            """;

    [PeerFact("linux", "sbatch", "munge")]
    public async Task A_sweep_on_Slurm_survives_a_requeue_and_equals_the_local_one()
    {
        using var local = new SweepRig();
        (await local.RunAsync(Sweep)).Succeeded();
        using var scratch = new TempFolder();
        string awkward = Directory
            .CreateDirectory(scratch["it's \"50%a\" $(touch made); `touch made` é\n#SBATCH --hold"])
            .FullName;
        File.WriteAllText(Path.Combine(awkward, "sweep.toml"), Sweep);
        string folder = Path.Combine(awkward, "runs", "sweep");
        await using var slurm = await Cluster.StartAsync();
        async Task<Outcome> LabckfAsync(string words)
        {
            using var command = new ChildCommand(awkward, words, ("SLURM_CONF", slurm.Conf));
            return await command.EndAsync();
        }

        (await LabckfAsync("sweep sweep.toml --slurm --partition absent")).AssertRefused("invalid partition");
        Assert.False(Path.Exists(folder));

        string array = (string)
            (await LabckfAsync("sweep sweep.toml --slurm --partition other --time 7 --memory 900M --json")).Json[
                "jobs"
            ][0];
        string preempted = Path.Combine(folder, local.Rows[0]["run"]);
        await Labckf.UntilAsync(() => Labckf.Length(Path.Combine(preempted, "events.jsonl")) > 0);
        await slurm.RunAsync("scontrol", "requeuehold", $"{array}_0");
        Assert.Equal(
            "other 7:00 900M",
            await slurm.RunAsync("squeue", "--noheader", $"--jobs={array}_0", "--format=%P %l %m")
        );

        JsonNode waiting = (await LabckfAsync("collect runs/sweep --json")).Json;
        Assert.InRange((int)waiting["cells"]["unfinished"], 1, 3);
        Assert.InRange((int)waiting["slurm"]["pending"], 1, 4);
        (await LabckfAsync("sweep sweep.toml --slurm")).AssertRefused("Slurm still has jobs");

        await slurm.UntilAsync("PENDING", "--noheader", $"--jobs={array}_0", "--format=%T");
        Assert.InRange((int)Labckf.Manifest(preempted)["training"]["iterations"], 1, 11999);
        await slurm.RunAsync("scontrol", "update", $"JobId={array}_0", "StartTime=now");
        await slurm.RunAsync("scontrol", "release", $"{array}_0");
        await slurm.UntilAsync("", "--noheader");

        static string[] Table(string path) =>
            [
                .. SweepRig
                    .ReadCsv(path)
                    .Select(row => string.Join('|', row.Where(field => field.Key != "training_seconds"))),
            ];
        Assert.Equal(Table(Path.Combine(local.Out, "results.csv")), Table(Path.Combine(folder, "results.csv")));
        Assert.Single(Labckf.Events(preempted, "resume"));
        Labckf.AssertSameRun(local.RunOf(local.Rows[0]), preempted);
        Assert.Equal(4, Directory.GetFiles(Path.Combine(folder, "slurm", "1"), "*.log").Length);
        Assert.Empty(Directory.GetFiles(scratch.Root, "made", SearchOption.AllDirectories));
    }

    private sealed class Cluster(Process script, string conf) : IAsyncDisposable
    {
        public string Conf => conf;

        public static async Task<Cluster> StartAsync()
        {
            string[] arguments =
            [
                Path.Combine(Repository.Root, "tests", "slurm", "with-slurm"),
                "sh",
                "-c",
                "echo \"$SLURM_CONF\"; cat",
            ];
            Process script = Process.Start(
                new ProcessStartInfo("bash", arguments)
                {
                    RedirectStandardInput = true,
                    RedirectStandardOutput = true,
                    Environment = { ["MAX_ARRAY_SIZE"] = "3" },
                }
            );
            return new Cluster(
                script,
                await script.StandardOutput.ReadLineAsync()
                    ?? throw new InvalidOperationException(
                        "Slurm did not start. Run tests/slurm/with-slurm sinfo to see why."
                    )
            );
        }

        public async Task<string> RunAsync(string program, params string[] arguments)
        {
            using Process process = Process.Start(
                new ProcessStartInfo(program, arguments)
                {
                    RedirectStandardOutput = true,
                    Environment = { ["SLURM_CONF"] = conf },
                }
            );
            string output = await process.StandardOutput.ReadToEndAsync();
            await process.WaitForExitAsync();
            Assert.Equal(0, process.ExitCode);
            return output.Trim();
        }

        public async Task UntilAsync(string queue, params string[] arguments)
        {
            for (
                long start = Stopwatch.GetTimestamp();
                await RunAsync("squeue", arguments) is var now && now != queue;
                await Task.Delay(300)
            )
            {
                Assert.True(Stopwatch.GetElapsedTime(start) < TimeSpan.FromMinutes(5), $"The queue still holds: {now}");
            }
        }

        public async ValueTask DisposeAsync()
        {
            script.StandardInput.Close();
            await script.WaitForExitAsync();
            script.Dispose();
        }
    }
}
