using LabCkf.VirtualBench;

namespace LabCkf.Instruments.Tests;

public sealed class CatalogTests
{
    private static readonly string Example = Path.Combine(AppContext.BaseDirectory, "MyDrivers.dll");

    [Theory]
    [InlineData("KEYSIGHT TECHNOLOGIES,MSOS254A,MY1,06.71.00202", 4)]
    [InlineData("Agilent Technologies,DSOX93204A,MY1,05.71.0000", 4)]
    [InlineData("KEYSIGHT TECHNOLOGIES,UXR1102A,MY1,11.10", 2)]
    [InlineData("TEKTRONIX,DPO72004C,C1,CF:91.1CT FV:10.9.1 Build 16", 4)]
    [InlineData("TEKTRONIX,MSO58B,C1,CF:91.1CT FV:2.0", 8)]
    [InlineData("TEKTRONIX,DPO714AX,100008,CF:91.1CT FV:2.18.14", 4)]
    [InlineData("TEKTRONIX,DPO718AX,100008,CF:91.1CT FV:2.18.14", 8)]
    public async Task A_scope_is_recognised_by_its_identity(string identity, int channels)
    {
        await using IOscilloscope scope = await new Transcript($"> *IDN?\n< {identity}").OpenAsync<IOscilloscope>();
        Assert.Equal((identity, channels), (scope.Identity.ToString(), scope.Capabilities.ChannelCount));
    }

    [Theory]
    [InlineData("KEYSIGHT TECHNOLOGIES,DSO-X 3034A,MY1,2.4", "for which there is no driver")]
    [InlineData("Agilent Technologies,33522B,MY1,5.00-1.19-2.00-58-00", "an AWG, not an oscilloscope")]
    public async Task The_wrong_instrument_is_named(string identity, string message) =>
        Assert.Contains(
            message,
            (
                await Assert.ThrowsAsync<InstrumentSetupException>(() =>
                    new Transcript($"> *IDN?\n< {identity}").OpenAsync<IOscilloscope>()
                )
            ).Message
        );

    [Fact]
    public async Task An_unknown_model_can_be_driven_as_a_known_one()
    {
        await using IOscilloscope scope = await new Transcript($"> *IDN?\n< {Wire.Identity}").OpenAsync<IOscilloscope>(
            new() { Model = "mso56" }
        );
        Assert.Equal(("Mock", 6), (scope.Identity.Model, scope.Capabilities.ChannelCount));
    }

    [Fact]
    public async Task An_HA9_that_ignores_the_star_is_asked_again_without_it()
    {
        var wire = new Transcript(
            "> *IDN?\n! no answer\n=\n> IDN?\n< JDS UNIPHASE HA9L,01, 123,2.5\n> ATT? MAX\n< 100.0000"
        );
        await using IAttenuator attenuator = await wire.OpenAsync<IAttenuator>();
        Assert.Equal(new("JDS UNIPHASE", "HA9L", "123", "2.5"), attenuator.Identity);
    }

    [Fact]
    public async Task A_two_channel_M8195A_has_outputs_1_and_4_and_stops_without_touching_the_others()
    {
        var wire = new Transcript(
            """
            > *IDN?
            < Keysight Technologies,M8195A,DE1,4.0
            > *OPT?
            < 002,16G,SEQ
            > :OUTP1 OFF
            > :OUTP4 OFF
            > :ABOR
            > *OPC?
            < 1
            > :OUTP1?
            < 0
            > :OUTP4?
            < 1
            """
        );
        await using IAwg awg = await wire.OpenAsync<IAwg>();
        Assert.Equal([1, 4], awg.Capabilities.Outputs);
        Assert.Contains(
            "outputs [4] are on",
            (await Assert.ThrowsAsync<InstrumentErrorException>(() => awg.StopAsync(default))).Message
        );
    }

    [Fact]
    public async Task An_attenuator_s_display_offset_cannot_let_more_light_through()
    {
        using var instrument = VirtualInstrument.Start("N7764A");
        await using (ScpiSession session = await ScpiSession.OpenAsync(instrument.Resource, Wire.Patient, default))
        {
            await session.AskAsync(":INP1:OFFS 10;*OPC?");
        }

        await using IAttenuator attenuator = await DriverCatalog.BuiltIn.OpenAsync<IAttenuator>(
            instrument.Resource,
            new() { Link = Wire.Patient },
            default
        );
        Assert.Equal(12, await attenuator.SetAttenuationAsync(12, default));
        Assert.Equal((0, 12), (attenuator.AttenuationRangeDb.Min, instrument.Attenuator.AttenuationDb));
    }

    [Fact]
    public async Task A_slot_that_the_model_lacks_is_refused()
    {
        var wire = new Transcript("> *IDN?\n< Keysight Technologies,N7764A,MY1,1.0");
        Assert.Contains(
            "Choose from 1, 3, 5, 7",
            (
                await Assert.ThrowsAsync<InstrumentSetupException>(() =>
                    wire.OpenAsync<IAttenuator>(new() { Slot = 2 })
                )
            ).Message
        );
    }

    [Fact]
    public async Task An_empty_slot_is_told_from_a_broken_link()
    {
        var wire = new Transcript(
            """
            > *IDN?
            < Agilent Technologies,8163B,MY1,1.0
            > :INP1:ATT? MIN
            ! no answer
            =
            > *IDN?
            < Agilent Technologies,8163B,MY1,1.0
            > *OPC?
            < 1
            > :SYST:ERR?
            < -303,"Module slot empty"
            > :SYST:ERR?
            < +0,"No error"
            """
        );
        Assert.Contains(
            "Module slot empty",
            (
                await Assert.ThrowsAsync<InstrumentSetupException>(() =>
                    wire.OpenAsync<IAttenuator>(new() { Link = Wire.Patient })
                )
            ).Message
        );
    }

    [Theory]
    [InlineData("WM830ZI-A", 4)]
    [InlineData("WAVERUNNER8104-MS", 4)]
    [InlineData("WAVERUNNER8208HD", 8)]
    [InlineData("HDO8108A", 8)]
    [InlineData("MDA810", 8)]
    public void A_LeCroy_s_name_tells_of_eight_inputs(string model, int inputs) =>
        Assert.Equal(inputs, KnownModels.Scope(model).ChannelCount);

    [Fact]
    public void Every_virtual_model_has_limits_with_no_connection()
    {
        Assert.All(VirtualModels.Awgs, model => Assert.NotNull(KnownModels.Awg(model)));
        Assert.All(VirtualModels.Scopes, model => Assert.NotNull(KnownModels.Scope(model)));
        Assert.Equal(new(26.88e9, 32.5e9), KnownModels.Awg("m8195a", extendedMemory: true).SampleRatesHz.Single());
        Assert.Null(KnownModels.Awg("MSO58"));
        Assert.Null(KnownModels.Scope("M8195A"));
    }

    [Fact]
    public async Task The_example_driver_loads_from_its_file_and_refuses_a_value_that_was_clipped()
    {
        var wire = new Transcript(
            """
            > *IDN?
            < ACME Photonics,VOA-2,17,1.0
            > *OPC?
            < 1
            > *CLS
            > :INP1:ATT 38.5
            > *OPC?
            < 1
            > :SYST:ERR?
            < 0,"No error"
            > :INP1:ATT?
            < 35
            """
        );
        await using IAttenuator attenuator = await wire.OpenAsync<IAttenuator>(
            catalog: DriverCatalog.BuiltIn.WithAssembly(Example)
        );
        Assert.Contains(
            "settled on 35 dB",
            (
                await Assert.ThrowsAsync<ValueRefusedException>(() => attenuator.SetAttenuationAsync(38.5, default))
            ).Message
        );
        wire.AssertFinished();
    }

    [Fact]
    public async Task The_example_driver_works_an_instrument_that_speaks_its_commands()
    {
        using var instrument = VirtualInstrument.Start("N7764A");
        await using IAttenuator attenuator = await DriverCatalog
            .BuiltIn.WithAssembly(Example)
            .OpenAsync<IAttenuator>(instrument.Resource, new() { Model = "VOA-1", Link = Wire.Patient }, default);
        await attenuator.SetWavelengthAsync(1310, default);
        await attenuator.SetAttenuationAsync(20, default);
        await attenuator.SetShutterAsync(true, default);
        Assert.Equal(
            ("AcmeVoa", 20, true),
            (attenuator.GetType().Name, instrument.Attenuator.AttenuationDb, instrument.Attenuator.IsOpen)
        );
    }

    [Fact]
    public void The_docs_show_the_example_as_it_is_compiled() =>
        Assert.Contains(Read("examples/driver/AcmeVoa.cs"), Read("docs/how-to/write-a-driver.md"));

    [Theory]
    [InlineData("missing.dll", "no such file")]
    [InlineData("LabCkf.Instruments.Tests.deps.json", "not a .NET assembly")]
    [InlineData("LabCkf.Scpi.dll", "holds no driver")]
    public void A_file_without_drivers_is_explained(string file, string message) =>
        Assert.Contains(
            message,
            Assert
                .Throws<InstrumentSetupException>(() =>
                    DriverCatalog.BuiltIn.WithAssembly(Path.Combine(AppContext.BaseDirectory, file))
                )
                .Message
        );

    private static string Read(string path) =>
        File.ReadAllText(Path.Combine(Repository.Root, path)).ReplaceLineEndings("\n");
}
