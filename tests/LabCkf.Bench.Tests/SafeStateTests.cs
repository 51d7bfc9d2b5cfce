namespace LabCkf.Bench.Tests;

public class SafeStateTests
{
    private const string LongRun = "train --order 4 --iterations 100000 --bench bench.toml --out run";

    [PeerTheory("linux")]
    [InlineData("INT")]
    [InlineData("TERM")]
    public async Task A_signal_leaves_the_bench_safe(string signal)
    {
        await using var rig = new Rig();
        using ChildCommand child = await StartTrainingAsync(rig);

        await child.SignalAsync(signal);

        Assert.Equal(130, (await child.EndAsync()).ExitCode);
        Assert.True(rig.IsSafe);
    }

    [Fact]
    public async Task A_second_process_is_kept_out_until_the_first_is_killed_and_then_makes_the_bench_safe_first()
    {
        await using var rig = new Rig();
        using (ChildCommand child = await StartTrainingAsync(rig))
        {
            // The same instruments, spelt another way.
            rig.Text = rig.Text.Replace("TCPIP0::127.0.0.1", "tcpip::LOCALHOST");
            Outcome second = await rig.RunAsync("bench check");

            Assert.Equal(3, second.ExitCode);
            Assert.Matches(@"The AWG at .* is in use by process \d+ of .*bench\.toml", second.Error);
            Assert.True(rig.Bench.Laser.Laser.IsOn && !child.HasExited);
        }

        Assert.False(rig.IsSafe);
        int before = Rig.Settings(rig.Bench.Laser).Length;
        Outcome next = (await rig.RunAsync("evaluate qam --order 4 --runs 1 --symbols 1000")).Succeeded();

        Assert.Contains("was put in its safe state first", next.Error);
        Assert.EndsWith("STAT 0", Rig.Settings(rig.Bench.Laser)[before]);
        Assert.True(rig.IsSafe);
        Assert.DoesNotContain(
            "safe state first",
            (await rig.RunAsync("evaluate qam --order 4 --runs 1 --symbols 1000", "again")).Succeeded().Error
        );
    }

    [Theory]
    [InlineData("TCPIP::192.0.2.7::INSTR", "tcpip0::192.0.2.7::5025::SOCKET", true)]
    [InlineData("TCPIP::192.0.2.7::hislip0::INSTR", "TCPIP1::[::ffff:192.0.2.7]::inst0", true)]
    [InlineData("GPIB::7", "gpib0::7::INSTR", true)]
    [InlineData("TCPIP::192.0.2.7::INSTR", "TCPIP::192.0.2.8::INSTR", false)]
    [InlineData("TCPIP::192.0.2.7::gpib0,5::INSTR", "TCPIP::192.0.2.7::gpib0,6::INSTR", false)]
    public async Task A_lock_follows_the_instrument_and_not_its_spelling(string first, string second, bool same)
    {
        // Taking a lock contacts nothing, and these addresses are reserved for documentation.
        using var folder = new TempFolder();
        using InstrumentLocks holder = new(folder.Root, "a.toml"),
            other = new(folder.Root, "b.toml");
        await holder.TakeAsync(new ScopeSection { Address = first }, default);

        Exception refusal = await Record.ExceptionAsync(() =>
            other.TakeAsync(new ScopeSection { Address = second }, default)
        );

        Assert.Equal(same, refusal is ChannelFailedException);
        holder.Dispose();
        await other.TakeAsync(new ScopeSection { Address = second }, default);
    }

    [Fact]
    public async Task An_instrument_reached_by_another_interface_is_known_by_its_serial_number_and_left_alone()
    {
        await using var rig = new Rig();
        using var holder = new InstrumentLocks(InstrumentLocks.DefaultFolder, "other.toml");
        holder.Take(
            new ScopeSection { Address = "GPIB0::7::INSTR" },
            new("", rig.Bench.Scope.Model, rig.Bench.Scope.Device.SerialNumber, "")
        );

        Outcome outcome = await rig.RunAsync("bench check");

        Assert.Contains("is in use", outcome.Error);
        Assert.Empty(
            Rig.Settings(rig.Bench.Laser)
                .Concat(Rig.Settings(rig.Bench.Awg))
                .Concat(Rig.Settings(rig.Bench.Attenuator))
                .Concat(Rig.Settings(rig.Bench.Scope))
        );
    }

    [Fact]
    public async Task A_step_that_fails_is_said_loudly_and_skips_no_other()
    {
        await using var rig = new Rig();
        await rig.OpenAsync();
        rig.Bench.Attenuator.Dispose();

        var error = await Assert.ThrowsAsync<ChannelFailedException>(rig.CloseAsync);

        Assert.StartsWith("THE BENCH MAY NOT BE SAFE. Could not close the attenuator's shutter (", error.Message);
        Assert.False(rig.Bench.Laser.Laser.IsOn || rig.Bench.Awg.Awg.IsOutputOn(1));
    }

    [Fact]
    public async Task An_instrument_that_cannot_be_opened_does_not_keep_the_others_from_their_safe_state()
    {
        await using Rig rig = new Rig().Set("safe_state", "laser_off = false", "close_shutter = false");
        await rig.OpenAsync();
        await rig.CloseAsync();
        rig.Bench.Awg.Dispose();

        Outcome outcome = await rig.Set("safe_state", "laser_off = true", "close_shutter = true").RunAsync("train");

        Assert.Equal(3, outcome.ExitCode);
        Assert.Matches(
            "Cannot open the AWG: .* THE BENCH MAY NOT BE SAFE. Could not switch the AWG's outputs off",
            outcome.Error
        );
        Assert.True(rig.IsSafe);
    }

    [Fact]
    public async Task Swapped_addresses_are_refused_even_where_the_file_names_the_models()
    {
        await using var rig = new Rig();
        rig.Set("awg", $"address = \"{rig.Bench.Attenuator.Resource}\"")
            .Set("attenuator", $"address = \"{rig.Bench.Awg.Resource}\"");

        Outcome outcome = await rig.RunAsync("train");

        outcome.AssertRefused("is the N7764A, which is");
        Assert.Empty(Rig.Settings(rig.Bench.Awg).Concat(Rig.Settings(rig.Bench.Attenuator)));
    }

    private static async Task<ChildCommand> StartTrainingAsync(Rig rig)
    {
        var child = new ChildCommand(Path.GetDirectoryName(rig.FilePath), LongRun);
        await child.UntilAsync(() => File.Exists(Path.Combine(rig["run"], "constellation.csv")));
        Assert.False(rig.IsSafe);
        return child;
    }
}
