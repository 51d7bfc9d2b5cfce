using System.Diagnostics;
using System.Reflection;

namespace LabCkf.Instruments.Tests;

public sealed class VisaTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [PeerTheory("linux", "gcc")]
    [InlineData("GPIB0::7::INSTR", 2_500_001)]
    [InlineData("TCPIP::127.0.0.1::5025::SOCKET", 100_000)]
    [InlineData("ASRL3::INSTR", 1000)]
    public async Task Text_and_blocks_pass_through_the_library(string resource, int blockBytes)
    {
        await using ScpiSession session = await ScpiSession.OpenAsync(
            resource,
            Build() with
            {
                CommandTerminator = "\n",
                BaudRate = 9600,
            },
            default
        );
        byte[] data = Wire.Noise(blockBytes);
        string longLine = new('x', resource[0] == 'A' ? 100 : 40_000);

        await session.OnceAsync(turn => turn.WriteBlockAsync("DATA ", data), default);
        Wire.AssertSame(data, await session.AskBlockAsync("AGAIN?"));
        Assert.Equal(longLine, await session.AskAsync(longLine));
        Assert.Equal(
            $"handles 2 clears {(resource[0] == 'G' ? "1" : "0")} timeout 54000 baud "
                + $"{(resource[0] == 'A' ? "9600" : "0")}",
            await session.AskAsync("STATE?")
        );
    }

    [PeerFact("linux", "gcc")]
    public async Task After_a_timeout_or_a_cancelled_read_the_session_is_replaced_and_cleared()
    {
        await using ScpiSession session = await ScpiSession.OpenAsync("GPIB0::7::INSTR", Build(), default);
        Assert.Contains(
            "no answer",
            (await Assert.ThrowsAsync<LinkFaultException>(() => session.AskAsync("SILENT?"))).Message
        );

        using var cancel = new CancellationTokenSource();
        Task hanging = session.AskAsync("HANG?", cancel.Token);
        await Wire.UntilAsync(() => File.Exists(_folder["hanging"]));
        await cancel.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => hanging);

        Assert.StartsWith("handles 2 clears 3", await session.AskAsync("STATE?"));
    }

    [PeerFact("linux", "gcc")]
    public async Task The_library_s_own_errors_are_passed_on()
    {
        LinkOptions options = Build();
        Assert.Contains(
            "0xBFFF0011 (Not present)",
            (
                await Assert.ThrowsAsync<LinkFaultException>(() => ScpiSession.OpenAsync("GPIB0::8", options, default))
            ).Message
        );
        await Assert.ThrowsAsync<InstrumentSetupException>(() => ScpiSession.OpenAsync("GPIB0::x", options, default));
        Assert.Contains(
            "NI-488.2",
            (
                await Assert.ThrowsAsync<InstrumentSetupException>(() =>
                    ScpiSession.OpenAsync("GPIB1::7", options, default)
                )
            ).Message
        );
    }

    [PeerFact("linux", "gcc")]
    public async Task An_instrument_that_refuses_a_clear_can_still_be_reopened()
    {
        await using ScpiSession session = await ScpiSession.OpenAsync("USB0::1::2::3::INSTR", Build(), default);
        await Assert.ThrowsAsync<LinkFaultException>(() => session.AskAsync("SILENT?"));
        Assert.StartsWith("handles 2 clears 2", await session.AskAsync("STATE?"));
    }

    [PeerFact("linux", "gcc")]
    public async Task An_HA9_on_GPIB_gets_the_CR_LF_that_it_needs()
    {
        await using ScpiSession session = await ScpiSession.OpenAsync("GPIB0::5::INSTR", Build(), default);
        Assert.Contains("HA9S", session.Identity);
    }

    [PeerFact("linux", "gcc")]
    public async Task Another_library_is_not_taken_for_VISA()
    {
        var error = await Assert.ThrowsAsync<InstrumentSetupException>(() =>
            ScpiSession.OpenAsync("GPIB0::7", Build("-DviRead=other"), default)
        );
        Assert.Contains("has no viRead", error.Message);
    }

    [Fact]
    public async Task A_missing_library_says_what_to_install()
    {
        var error = await Assert.ThrowsAsync<InstrumentSetupException>(() =>
            ScpiSession.OpenAsync("GPIB0::7", new() { VisaLibrary = _folder["none"] }, default)
        );
        Assert.Contains("NI-VISA, Keysight IO Libraries Suite or R&S VISA", error.Message);
    }

    /// <summary>
    /// Calls cannot show this: on x64 a 64-bit integer in place of a 32-bit one usually works by luck.
    /// </summary>
    [Theory]
    [InlineData("_openDefaultRm", "UInt32*")]
    [InlineData("_open", "UInt32 Byte* UInt32 UInt32 UInt32*")]
    [InlineData("_read", "UInt32 Byte* UInt32 UInt32*")]
    [InlineData("_write", "UInt32 Byte* UInt32 UInt32*")]
    [InlineData("_setAttribute", "UInt32 UInt32 UIntPtr")]
    [InlineData("_terminate", "UInt32 UInt16 UInt32")]
    public void Integers_have_the_same_widths_on_Windows_and_Linux(string field, string parameters)
    {
        Type function = typeof(VisaLibrary).GetField(field, BindingFlags.NonPublic | BindingFlags.Instance).FieldType;
        Assert.Equal(
            parameters,
            string.Join(' ', function.GetFunctionPointerParameterTypes().Select(type => type.Name))
        );
        Assert.Equal(typeof(int), function.GetFunctionPointerReturnType());
    }

    private LinkOptions Build(params string[] flags)
    {
        string source = Path.Combine(Repository.Root, "tests", "LabCkf.Instruments.Tests", "Transports", "fake_visa.c");
        string mark = $"-DHANG_MARK=\"{_folder["hanging"]}\"";
        using var gcc = Process.Start("gcc", ["-shared", "-fPIC", mark, "-o", _folder["libvisa.so"], source, .. flags]);
        Assert.True(gcc.WaitForExit(Wire.HangMs));
        Assert.Equal(0, gcc.ExitCode);
        return Wire.Patient with { UseVisa = true, VisaLibrary = _folder["libvisa.so"] };
    }
}
