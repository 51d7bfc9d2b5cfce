namespace LabCkf.Bench.Tests;

/// <summary>A bench file that chooses examples/ni-visa, here compiled against its stand-in.</summary>
public class VisaTransportTests
{
    private const string Assembly = "LabCkf.NiVisa.StandIn.dll";

    [PeerFact("linux", "sh")]
    public async Task A_run_and_then_its_guardian_reach_the_laser_through_it()
    {
        await using var rig = new Rig();
        Choose(rig);
        Directory.CreateDirectory(rig["ni-visa"]);
        File.Copy(Path.Combine(AppContext.BaseDirectory, Assembly), rig[$"ni-visa/{Assembly}"]);

        // Nothing but the stand-in knows this address.
        rig.Set("laser", $"address = \"USB0::1::2::{rig.Bench.Laser.Port}::INSTR\"");
        using var child = ChildCommand.InShell(
            "exec \"$@\"",
            Path.GetDirectoryName(rig.FilePath),
            SafeCommandTests.LongRun
        );
        await child.UntilAsync(() => rig.Bench.Captures > 0);
        Assert.True(rig.Bench.Laser.Laser.IsOn);

        await child.SignalAsync("KILL");

        await Labckf.UntilAsync(() => !rig.IsGuarded);
        Assert.True(rig.IsSafe);
    }

    [Fact]
    public async Task An_absent_one_stops_a_run_before_any_contact_but_neither_a_dry_run_nor_the_safe_state()
    {
        await using var rig = new Rig();
        Choose(rig);

        (await rig.RunAsync("train")).AssertRefused($"{Assembly}' cannot be loaded: there is no such file");
        Assert.Equal(0, (await Labckf.RunAsync("bench check --dry-run", rig.FilePath)).ExitCode);
        Assert.All(rig.Bench.Instruments, instrument => Assert.Empty(instrument.Commands));

        Assert.Equal(0, (await Labckf.RunAsync("bench safe", rig.FilePath)).ExitCode);
        Assert.NotEmpty(Rig.Settings(rig.Bench.Laser));
    }

    private static void Choose(Rig rig) => rig.Text = $"visa_transport = \"ni-visa/{Assembly}\"\n{rig.Text}";
}
