using System.Text.Json.Nodes;
using LabCkf.Files;
using LabCkf.Numerics;
using LabCkf.Runs;

namespace LabCkf.Cli.Tests;

/// <summary>The run that each broken one must end up equal to. It is long enough to be caught in the middle.</summary>
public sealed class UnbrokenRun : IAsyncLifetime, IDisposable
{
    public const string Train = "train --order 8 --snr 9 --iterations 60 --runs 4 --symbols 50000 --out";

    private readonly TempFolder _folder = new();

    public string Root => _folder.Root;

    public async Task InitializeAsync() => (await Labckf.RunAsync(Train, Root)).Succeeded();

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose() => _folder.Dispose();
}

public sealed class ResumeTests(UnbrokenRun unbroken) : IClassFixture<UnbrokenRun>, IDisposable
{
    private readonly TempFolder _folder = new();

    private string Run => _folder["run"];

    private long LoggedBytes => Labckf.Length(_folder["run/events.jsonl"]);

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_run_killed_again_and_again_ends_as_the_unbroken_one(bool fromCheckpoint)
    {
        if (fromCheckpoint)
        {
            await StopPartWayAsync(unbroken.Root, iterations: 5);
        }

        var random = new SeededRandom(5);
        long whole = Labckf.Length(Path.Combine(unbroken.Root, "events.jsonl"));
        Func<bool> Logged(double share) => () => LoggedBytes > share * whole;
        Func<bool> Exists(string name) => () => File.Exists(Path.Combine(Run, name));
        Func<bool>[] moments = fromCheckpoint
            ?
            [
                Logged(0.1 + (0.4 * random.NextDouble())),
                Logged(0.5 + (0.4 * random.NextDouble())),
                Exists("received.csv"),
            ]
            : [Exists("run.json"), Logged(0.8 * random.NextDouble()), Exists("checkpoint.bin"), Exists("decoder.bin")];
        foreach (Func<bool> moment in moments)
        {
            // A second thread count, too, must change nothing.
            using var child = new ChildCommand(
                _folder.Root,
                Directory.Exists(Run) ? "resume run" : $"{UnbrokenRun.Train} run",
                ("DOTNET_PROCESSOR_COUNT", "3")
            );
            await child.UntilAsync(moment);
        }

        await AssertResumesAsync();
    }

    [PeerTheory("linux")]
    [InlineData("INT")]
    [InlineData("TERM")]
    public async Task A_signal_saves_the_run_which_no_second_process_can_drive_meanwhile(string signal)
    {
        using var child = new ChildCommand(_folder.Root, $"train {Labckf.Small} --iterations 10000000 --out run");
        await child.UntilAsync(() => LoggedBytes > 1000);
        (await Labckf.RunAsync("resume", Run)).AssertRefused("in use by another labckf");

        await child.SignalAsync(signal);
        Outcome outcome = await child.EndAsync();

        Assert.Equal((130, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains("labckf resume run", outcome.Error, StringComparison.Ordinal);
        Assert.Equal("interrupted", (string)Labckf.Manifest(Run)["outcome"]["status"]);
        Assert.Equal(Labckf.Events(Run, "iteration").Length, (int)Labckf.Manifest(Run)["training"]["iterations"]);
    }

    // A write to /dev/full fails with the real ENOSPC.
    [PeerTheory("linux")]
    [InlineData("checkpoint.bin")]
    [InlineData("constellation.csv")]
    [InlineData("decoder.bin")]
    [InlineData("received.csv")]
    [InlineData("report.html")]
    public async Task A_full_disk_at_any_stage_leaves_a_run_that_resumes(string file)
    {
        await StopPartWayAsync(unbroken.Root, iterations: 50);
        byte[] checkpoint = File.ReadAllBytes(_folder["run/checkpoint.bin"]);
        File.CreateSymbolicLink(Path.Combine(Run, file + ".tmp"), "/dev/full");

        Outcome outcome = await Labckf.RunAsync("resume", Run);

        Assert.Equal(1, outcome.ExitCode);
        Assert.Contains($"{file}: the disk is full", outcome.Error, StringComparison.Ordinal);
        Assert.Equal(
            file == "checkpoint.bin",
            checkpoint.SequenceEqual(File.ReadAllBytes(_folder["run/checkpoint.bin"]))
        );
        await AssertResumesAsync();
    }

    [Fact]
    public async Task A_torn_last_line_and_a_half_written_checkpoint_are_ignored()
    {
        await StopPartWayAsync(unbroken.Root, iterations: 50);
        File.AppendAllText(_folder["run/events.jsonl"], "{\"kind\":\"iteration\",\"iteration\":59,\"ra");
        File.WriteAllText(_folder["run/checkpoint.bin.tmp"], "LABCKF");

        await AssertResumesAsync();
    }

    [Fact]
    public async Task A_damaged_checkpoint_is_refused_and_removing_it_starts_again()
    {
        await StopPartWayAsync(unbroken.Root, iterations: 50);
        byte[] bytes = File.ReadAllBytes(_folder["run/checkpoint.bin"]);
        bytes[bytes.Length / 2] ^= 1;
        File.WriteAllBytes(_folder["run/checkpoint.bin"], bytes);

        Outcome outcome = await Labckf.RunAsync("resume", Run);

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("checksum is wrong", outcome.Error, StringComparison.Ordinal);
        File.Delete(_folder["run/checkpoint.bin"]);
        await AssertResumesAsync();
    }

    [Theory]
    [InlineData("ckf --receiver network")]
    [InlineData("ckf-joint")]
    [InlineData("backprop")]
    [InlineData("spsa")]
    [InlineData("reinforce")]
    public async Task Every_method_resumes_to_its_unbroken_result(string method)
    {
        (
            await Labckf.RunAsync($"train {Labckf.Small} --method {method} --iterations 40 --out", _folder["whole"])
        ).Succeeded();
        await StopPartWayAsync(_folder["whole"], iterations: 17);

        (await Labckf.RunAsync("resume", Run)).Succeeded();

        Labckf.AssertSameRun(_folder["whole"], Run);
    }

    [Fact]
    public async Task A_complete_run_is_shown_and_left_as_it_is()
    {
        Labckf.CopyFolder(unbroken.Root, Run);

        JsonNode json = (await Labckf.RunAsync("resume --json", Run)).Json;

        Assert.Equal((double)Labckf.Manifest(Run)["results"]["mi"]["mean"], (double)json["mi"]["mean"]);
        Assert.All(Directory.GetFiles(unbroken.Root), file =>
            Assert.Equal(File.ReadAllBytes(file), File.ReadAllBytes(Path.Combine(Run, Path.GetFileName(file))))
        );
    }

    [Theory]
    [InlineData("\"format_version\": 1", "\"format_version\": 2", "Use a newer LabCkf")]
    [InlineData("\"settings\": {", "\"settings\": [", "is damaged")]
    [InlineData("\"order\": 8", "\"order\": 1", "run.json: 'order' must be")]
    public async Task A_newer_or_damaged_manifest_is_refused(string from, string to, string saying)
    {
        Labckf.CopyFolder(unbroken.Root, Run);
        File.WriteAllText(
            _folder["run/run.json"],
            File.ReadAllText(_folder["run/run.json"]).Replace(from, to, StringComparison.Ordinal)
        );

        (await Labckf.RunAsync("resume", Run)).AssertRefused(saying);
        (await Labckf.RunAsync("evaluate", Run)).AssertRefused(saying);
    }

    [Theory]
    [InlineData("--objective gmi --symmetry 2 --max-papr 2", 1)]
    [InlineData("--objective gmi --symmetry 4", 4)]
    public async Task Labels_and_constraints_carry_over_a_stop(string shaping, int stopAfter)
    {
        File.WriteAllText(_folder["e.toml"], "final_test = 'gaussian-only'");
        (
            await Labckf.RunAsync(
                $"train --order 16 --snr 8 --iterations 7 --runs 2 --symbols 2000 {shaping} --out",
                _folder["whole"],
                _folder["e.toml"]
            )
        ).Succeeded();
        await StopPartWayAsync(_folder["whole"], stopAfter);

        (await Labckf.RunAsync("resume", Run)).Succeeded();

        Labckf.AssertSameRun(_folder["whole"], Run);
    }

    // The folder as a stop part-way leaves it, made without depending on timing.
    private async Task StopPartWayAsync(string like, int iterations)
    {
        JsonObject settings = RunManifest.Read(like).Settings;
        Experiment experiment = SettingsFile.Experiment(settings, "run.json");
        var terminal = new Terminal(TextWriter.Null, TextWriter.Null);
        using var run = RunFolder.Create(
            Run,
            RunManifest.New("train", "", (JsonObject)settings.DeepClone()),
            TimeProvider.System
        );
        await using IChannelHost host = await experiment.Opener(terminal.Context)(terminal.Report, null, default);
        var trainer = new StoppingTrainer(experiment.CreateTrainer(host.Channel.Capabilities), iterations);

        await Assert.ThrowsAsync<OperationCanceledException>(() =>
            new TrainingJob(trainer, host, experiment.Stop, run, terminal, TimeProvider.System).RunAsync(default)
        );
        Assert.Equal(iterations, run.Manifest.Training.Iterations);
    }

    private async Task AssertResumesAsync()
    {
        (await Labckf.RunAsync("resume", Run)).Succeeded();
        Labckf.AssertSameRun(unbroken.Root, Run);
    }

    private sealed class StoppingTrainer(ITrainer inner, int stopAt) : ITrainer
    {
        public TrainerPlan Plan => inner.Plan;

        public Constellation Constellation => inner.Constellation;

        public Step<IterationResult> Iterate(int iteration, int plannedIterations, CancellationToken cancellation) =>
            iteration == stopAt
                ? throw new OperationCanceledException()
                : inner.Iterate(iteration, plannedIterations, cancellation);

        public void Save(BinaryWriter writer) => inner.Save(writer);

        public void Load(BinaryReader reader) => inner.Load(reader);
    }
}
