namespace LabCkf.VirtualBench.Tests;

public class OpticalTests
{
    private static readonly VirtualQuirks NeverSettles = new() { SettlingTime = TimeSpan.FromHours(1) };

    [Fact]
    public void An_attenuator_takes_odd_slots_adds_its_offset_and_answers_while_busy()
    {
        using var talk = new Talk("N7764A", NeverSettles);
        Assert.Equal("1;0", talk.Send("*OPC?;:INP1:OFFS 2;ATT 12.5dB;*OPC?"));
        Assert.Equal((10.5, false), (talk.Instrument.Attenuator.AttenuationDb, talk.Instrument.Attenuator.IsOpen));
        Assert.Equal(47, talk.Number("INP1:ATT? MAX"));
        talk.Refuses("INP2:ATT 3", -303);
        talk.Refuses("INP1:ATT 1", -222);
        Assert.Equal([10.5], talk.Instrument.Attenuator.AttenuationHistoryDb);
    }

    [Fact]
    public void Power_control_moves_the_attenuation()
    {
        using var talk = new Talk("N7752A");
        talk.Instrument.Attenuator.Source = () => 7;
        Assert.Equal(-3, talk.Number("OUTP1:POW -3DBM;POW:CONTR 1;:OUTP1 1;:SENS5:POW:UNIT 0;:READ5:POW?"));
        Assert.Equal(10, talk.Number("INP1:ATT?"));
        talk.Refuses("INP5:ATT 3", -303);
    }

    [Fact]
    public void The_8156A_has_no_slot_numbers()
    {
        using var talk = new Talk("8156A");
        talk.Refuses("INP1:ATT 3", -113);
        Assert.Equal(60, talk.Number("INP:ATT MAX;ATT?"));
    }

    [Fact]
    public void A_meter_starts_in_watts_and_fetch_repeats_the_last_reading()
    {
        using var talk = new Talk("N7744A");
        Assert.Equal("+1.00000000E-004", talk.Send("READ1:POW?"));
        talk.Instrument.PowerMeter.InputDbm = 0;
        Assert.Equal((-10, 0), (talk.Number("SENS1:POW:UNIT 0;:FETC1:POW?"), talk.Number("READ1:POW?")));
        Assert.True(talk.Number("SENS1:POW:RANG:AUTO 0;:SENS1:POW:RANG -20;:READ1:POW?") > 1e20);
    }

    [Fact]
    public void A_laser_tunes_only_in_auto_mode_and_takes_power_in_either_unit()
    {
        using var talk = new Talk("N7714A");
        talk.Refuses("SOUR1:WAV 1550NM", -221);
        Assert.Equal(193.3e12, talk.Number("SOUR1:FREQ:CHAN 2;:SOUR1:FREQ?"), 1e6);
        talk.Refuses("SOUR1:POW 10", -222);
        Assert.Equal(0.02, talk.Number("SOUR1:POW 20MW;POW?"), 9);
        talk.Refuses("SOUR1:POW:STAT 1;:SOUR1:WAV:AUTO 1", -221);
        talk.Send("SOUR1:POW:STAT 0;:SOUR1:WAV:AUTO 1;:SOUR1:WAV 1550NM;POW 10DBM");
        Assert.Equal((1550e-9, 10), (talk.Instrument.Laser.WavelengthM, talk.Instrument.Laser.PowerDbm));
    }

    [Fact]
    public void The_N7776C_stays_dark_until_unlocked()
    {
        using var talk = new Talk("N7776C");
        talk.Refuses("SOUR0:POW:STAT 1", -221);
        talk.Send("LOCK 0,1234;:SOUR0:POW:STAT 1");
        Assert.True(talk.Instrument.Laser.IsOn);
    }

    [Fact]
    public void The_HA9_speaks_its_own_dialect()
    {
        using var talk = new Talk("HA9", NeverSettles);
        Assert.Equal("12.3500\r\n", talk.Raw("D 0;WVL 1550NM;ATT 12.346 dB;ATT?\r"));
        Assert.Equal("0", talk.Send("CNB?"));
        talk.Refuses("ATT 101", -222);
        Assert.Equal("1", talk.Send("STB?"));
        talk.Refuses("CSB;ATT?;D 1", -102);
        Assert.Equal("32", talk.Send("STB?"));
        talk.Send("RESET".PadRight(100) + ";D 1");
        VirtualAttenuator state = talk.Instrument.Attenuator;
        Assert.Equal((0, 1310e-9, true), (state.AttenuationDb, state.WavelengthM, state.IsOpen));
    }
}
