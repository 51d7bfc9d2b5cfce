using LabCkf.Api;

namespace LabCkf.Bench.Tests;

public sealed class LibraryTests
{
    [Fact]
    public async Task A_program_trains_through_a_bench_file_and_leaves_it_safe()
    {
        await using var rig = new Rig();
        await using (Link link = await BenchLinks.OpenAsync(rig.FilePath, log: _ => { }))
        {
            TrainingResult result = await new Training { Order = 16, Iterations = 2 }.RunAsync(link);
            MeasuredRate rate = await link.ScoreAsync(result.Points, runs: 2, symbols: 2000);

            Assert.InRange(rate.SlipFreeMeanBits ?? rate.MeanBits, 3.5, 4);
            Assert.False(rig.IsSafe);
        }

        Assert.True(rig.IsSafe);
    }

    [Fact]
    public async Task A_limit_holds_in_the_library_too()
    {
        await using Rig rig = new Rig().Set("awg", "amplitude_vpp = 0.9");

        ArgumentException error = await Assert.ThrowsAsync<ArgumentException>(() => BenchLinks.OpenAsync(rig.FilePath));

        Assert.Contains("max_amplitude_vpp", error.Message, StringComparison.Ordinal);
        Assert.Empty(rig.Bench.Awg.Commands);
    }

    [Fact]
    public async Task The_lab_checks_a_bench_sweeps_its_attenuation_and_leaves_it_safe()
    {
        await using var rig = new Rig();
        var lab = new Lab();
        var sweep = new LabOptions
        {
            Settings =
            {
                ["bench"] = rig.FilePath,
                ["order"] = 16,
                ["attenuations"] = new[] { 10, 14 },
                ["test.runs"] = 1,
                ["test.symbols"] = 2000,
            },
        };

        BenchCheckResult check = await lab.CheckBenchAsync(
            rig.FilePath,
            new() { OutFolder = rig["check"], Settings = { ["order"] = 4 } }
        );
        RunResult swept = await lab.EvaluateAsync("qam", sweep);

        Assert.Null(check.Problem);
        Assert.True(File.Exists(check.Page));
        Assert.Equal([10, 14], swept.AttenuationRows.Select(row => row["attenuation_db"].Value));
        Assert.True(swept.AttenuationRows[0]["snr_db"] > swept.AttenuationRows[1]["snr_db"]);
        Assert.True(rig.IsSafe);
    }

    [PeerTheory("linux")]
    [InlineData("model", "INT", 0)]
    [InlineData("loss", "TERM", 3)]
    [InlineData("lab", "TERM", 3)]
    public async Task A_signal_takes_a_users_program_through_the_safe_state(
        string example,
        string signal,
        int afterUploads
    )
    {
        await using var rig = new Rig();
        using var program = new ChildCommand("LibraryExamples.dll", rig[""], [example, rig.FilePath]);
        await program.UntilAsync(() =>
            rig.Bench.Laser.Laser.IsOn
            && rig.Bench.Awg.Commands.Count(command => command.Contains("INIT:IMM", StringComparison.Ordinal))
                >= afterUploads
        );
        Assert.False(rig.IsSafe);

        await program.SignalAsync(signal);

        Assert.NotEqual(0, (await program.EndAsync()).ExitCode);
        Assert.True(rig.IsSafe);
    }
}
