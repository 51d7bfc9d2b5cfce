namespace LabCkf.Instruments.Tests;

/// <summary>Settings that another user may have left on a Keysight optical instrument.</summary>
public sealed class OpticalLeftOverTests
{
    [Fact]
    public async Task A_meter_in_relative_mode_still_gives_dBm()
    {
        await using Rig<IPowerMeter> rig = await Rig<IPowerMeter>.OpenAsync("N7744A Socket");
        rig.AtFrontPanel(":SENS1:POW:REF:STAT 1");
        rig.Virtual.PowerMeter.InputDbm = -3;
        Assert.Equal(-3, await rig.Driver.ReadPowerDbmAsync(default), 1e-6);
    }

    [Fact]
    public async Task A_meter_that_measures_continuously_gives_no_old_reading()
    {
        await using Rig<IPowerMeter> rig = await Rig<IPowerMeter>.OpenAsync("8163B Socket");
        rig.AtFrontPanel(":INIT1:CONT 1;:SENS1:POW:ATIM 10;:READ1:POW?");
        rig.Virtual.PowerMeter.InputDbm = 4;
        Assert.Equal(4, await rig.Driver.ReadPowerDbmAsync(default), 1e-6);
    }

    [Fact]
    public async Task A_meter_with_a_calibration_offset_is_refused()
    {
        await using Rig<IPowerMeter> rig = await Rig<IPowerMeter>.OpenAsync("N7744A Socket");
        rig.AtFrontPanel(":SENS1:CORR 10DB");
        Assert.Contains(
            "offset of 10 dB",
            (await Assert.ThrowsAsync<InstrumentSetupException>(() => rig.Driver.ReadPowerDbmAsync(default))).Message
        );
    }

    [Fact]
    public async Task A_shutter_never_opens_under_power_control()
    {
        await using Rig<IAttenuator> rig = await Rig<IAttenuator>.OpenAsync("N7764A Socket");
        await rig.Driver.SetAttenuationAsync(20, default);
        rig.AtFrontPanel(":OUTP1:POW -20DBM;:OUTP1:POW:CONTR 1");
        await rig.Driver.SetShutterAsync(true, default);

        rig.Virtual.Attenuator.Source = () => -15;
        Assert.Equal(20, rig.Virtual.Attenuator.AttenuationDb);
    }

    [Fact]
    public async Task A_module_loses_its_power_control_and_keeps_its_range_under_a_single_precision_offset()
    {
        var wire = new Transcript(
            """
            > *IDN?
            < Agilent Technologies,8164B,DE1,V5.25
            > :INP1:ATT? MIN
            < +3.29999995E+000
            > :INP1:OFFS?
            < +3.29999995E+000
            > :INP1:ATT? MAX
            < +6.32999992E+001
            > :INP1:OFFS?
            < +3.29999995E+000
            > :SLOT1:IDN?
            < Agilent Technologies, 81576A,DE2,V4.0
            > *OPC?
            < 1
            > *CLS
            > :OUTP1:POW:CONTR?
            < 1
            > :OUTP1:POW:CONTR 0
            > *OPC?
            < 1
            > :INP1:OFFS?
            < +3.29999995E+000
            > :INP1:ATT 63.3DB
            > *OPC?
            < 1
            > :SYST:ERR?
            < +0,"No error"
            > :INP1:ATT?
            < +6.32999992E+001
            > :INP1:OFFS?
            < +3.29999995E+000
            """
        );
        await using IAttenuator attenuator = await wire.OpenAsync<IAttenuator>();
        Assert.Equal(60, await attenuator.SetAttenuationAsync(60, default));
        wire.AssertFinished();
    }
}
