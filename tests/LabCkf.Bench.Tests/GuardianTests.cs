using LabCkf.Runs;

namespace LabCkf.Bench.Tests;

public class GuardianTests
{
    [PeerFact("linux", "setsid")]
    public async Task It_keeps_the_pc_awake_outlives_a_kill_of_the_process_group_and_tells_the_monitor()
    {
        await using var rig = new Rig();
        File.WriteAllText(rig["systemd-inhibit"], "#!/bin/sh\necho \"$1\" >awake; cat; rm awake\n");
        using var child = ChildCommand.InShell(
            "chmod +x systemd-inhibit; PATH=$PWD:$PATH exec setsid \"$@\"",
            Path.GetDirectoryName(rig.FilePath),
            SafeCommandTests.LongRun
        );
        await child.UntilAsync(() => Labckf.Length(rig["awake"]) > 0 && File.Exists(rig["run/constellation.csv"]));
        var monitor = new RunWatcher(rig["run"], TimeProvider.System);
        string[] Lamps() => [.. monitor.Look().Outputs.Lamps.Select(lamp => lamp.Text)];
        await Labckf.UntilAsync(() => Lamps() is ["Laser on", "Shutter open", "AWG on"]);
        Assert.Contains("sleep", File.ReadAllText(rig["awake"]));

        // It must act on the bench as it was opened.
        File.Delete(rig["bench.toml"]);
        await child.SignalAsync("KILL", toGroup: true);

        await Labckf.UntilAsync(() => !rig.IsGuarded && !File.Exists(rig["awake"]));
        Assert.True(rig.IsSafe);
        await Labckf.UntilAsync(() => Lamps() is ["Laser off", "Shutter closed", "AWG off"]);
        RunView view = monitor.Look();
        Assert.Equal(("Died", false), (view.Progress.Headline, view.Outputs.IsAlarm));
        Assert.Contains("guardian made it safe", view.Outputs.Notice);
        Assert.Empty(Directory.GetFiles(rig["locks"], "*.unsafe"));
    }

    [PeerFact("linux", "sh")]
    public async Task In_4_GB_of_address_space_a_test_runs_and_an_abort_leaves_the_light_off()
    {
        await using var rig = new Rig();
        using var child = ChildCommand.InShell(
            "ulimit -v 4000000; ulimit -c 0; exec \"$@\"",
            Path.GetDirectoryName(rig.FilePath),
            "evaluate qam --order 16 --runs 200 --symbols 10000000 --bench bench.toml"
        );
        int captures = 0;
        rig.Bench.Scope.Scope.Arming = () => captures++;
        await child.UntilAsync(() => captures > 8);
        Assert.False(rig.IsSafe);

        // .NET outlives the first, which is why abort() raises the signal twice.
        for (int sent = 0; sent < 1000 && !child.HasExited; sent++)
        {
            await child.SignalAsync("ABRT");
            await Task.Delay(100);
        }

        Assert.Equal(128 + 6, (await child.EndAsync()).ExitCode);
        await Labckf.UntilAsync(() => !rig.IsGuarded);
        Assert.True(rig.IsSafe);
    }

    [Fact]
    public async Task A_users_program_has_one_which_outlives_a_kill_of_the_tree_and_notes_what_it_could_not_reach()
    {
        await using var rig = new Rig();
        using var program = new ChildCommand("LibraryExamples.dll", rig[""], ["loss", rig.FilePath]);
        await program.UntilAsync(() => rig.Bench.Attenuator.Attenuator.IsOpen);
        rig.Bench.Attenuator.Dispose();

        program.Kill(withItsChildren: true);

        await Labckf.UntilAsync(() => !rig.IsGuarded);
        Assert.False(rig.Bench.Laser.Laser.IsOn);
        var locks = new LockFolder(rig["locks"]);
        Assert.All(await LockStems.OfAsync(BenchFile.Load(rig.FilePath).Settings.Awg, default), stem =>
            Assert.Equal("attenuator", Assert.Single(UnsafeNote.Read(locks, stem).Live).Role)
        );
    }

    [Fact]
    public async Task No_instrument_is_contacted_while_a_guardian_holds_the_bench()
    {
        await using var rig = new Rig();
        string stem = (await LockStems.OfAsync(BenchFile.Load(rig.FilePath).Settings.Laser, default)).First();
        Task opening;
        using (new LockFolder(rig["locks"]).TryHold(stem, LockFile.Guard))
        {
            opening = rig.OpenAsync();
            await Labckf.UntilAsync(() => rig.Events("note").Length > 0 || opening.IsCompleted);
            Assert.All(rig.Bench.Instruments, instrument => Assert.Empty(instrument.Commands));
        }

        await opening;
        Assert.True(rig.Bench.Laser.Laser.IsOn);
    }
}
