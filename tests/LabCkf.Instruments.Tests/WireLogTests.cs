using LabCkf.VirtualBench;

namespace LabCkf.Instruments.Tests;

public sealed class WireLogTests
{
    [Fact]
    public async Task A_shared_log_with_blocks_and_a_fault_replays_to_the_same_results()
    {
        using var folder = new TempFolder();
        using VirtualInstrument awg = VirtualInstrument.Start("M8195A"),
            scope = VirtualInstrument.Start("WM830ZI");
        LinkOptions link = Wire.Patient with { Retries = 1 };
        float[] recorded;
        using (WireLog log = WireLog.AppendTo(folder["wire.log"]))
        {
            var options = new InstrumentOptions { Link = link with { WireLog = log } };
            await PlayAsync(await DriverCatalog.BuiltIn.OpenAsync<IAwg>(awg.Resource, options, default), 0.5f);
            scope.Inject(VirtualFault.DroppedConnection, "WF?");
            recorded = await CaptureAsync(
                await DriverCatalog.BuiltIn.OpenAsync<IOscilloscope>(scope.Resource, options, default)
            );
        }

        string text = await File.ReadAllTextAsync(folder["wire.log"]);
        Transcript first = new(text, link: 1),
            second = new(text, link: 2);
        await PlayAsync(await first.OpenAsync<IAwg>(), 0.5f);
        Assert.Equal(recorded, await CaptureAsync(await second.OpenAsync<IOscilloscope>(new() { Link = link })));
        first.AssertFinished();
        second.AssertFinished();
        Assert.Contains(" 2 ! ", text);
        Assert.InRange(recorded.Max(), 0.09, 0.11);

        await Assert.ThrowsAsync<Xunit.Sdk.EqualException>(async () =>
            await PlayAsync(await new Transcript(text).OpenAsync<IAwg>(), 0.4f)
        );
    }

    [Fact]
    public async Task The_log_holds_no_unlock_code_and_no_control_character()
    {
        using var text = new StringWriter();
        using var log = new WireLog(text);
        var wire = new Transcript($"> *IDN?\n< {Wire.Identity}\n> :LOCK 0,****\n> A?\n< a\\x1B\\x0Ab");
        await using ScpiSession session = await wire.OpenSessionAsync(new() { WireLog = log });
        await session.OnceAsync(turn => turn.WriteAsync(":LOCK 0,secret"), default);

        Assert.Equal("a\e\nb", await session.AskAsync("A?"));
        Assert.DoesNotContain("secret", text.ToString());
        Assert.Contains(@" 1 < a\x1B\x0Ab", text.ToString());
    }

    [PeerFact("linux")]
    public async Task A_full_disk_does_not_stop_a_command()
    {
        using WireLog log = WireLog.AppendTo("/dev/full");
        await using ScpiSession session = await new Transcript(
            $"> *IDN?\n< {Wire.Identity}\n> A?\n< a"
        ).OpenSessionAsync(new() { WireLog = log });
        Assert.Equal("a", await session.AskAsync("A?"));
        Assert.NotNull(log.Failure);
    }

    [Fact]
    public void A_log_that_can_be_written_again_marks_its_gap()
    {
        using var disk = new Disk();
        using var log = new WireLog(disk);
        log.Add(1, ">", "before");
        Assert.Null(log.Failure);

        disk.IsFull = true;
        log.Add(1, ">", "lost");
        log.Add(1, ">", "lost");
        disk.IsFull = false;
        log.Add(1, ">", "after");
        log.Add(1, ">", "last");

        Assert.Equal("No space left", log.Failure);
        Assert.Matches(@"> before\s+# lines lost: 2\s+\S+ 1 > after\s+\S+ 1 > last\s+$", disk.ToString());
    }

    private static async Task PlayAsync(IAwg awg, float level)
    {
        await using (awg)
        {
            await awg.ConfigureAsync(new([1], 64e9, 0.5), default);
            await awg.PlayAsync([Enumerable.Repeat(level, 256).ToArray()], default);
        }
    }

    private static async Task<float[]> CaptureAsync(IOscilloscope scope)
    {
        await using (scope)
        {
            await scope.ConfigureAsync(new([1], 1e9, 1000, 0.4), default);
            return (await scope.CaptureAsync(default)).Traces[0].Volts.ToArray();
        }
    }

    private sealed class Disk() : StringWriter(System.Globalization.CultureInfo.InvariantCulture)
    {
        public bool IsFull { get; set; }

        public override void WriteLine(string value) =>
            base.WriteLine(IsFull ? throw new IOException("No space left") : value);
    }
}
