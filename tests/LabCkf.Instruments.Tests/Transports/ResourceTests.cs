namespace LabCkf.Instruments.Tests;

public sealed class ResourceTests
{
    [Theory]
    [InlineData("TCPIP::127.0.0.1", "Vxi11", "127.0.0.1", null, "inst0")]
    [InlineData(" tcpip0::localhost::instr ", "Vxi11", "localhost", null, "inst0")]
    [InlineData("TCPIP0::127.0.0.1,1024::gpib0,5::INSTR", "Vxi11", "127.0.0.1", 1024, "gpib0,5")]
    [InlineData("TCPIP::localhost::HiSLIP0::INSTR", "Hislip", "localhost", 4880, "hislip0")]
    [InlineData("TCPIP::[::1]::hislip1,4881", "Hislip", "::1", 4881, "hislip1")]
    [InlineData("TCPIP1::127.0.0.1::5025::socket", "Socket", "127.0.0.1", 5025, "")]
    [InlineData("ASRL/dev/serial/by-path/pci-0:1.0::INSTR", "Serial", "", null, "/dev/serial/by-path/pci-0:1.0")]
    [InlineData(
        "TCPIP::127.0.0.1::usb0[2391::6056::MY1::0]::INSTR",
        "Vxi11",
        "127.0.0.1",
        null,
        "usb0[2391::6056::MY1::0]"
    )]
    [InlineData("visa://localhost/GPIB0::7::INSTR", "Visa", "", null, "")]
    [InlineData("COM7", "Serial", "", null, "COM7")]
    [InlineData("GPIB0::7::INSTR", "Visa", "", null, "")]
    [InlineData("USB0::0x0957::0x2C07::MY1::INSTR", "Visa", "", null, "")]
    public void Each_form_is_parsed(string text, string kind, string host, int? port, string device) =>
        Assert.Equal(
            new VisaResource(text.Trim(), Enum.Parse<ResourceKind>(kind), host, port, device),
            VisaResource.Parse(text)
        );

    [Theory]
    [InlineData("ASRL3", "\r")]
    [InlineData("GPIB::5", "\r\n")]
    [InlineData("visa://localhost/GPIB0::5::INSTR", "\r\n")]
    [InlineData("TCPIP::127.0.0.1::gpib0,5::INSTR", "\r\n")]
    [InlineData("TCPIP::127.0.0.1::INSTR", "\n")]
    [InlineData("USB0::1::2::GPIB::INSTR", "\n")]
    public void Commands_end_as_the_HA9_needs_on_its_two_ports(string text, string terminator) =>
        Assert.Equal(terminator, VisaResource.Parse(text).UsualTerminator);

    [Fact]
    public void Serial_ports_count_from_one() =>
        Assert.Equal(OperatingSystem.IsWindows() ? "COM3" : "/dev/ttyS2", VisaResource.Parse("ASRL3::INSTR").Device);

    [Theory]
    [InlineData("", "not known")]
    [InlineData("127.0.0.1", "TCPIP::host::INSTR")]
    [InlineData("TCPIP::127.0.0.1:5025::SOCKET", "not known")]
    [InlineData("TCPIP::127.0.0.1::5025", "::SOCKET")]
    [InlineData("TCPIP::127.0.0.1::SOCKET", "one port")]
    [InlineData("TCPIP::127.0.0.1::70000::SOCKET", "1 to 65535")]
    [InlineData("TCPIP::127.0.0.1::hislip0,x", "1 to 65535")]
    [InlineData("TCPIP::<address>::INSTR", "not a host")]
    [InlineData("TCPIP::127.0.0.1\n::INSTR", "control character")]
    [InlineData("TCPIP::127.000.000.010::INSTR", "leading zeros")]
    [InlineData("TCPIP::127.0.1::INSTR", "four numbers")]
    [InlineData("TCPIP::127.0.0.256::INSTR", "0 to 255")]
    [InlineData("VICP::127.0.0.1", "LXI (VXI11)")]
    public void A_malformed_string_says_what_to_write(string text, string remedy) =>
        Assert.Contains(remedy, Assert.Throws<InstrumentSetupException>(() => VisaResource.Parse(text)).Message);

    [Theory]
    [InlineData("GPIB::7", "gpib0::7::INSTR", true)]
    [InlineData("GPIB0::7", "GPIB1::7", false)]
    [InlineData("TCPIP::localhost::5025::SOCKET", "TCPIP0::127.0.0.1::5025::SOCKET", true)]
    [InlineData("TCPIP::127.0.0.1::5025::SOCKET", "TCPIP::127.0.0.1::5026::SOCKET", false)]
    [InlineData("GPIB0::07::INSTR", "gpib::7", true)]
    [InlineData("TCPIP::gateway::gpib0,07::INSTR", "TCPIP0::GATEWAY::GPIB0,7", true)]
    [InlineData("TCPIP::gateway::gpib0,10::INSTR", "TCPIP::gateway::gpib0,1::INSTR", false)]
    public void Two_spellings_of_one_instrument_share_a_lock_key(string first, string second, bool same) =>
        Assert.Equal(same, VisaResource.Parse(first).LockKey == VisaResource.Parse(second).LockKey);
}
