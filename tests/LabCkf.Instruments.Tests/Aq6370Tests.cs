using LabCkf.VirtualBench;

namespace LabCkf.Instruments.Tests;

public sealed class Aq6370Tests
{
    private const double BandHz = 35e9;

    /// <summary>0.1 nm at 1550 nm.</summary>
    private const double ReferenceHz = 12.478e9;

    [Theory]
    [InlineData("Socket", 5, 0)]
    [InlineData("Socket", 35, -0.4)]
    [InlineData("Vxi11", 20, 0.4)]
    public async Task It_gives_the_whole_signal_over_the_noise_in_a_tenth_of_a_nanometre(
        string protocol,
        double osnrDb,
        double offCentreNm
    )
    {
        using VirtualInstrument osa = Start(Channel(osnrDb), 1550 + offCentreNm, Enum.Parse<VirtualProtocol>(protocol));
        await using IAuxiliary driver = await OpenAsync(osa);
        Assert.All(osa.Commands, command => Assert.Contains('?', command));

        Assert.Equal(osnrDb, await MeasureAsync(driver), 0.02);
        Assert.Empty(osa.Errors);
    }

    [Theory]
    [InlineData("TRAC:ATTR:TRA FIX")]
    [InlineData("TRAC:ATTR:TRA MAX")]
    [InlineData("DISP:TRAC:Y1:SPAC LIN")]
    [InlineData("UNIT:X FREQ")]
    [InlineData("SENS:WAV:SRAN ON;CENT 1310NM;:SENS:BAND 2NM")]
    [InlineData("SENS:SENS NHLD")]
    [InlineData("CFORM0")]
    public async Task What_the_last_user_left_does_not_reach_the_next_reading(string leftOver)
    {
        using VirtualInstrument osa = Start(Channel(20));
        await using IAuxiliary driver = await OpenAsync(osa);
        await MeasureAsync(driver);
        _ = new Conversation(osa).Receive(Wire.Bytes(leftOver), atEnd: true);
        Assert.Empty(osa.Errors);

        ((VirtualAq6370)osa.Device).Source = () => (1550e-9, Channel(30));

        Assert.Equal(30, await MeasureAsync(driver), 0.02);
    }

    [Fact]
    public async Task No_signal_gives_minus_infinity_and_a_neighbour_gives_no_number()
    {
        LinkSpectrum ours = Channel(20);
        using VirtualInstrument osa = Start(ours with { Lines = [] });
        await using IAuxiliary driver = await OpenAsync(osa);
        Assert.Equal(double.NegativeInfinity, await MeasureAsync(driver));

        var neighbour = ours.Lines.Select(line => (line.OffsetHz + 50e9, line.PowerMw / 10));
        ((VirtualAq6370)osa.Device).Source = () => (1550e-9, ours with { Lines = [.. ours.Lines, .. neighbour] });
        Assert.Equal(double.NaN, await MeasureAsync(driver));
    }

    [Fact]
    public async Task It_logs_in_again_after_a_dropped_connection()
    {
        using VirtualInstrument osa = Start(Channel(20));
        await using IAuxiliary driver = await OpenAsync(osa);
        osa.Inject(VirtualFault.DroppedConnection, "EVEN?");

        Assert.Equal(20, await MeasureAsync(driver), 0.02);
        Assert.Equal(0, osa.Faults.Count);
    }

    [Fact]
    public async Task Its_socket_hangs_up_on_a_client_that_does_not_log_in()
    {
        using VirtualInstrument osa = Start(Channel(20));
        await Assert.ThrowsAsync<LinkFaultException>(() => ScpiSession.OpenAsync(osa.Resource, Wire.Patient, default));
        Assert.Empty(osa.Commands);
    }

    /// <summary>1 mW, spread evenly over the band.</summary>
    private static LinkSpectrum Channel(double osnrDb) =>
        new(
            [.. Enumerable.Range(0, 100).Select(n => (BandHz * (n - 49.5) / 100, 0.01))],
            Math.Pow(10, -osnrDb / 10) / ReferenceHz
        );

    private static VirtualInstrument Start(
        LinkSpectrum light,
        double carrierNm = 1550,
        VirtualProtocol? protocol = null
    )
    {
        var osa = VirtualInstrument.Start("AQ6370D", protocol);
        ((VirtualAq6370)osa.Device).Source = () => (carrierNm * 1e-9, light);
        return osa;
    }

    private static Task<IAuxiliary> OpenAsync(VirtualInstrument osa) =>
        DriverCatalog.BuiltIn.OpenAsync<IAuxiliary>(
            osa.Resource,
            new()
            {
                Link = Wire.Patient with { Retries = 1 },
                Model = "AQ6370D",
                SignalBandHz = BandHz,
                WavelengthNm = 1550,
            },
            default
        );

    private static Task<double> MeasureAsync(IAuxiliary driver) => driver.MeasureAsync("osnr_db", default);
}
