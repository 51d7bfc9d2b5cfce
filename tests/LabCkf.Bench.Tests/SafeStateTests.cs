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
    public async Task A_second_process_is_kept_out_until_the_first_is_killed_and_its_guardian_is_done()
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

        Outcome next = (await rig.RunAsync("evaluate qam --order 4 --runs 1 --symbols 1000")).Succeeded();

        Assert.DoesNotContain("did not leave them safe", next.Error);
        Assert.Equal([1, 0, 1, 0], Rig.Sent(rig.Bench.Laser, "STAT"));
    }

    [PeerFact("linux")]
    public async Task A_signal_reaches_the_safe_state_and_ends_the_command_while_all_its_output_is_blocked()
    {
        await using var rig = new Rig();
        rig.Text = "wire_log = 'full'\n" + rig.Text;
        const string Block = "mkfifo full; exec 3<>full; dd if=/dev/zero of=full bs=4096 oflag=nonblock";
        string folder = Path.GetDirectoryName(rig.FilePath);
        using var child = ChildCommand.InShell($"{Block}; exec \"$@\" >&3 2>&3", folder, LongRun);
        await child.UntilAsync(() => File.Exists(Path.Combine(rig["run"], "constellation.csv")));
        Assert.False(rig.IsSafe);

        await child.SignalAsync("TERM");

        Assert.Equal(130, (await child.EndAsync()).ExitCode);
        Assert.True(rig.IsSafe);
    }

    [Fact]
    public async Task A_request_to_stop_cuts_the_light_though_the_work_is_stuck_and_lets_nothing_through_after()
    {
        await using var rig = new Rig();
        using var stop = new CancellationTokenSource();
        await using Testbed bench = await Testbed.OpenAsync(BenchFile.Load(rig.FilePath), _ => { }, null, stop.Token);
        await bench.Laser.SetOutputAsync(true, default);

        await stop.CancelAsync();

        await Labckf.UntilAsync(() => rig.IsSafe);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => bench.Laser.SetOutputAsync(true, default));
        Assert.Equal([1, 0], Rig.Sent(rig.Bench.Laser, "STAT"));
    }

    [Fact]
    public async Task A_log_that_blocks_does_not_keep_a_failed_bench_from_its_safe_state()
    {
        await using Rig rig = new Rig().Set("recovery", "retries = 0");
        using var paused = new ManualResetEventSlim();
        List<string> told = [];
        void Log(string line)
        {
            paused.Wait();
            told.Add(line);
        }

        Api.Link link = await Api.BenchLinks.OpenAsync(rig.FilePath, log: Log);
        rig.Bench.Scope.Dispose();

        await Assert.ThrowsAsync<IOException>(() => new Api.Training().RunAsync(link));
        await link.DisposeAsync();

        Assert.True(rig.IsSafe && told.Count == 0);
        paused.Set();
        await Labckf.UntilAsync(() => told.Count > 0);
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
