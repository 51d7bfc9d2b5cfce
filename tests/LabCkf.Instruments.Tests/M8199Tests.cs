using LabCkf.VirtualBench;

namespace LabCkf.Instruments.Tests;

/// <summary>What Keysight's IQTools guards against, one case each.</summary>
public sealed class M8199Tests
{
    [Theory]
    [InlineData("M8199A", false, new[] { 1, 2, 3, 4 }, 128e9, 256)]
    [InlineData("M8199A", true, new[] { 1, 3 }, 128e9, 256)]
    [InlineData("M8199A_ILV", false, new[] { 1, 2, 3, 4 }, 256e9, 512)]
    [InlineData("M8199A_ILV", true, new[] { 1, 3 }, 256e9, 512)]
    [InlineData("M8199B", false, new[] { 1, 2, 3, 4 }, 256e9, 512)]
    [InlineData("M8199B", true, new[] { 1, 3 }, 224e9, 512)]
    public async Task Licences_and_interleaving_set_the_limits_and_every_output_plays_its_own_waveform(
        string model,
        bool hasLeastOptions,
        int[] outputs,
        double topRateHz,
        int granularity
    )
    {
        await using Rig<IAwg> rig = await OpenAsync(model, new() { M8199HasLeastOptions = hasLeastOptions });
        AwgCapabilities limits = rig.Driver.Capabilities;

        await PlayAsync(rig);

        Assert.Equal(outputs, limits.Outputs);
        Assert.Equal((topRateHz, granularity), (limits.SampleRatesHz.Single().Max, limits.Granularity));
        Assert.All(outputs, output => Assert.Equal(output / 8.0, rig.Virtual.Awg.Output(output).Samples[0], 0.004));
        await rig.Driver.StopAsync(default);
        Assert.DoesNotContain(outputs, rig.Virtual.Awg.IsOutputOn);
    }

    [Fact]
    public async Task Playing_waits_for_a_slow_start_and_tries_a_failed_one_again()
    {
        await using Rig<IAwg> rig = await OpenAsync(
            "M8199B",
            new() { M8199FailingStarts = 3, M8199PollsUntilRunning = 4 }
        );
        await PlayAsync(rig);
        Assert.NotNull(rig.Virtual.Awg.Output(4));
    }

    [Fact]
    public async Task A_start_that_keeps_failing_is_reported()
    {
        await using Rig<IAwg> rig = await OpenAsync("M8199B", new() { M8199FailingStarts = 4 });
        var error = await Assert.ThrowsAsync<InstrumentErrorException>(() => PlayAsync(rig));
        Assert.Contains("a module did not start", error.Message);
    }

    [Fact]
    public async Task A_missing_clock_is_named_at_once()
    {
        await using Rig<IAwg> rig = await OpenAsync("M8199A", new() { M8199LacksClock = true });
        var error = await Assert.ThrowsAsync<InstrumentErrorException>(() => PlayAsync(rig));
        Assert.Contains("gets no clock", error.Message);
        Assert.Single(rig.Virtual.Commands, command => command.StartsWith(":INIT", StringComparison.Ordinal));
    }

    [Fact]
    public async Task The_clock_is_left_alone_unless_the_rate_changes()
    {
        await using Rig<IAwg> rig = await OpenAsync("M8199B", new());
        await PlayAsync(rig);
        await PlayAsync(rig);
        Assert.Single(rig.Virtual.Commands, command => command.StartsWith(":FREQ ", StringComparison.Ordinal));
    }

    [Fact]
    public async Task On_an_external_clock_the_only_rate_is_the_one_that_is_set_and_the_second_module_follows()
    {
        await using Rig<IAwg> rig = await OpenAsync("M8199A_ILV", new() { M8199HasExternalClock = true });
        await PlayAsync(rig);
        Assert.Equal([new(224e9, 224e9)], rig.Driver.Capabilities.SampleRatesHz);
        Assert.Equal(224e9, rig.Virtual.Awg.Output(4).SampleRateHz);
    }

    [Fact]
    public async Task An_offset_left_on_a_DC_coupled_output_is_removed()
    {
        await using Rig<IAwg> rig = await OpenAsync("M8199A", new());
        rig.AtFrontPanel("OUTP:COUP 'M2.DataOut2',DC;:VOLT:OFFS 'M2.DataOut2',2");
        await PlayAsync(rig);
        Assert.Equal(0, rig.Virtual.Awg.Output(2).OffsetV);
    }

    [Fact]
    public async Task An_amplitude_that_the_module_refuses_switches_nothing_on()
    {
        await using Rig<IAwg> rig = await OpenAsync("M8199B", new());
        await Assert.ThrowsAsync<ValueRefusedException>(() => rig.Driver.ConfigureAsync(new([1], 224e9, 0.1), default));
        Assert.Empty(await rig.Driver.ReadOutputsOnAsync(default));
    }

    [Theory]
    [InlineData(true, "1.5.20.1", "one-time calibration")]
    [InlineData(false, "1.2.60.0", "Install 1.2.75 or later")]
    public async Task An_M8199A_that_is_not_ready_is_refused_and_can_still_be_made_safe(
        bool isUncalibrated,
        string software,
        string message
    )
    {
        await using Rig<IAwg> rig = await OpenAsync(
            "M8199A",
            new() { M8199IsUncalibrated = isUncalibrated, M8199ASoftware = software }
        );
        Assert.Contains(message, (await Assert.ThrowsAsync<InstrumentSetupException>(() => PlayAsync(rig))).Message);

        rig.AtFrontPanel("OUTP 'M2.DataOut3',ON");
        await rig.Driver.StopAsync(default);
        Assert.False(rig.Virtual.Awg.IsOutputOn(3));
    }

    [Fact]
    public async Task The_global_switch_does_not_release_another_generator()
    {
        await using Rig<IAwg> rig = await OpenAsync("M8199B", new() { M8070HoldsBert = true });
        rig.AtFrontPanel("OUTP 'M5.DataOut1',ON");

        var error = await Assert.ThrowsAsync<InstrumentSetupException>(() => PlayAsync(rig));

        Assert.Contains("M5.DataOut1 is on", error.Message);
        Assert.False(((VirtualM8199)rig.Virtual.Awg).IsBertLive);
        rig.AtFrontPanel("OUTP 'M5.DataOut1',OFF");
        await PlayAsync(rig);
        Assert.NotNull(rig.Virtual.Awg.Output(1));
    }

    private static Task<Rig<IAwg>> OpenAsync(string model, VirtualQuirks quirks) =>
        Rig<IAwg>.OpenAsync($"{model} Socket", quirks: quirks);

    private static async Task PlayAsync(Rig<IAwg> rig)
    {
        AwgCapabilities limits = rig.Driver.Capabilities;
        await rig.Driver.ConfigureAsync(new(limits.Outputs, limits.SampleRatesHz[0].Max, 0.4), default);
        await rig.Driver.PlayAsync(
            [.. limits.Outputs.Select(output => Enumerable.Repeat(output / 8f, 1024).ToArray())],
            default
        );
    }
}
