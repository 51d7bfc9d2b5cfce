using System.Runtime.Versioning;
using System.Text.Json.Nodes;

namespace LabCkf.Cli.Tests;

/// <summary>Against scripts that stand in for Slurm's commands, in the words of Slurm 22.05. Nothing is run.</summary>
[SupportedOSPlatform("linux")]
public sealed class SlurmLimitTests : IDisposable
{
    private const string NineTrainings = SweepRig.Small + "grid.snr_db = [1, 2, 3, 4, 5, 6, 7, 8, 9]\n";

    private const string Sbatch = """
        tasks=1
        [ -z "$SBATCH_ARRAY_INX$SBATCH_WAIT" ] || exit 1
        for word; do case $word in --array=0-*) tasks=$((${word#--array=0-} + 1));; esac; done
        if [ $tasks -gt $ROOM ]; then
            echo "sbatch: error: AssocMaxSubmitJobLimit" >&2
            echo "sbatch: error: Batch job submission failed: Job violates accounting/QOS policy" >&2
            exit 1
        fi
        echo "7${SBATCH_CLUSTERS:+;$SBATCH_CLUSTERS}"
        """;

    // The job shows only on its own cluster, and only with no filter.
    private const string Squeue = """
        cluster=$SLURM_CLUSTERS
        for word; do case $word in --clusters=*) cluster=${word#--clusters=};; esac; done
        [ "$cluster" != "$HOLDER" ] || [ -n "$SQUEUE_PARTITION$SQUEUE_STATES" ] || echo "7 PENDING"
        """;

    private readonly TempFolder _folder = new();

    public SlurmLimitTests()
    {
        File.WriteAllText(_folder["sweep.toml"], NineTrainings);
        Install("sbatch", Sbatch);
        Install("squeue", Squeue);
        Install(
            "scontrol",
            """printf 'MaxArraySize            = 1001\nSchedulerParameters     = %s\n' "$SCHEDULER" """
        );
    }

    public void Dispose() => _folder.Dispose();

    [PeerTheory("linux")]
    [InlineData("", "bf_continue,max_array_tasks=5,defer", "100", 5, "This cluster")]
    [InlineData("", "(null)", "5", 4, "This cluster")]
    [InlineData(" --max-tasks 2", "max_array_tasks=5", "100", 2, "--max-tasks")]
    public async Task The_array_shrinks_to_each_limit_and_loses_no_cell(
        string options,
        string scheduler,
        string room,
        int tasks,
        string cause
    )
    {
        Outcome outcome = await RunAsync(
            $"sweep sweep.toml --slurm --json{options}",
            ("SCHEDULER", scheduler),
            ("ROOM", room)
        );

        Assert.Equal(tasks, (int)outcome.Json["tasks"]);
        Assert.Contains($"{cause} keeps the array to {tasks} tasks", outcome.Error);
        JsonArray dealt = JsonNode.Parse(File.ReadAllText(_folder["runs/sweep/slurm/1/tasks.json"]))["tasks"].AsArray();
        Assert.Equal(tasks, dealt.Count);
        Assert.Equal(
            9,
            dealt.SelectMany(task => task.AsArray()).Select(cell => cell.ToJsonString()).Distinct().Count()
        );
    }

    [PeerFact("linux")]
    public async Task With_no_room_in_the_queue_nothing_is_left_behind()
    {
        (await RunAsync("sweep sweep.toml --slurm", ("ROOM", "0"))).AssertRefused("AssocMaxSubmitJobLimit");
        Assert.False(Path.Exists(_folder["runs/sweep"]));
    }

    [PeerTheory("linux")]
    [InlineData("")]
    [InlineData("north")]
    public async Task No_variable_of_the_user_s_hides_a_queued_job(string cluster)
    {
        (string, string)[] environment =
        [
            ("ROOM", "100"),
            ("HOLDER", cluster),
            ("SBATCH_CLUSTERS", cluster),
            ("SBATCH_ARRAY_INX", "1-3"),
            ("SBATCH_WAIT", "1"),
        ];
        (await RunAsync("sweep sweep.toml --slurm", environment)).Succeeded();

        Outcome again = await RunAsync(
            "sweep sweep.toml --slurm",
            [.. environment, ("SQUEUE_PARTITION", "gpu"), ("SQUEUE_STATES", "R"), ("SLURM_CLUSTERS", "south")]
        );

        again.AssertRefused("Slurm still has jobs");
    }

    private void Install(string program, string script)
    {
        File.WriteAllText(_folder[program], $"#!/bin/sh\n{script.ReplaceLineEndings("\n")}\n");
        File.SetUnixFileMode(_folder[program], UnixFileMode.UserRead | UnixFileMode.UserExecute);
    }

    private async Task<Outcome> RunAsync(string words, params (string, string)[] environment)
    {
        (string, string) path = ("PATH", $"{_folder.Root}:{Environment.GetEnvironmentVariable("PATH")}");
        using var command = new ChildCommand(_folder.Root, words, [path, .. environment]);
        return await command.EndAsync();
    }
}
