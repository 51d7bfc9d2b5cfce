using System.Text.RegularExpressions;

namespace LabCkf.Bench.Tests;

public class SafeCommandTests
{
    internal const string LongRun = "train --order 4 --iterations 100000 --bench bench.toml --out run";

    [Fact]
    public async Task It_sends_the_safe_state_and_nothing_else_and_the_next_command_finds_the_bench_safe()
    {
        await using var rig = new Rig();
        await LeaveLiveAsync(rig);
        (int scope, int meter) = (rig.Bench.Scope.Commands.Count, rig.Bench.PowerMeter.Commands.Count);
        int laser = Rig.Settings(rig.Bench.Laser).Length;

        Outcome outcome = (await SafeAsync(rig)).Succeeded();

        Assert.True(rig.IsSafe);
        Assert.Contains("The laser is off.", outcome.Output);
        Assert.EndsWith("STAT 0", Assert.Single(Rig.Settings(rig.Bench.Laser)[laser..]));
        Assert.Equal((scope, meter), (rig.Bench.Scope.Commands.Count, rig.Bench.PowerMeter.Commands.Count));
        Assert.DoesNotContain("Warning", (await rig.RunAsync("bench check --order 4")).Succeeded().Error);
    }

    [Fact]
    public async Task It_names_what_it_could_not_reach_and_does_the_rest_even_with_no_locks_and_no_wire_log()
    {
        await using var rig = new Rig();
        await LeaveLiveAsync(rig);
        File.WriteAllText(rig["a file"], "");
        InstrumentLocks.DefaultFolder = rig["a file"];
        rig.Text = "wire_log = 'no/such/folder'\n" + rig.Text;
        rig.Set("awg", $"address = \"{rig.Bench.Scope.Resource}\"");

        Outcome outcome = await SafeAsync(rig);

        Assert.Equal(3, outcome.ExitCode);
        Assert.Matches("Could not switch the AWG's outputs off .* No run could be told to stop", outcome.Error);
        Assert.DoesNotContain("AWG", outcome.Output);
        Assert.False(rig.Bench.Laser.Laser.IsOn || rig.Bench.Attenuator.Attenuator.IsOpen);
    }

    [Fact]
    public async Task A_file_with_some_of_the_instruments_never_calls_the_bench_safe_until_the_rest_are()
    {
        await using var rig = new Rig();
        await LeaveLiveAsync(rig);
        string whole = rig.Text;
        rig.Text = Regex.Replace(whole, @"\[laser\]\n(.+\n)*", "");

        Outcome run = (await rig.RunAsync("evaluate qam --order 4 --runs 1 --symbols 1000")).Succeeded();
        Outcome safe = await SafeAsync(rig);

        Assert.DoesNotContain("safe state", run.Error);
        Assert.Equal(3, safe.ExitCode);
        Assert.All([run, safe], outcome =>
            Assert.Contains($"does not list the laser at {rig.Bench.Laser.Resource}", outcome.Error)
        );
        (string part, rig.Text) = (rig.Text, whole);
        (await SafeAsync(rig)).Succeeded();
        Assert.True(rig.IsSafe);
        rig.Text = part;
        (await SafeAsync(rig)).Succeeded();
    }

    [Fact]
    public async Task A_mistyped_address_is_not_remembered_as_an_instrument_left_on()
    {
        await using var rig = new Rig();
        using var stranger = VirtualInstrument.Start("N7764A", VirtualProtocol.Socket);
        rig.Set("awg", $"address = \"{stranger.Resource}\"");
        Assert.Equal(2, (await rig.RunAsync("train")).ExitCode);

        (await SafeAsync(rig.Set("awg", $"address = \"{rig.Bench.Awg.Resource}\""))).Succeeded();
    }

    [Theory]
    [InlineData(null)]
    [InlineData("process 7 of ada, since 2026-01-01 12:00, with bench.toml")]
    public async Task Check_makes_a_bench_that_it_finds_live_safe_and_switches_nothing_on(string? noteOfFirstRelease)
    {
        await using var rig = new Rig();
        await LeaveLiveAsync(rig);
        foreach (string note in noteOfFirstRelease is null ? [] : Directory.GetFiles(rig["locks"], "*.unsafe"))
        {
            File.WriteAllText(note, noteOfFirstRelease);
        }

        Outcome outcome = await rig.RunAsync("bench check");

        Assert.Equal(3, outcome.ExitCode);
        Assert.Contains($"{noteOfFirstRelease}) did not leave them safe", outcome.Error);
        Assert.Single(Rig.Sent(rig.Bench.Laser, "STAT"), 1.0);
        Assert.True(rig.IsSafe);
        Assert.Empty(Directory.GetFiles(rig["locks"], "*.unsafe"));
    }

    [Fact]
    public async Task A_sweep_that_holds_the_bench_stops_and_starts_no_other_cell()
    {
        await using Rig rig = new Rig().Set("laser", "switch_on_again = true");
        File.WriteAllText(
            rig["sweep.toml"],
            "order = 4\nbench = 'bench.toml'\nstop.iterations = 9999\ngrid.seed = [1, 2]\n"
        );
        _ = rig.FilePath;
        Task<Outcome> sweep = Labckf.RunAsync("sweep", rig["sweep.toml"], "--out", rig["out"]);
        await Labckf.UntilAsync(() => rig.Bench.Attenuator.Attenuator.IsOpen || sweep.IsCompleted);

        Outcome safe = (await SafeAsync(rig)).Succeeded();

        Outcome stopped = await sweep;
        Assert.Contains("Stopped by 'labckf bench safe'", stopped.Error);
        Assert.Equal(130, stopped.ExitCode);
        Assert.Contains($"held the bench (process {Environment.ProcessId}", safe.Output);
        Assert.Single(Rig.Sent(rig.Bench.Laser, "STAT"), 1.0);
        Assert.True(rig.IsSafe);
    }

    [Fact]
    public async Task A_request_between_two_cells_keeps_the_next_from_the_bench()
    {
        await using var rig = new Rig();
        StopRequests.HeedFromNow(new AMinuteAgo());
        (await SafeAsync(rig)).Succeeded();

        await Assert.ThrowsAsync<StoppedFromOutsideException>(() => rig.OpenAsync());

        Assert.DoesNotContain(1, Rig.Sent(rig.Bench.Laser, "STAT"));
    }

    [PeerFact("linux")]
    public async Task A_suspended_run_is_made_safe_and_switches_nothing_on_when_it_wakes()
    {
        await using Rig rig = new Rig().Set("laser", "switch_on_again = true");
        using ChildCommand child = await SuspendedRunAsync(rig);

        Outcome safe = (await SafeAsync(rig)).Succeeded();
        Assert.True(rig.IsSafe);
        await child.SignalAsync("CONT");

        // On a PC too busy to reach the instruments in time, the run is ended instead.
        Assert.Equal(safe.Output.Contains("was ended") ? 137 : 130, (await child.EndAsync()).ExitCode);
        Assert.Single(Rig.Sent(rig.Bench.Laser, "STAT"), 1.0);
        Assert.True(rig.IsSafe);
    }

    [PeerFact("linux")]
    public async Task A_suspended_run_that_keeps_an_instrument_out_of_reach_is_ended()
    {
        await using var rig = new Rig();
        using var laser = new OneClientAtATime(rig.Bench.Laser.Port);
        using ChildCommand child = await SuspendedRunAsync(rig.Set("laser", $"address = \"{laser.Resource}\""));

        Outcome safe = await SafeAsync(rig);

        Assert.Contains("was ended", safe.Output);
        await Labckf.UntilAsync(() => child.HasExited && !rig.IsGuarded);
        Assert.True(rig.IsSafe);
    }

    private static Task<Outcome> SafeAsync(Rig rig) => Labckf.RunAsync("bench safe", rig.FilePath);

    /// <summary>As after the PC's restart: the light and the notes are there, but nobody holds the locks.</summary>
    private static async Task LeaveLiveAsync(Rig rig)
    {
        InstrumentLocks.DefaultFolder = rig["old locks"];
        await rig.OpenAsync();
        Directory.CreateDirectory(rig["locks"]);
        foreach (string note in Directory.GetFiles(rig["old locks"], "*.unsafe"))
        {
            File.Copy(note, Path.Combine(rig["locks"], Path.GetFileName(note)));
        }
    }

    private static async Task<ChildCommand> SuspendedRunAsync(Rig rig)
    {
        var child = new ChildCommand(Path.GetDirectoryName(rig.FilePath), LongRun);
        await child.UntilAsync(() => rig.Bench.Attenuator.Attenuator.IsOpen);
        await child.SignalAsync("STOP");
        return child;
    }

    private sealed class AMinuteAgo : TimeProvider
    {
        public override DateTimeOffset GetUtcNow() => base.GetUtcNow().AddMinutes(-1);
    }
}
