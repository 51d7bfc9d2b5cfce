using System.Globalization;
using LabCkf.VirtualBench;

namespace LabCkf.Instruments.Tests;

/// <summary>examples/ni-visa on its stand-in, which takes the port of a virtual instrument from the address.</summary>
public sealed class NiVisaTests
{
    private const string Socket = "TCPIP0::127.0.0.1::PORT::SOCKET";
    private const string Usb = "USB0::1::2::PORT::INSTR";

    private static readonly string StandIn = Path.Combine(AppContext.BaseDirectory, "LabCkf.NiVisa.StandIn.dll");

    [Theory]
    [InlineData(Socket)]
    [InlineData(Usb)]
    public async Task A_long_upload_with_line_feeds_in_it_arrives_whole(string address)
    {
        using var awg = VirtualInstrument.Start("AWG70001A", VirtualProtocol.Socket);
        await using IAwg driver = await OpenAsync<IAwg>(address, awg, Wire.Patient);
        var random = new Random(1);
        float[] samples = [.. Enumerable.Range(0, 300_000).Select(_ => random.NextSingle())];

        await driver.ConfigureAsync(new([1], 20e9, 0.3), default);
        await driver.PlayAsync([samples], default);

        Assert.True(samples.AsSpan().SequenceEqual(awg.Awg.Output(1).Samples));
    }

    [Theory]
    [InlineData(Socket)]
    [InlineData(Usb)]
    public async Task A_long_record_with_line_feeds_in_it_arrives_whole(string address)
    {
        using var scope = VirtualInstrument.Start("RTP164", VirtualProtocol.Socket);
        await using IOscilloscope driver = await OpenAsync<IOscilloscope>(address, scope, Wire.Patient);
        Assert.Equal(["*IDN?"], scope.Commands);

        await driver.ConfigureAsync(new([1], 20e9, 300_000, 0.4), default);
        float[] volts = (await driver.CaptureAsync(default)).Traces[0].Volts.ToArray();

        Assert.InRange(volts.Select((each, n) => Math.Abs(each - scope.Scope.Input(1, n))).Max(), 0, 0.4 / 500);
    }

    [Fact]
    public async Task A_serial_line_gets_its_speed_and_no_break_and_may_end_replies_in_CR()
    {
        using var ha9 = VirtualInstrument.Start("HA9", VirtualProtocol.Socket, new() { Ha9RepliesEndInCrLf = false });
        await using IAttenuator driver = await OpenAsync<IAttenuator>("ASRL/PORT::INSTR", ha9, Wire.Patient);
        Assert.Equal(12.5, await driver.SetAttenuationAsync(12.5, default));
        Assert.Empty(ha9.Errors);
    }

    [Theory]
    [InlineData("LateReply")]
    [InlineData("DroppedConnection")]
    public async Task A_fault_of_VISA_is_a_link_fault_and_is_retried(string fault)
    {
        using var voa = VirtualInstrument.Start("N7764A", VirtualProtocol.Socket);
        await using IAttenuator driver = await OpenAsync<IAttenuator>(Usb, voa, Wire.Hasty);
        voa.LateReplyDelay = TimeSpan.FromMinutes(10);
        voa.Inject(Enum.Parse<VirtualFault>(fault), "ATT?");

        Assert.Equal(7, await driver.SetAttenuationAsync(7, default));
        Assert.Equal(0, voa.Faults.Count);
    }

    [Theory]
    [InlineData("GPIB0::7::INSTR", "Install the 64-bit NI-VISA")]
    [InlineData("PXI0::7::INSTR", "Copy the address from NI MAX")]
    public async Task A_wrong_set_up_is_named(string address, string remedy) =>
        Assert.Contains(remedy, await RefusalAsync(address, StandIn));

    [Theory]
    [InlineData("Absent.dll", "there is no such file")]
    [InlineData("LabCkf.Instruments.Tests.deps.json", "it is not a .NET assembly")]
    [InlineData("MyDrivers.dll", "it must hold one public ITransportProvider")]
    public async Task A_file_that_is_no_transport_is_named_with_the_folder_to_build_against(string file, string cause)
    {
        string message = await RefusalAsync("GPIB0::7::INSTR", Path.Combine(AppContext.BaseDirectory, file));
        Assert.Contains($"{file}' cannot be loaded: {cause}", message);
        Assert.Contains($"the LabCkf in '{Path.GetDirectoryName(StandIn)}'", message);
    }

    private static async Task<string> RefusalAsync(string address, string assembly)
    {
        LinkOptions link = Wire.Patient with { UseVisa = true, VisaTransport = assembly };
        var error = await Assert.ThrowsAsync<InstrumentSetupException>(() =>
            ScpiSession.OpenAsync(address, link, default)
        );
        return error.Message;
    }

    private static Task<TRole> OpenAsync<TRole>(string address, VirtualInstrument instrument, LinkOptions link)
        where TRole : class, IInstrument =>
        DriverCatalog.BuiltIn.OpenAsync<TRole>(
            address.Replace("PORT", instrument.Port.ToString(CultureInfo.InvariantCulture)),
            new() { Link = link with { UseVisa = true, VisaTransport = StandIn } },
            default
        );
}
