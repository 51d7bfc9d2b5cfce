using System.Runtime.InteropServices;

namespace LabCkf.VirtualBench.Tests;

public class AwgTests
{
    [Fact]
    public void M8195A_plays_signed_bytes_on_outputs_1_and_4_in_dual_mode()
    {
        using var talk = new Talk("M8195A");
        talk.Send("INST:DACM DUAL;:TRAC1:MMOD INT");
        talk.Refuses("TRAC2:DEF 1,128", -221);
        talk.Send($"TRAC4:DEF 1,128;DATA 1,0,{Talk.Block([127, 0x81, 10])};DATA 1,127,-127;:VOLT4 0.3;:OUTP4 ON");
        Assert.Null(talk.Instrument.Awg.Output(4));

        talk.Send("INIT:IMM");

        AwgOutput output = talk.Instrument.Awg.Output(4);
        Assert.Equal([1, -1, 10 / 127f, .. new float[124], -1], output.Samples);
        Assert.Equal((64e9, 0.3), (output.SampleRateHz, output.AmplitudeVpp));
        talk.Refuses("TRAC4:DEL:ALL", -221);
        talk.Refuses("INST:DACM FOUR", -221);
        talk.Refuses($"TRAC4:DATA 1,127,{Talk.Block([1, 2])}", -223);
    }

    [Theory]
    [InlineData("M8195A", "TRAC1:MMOD INT", 128, 128, 262144)]
    [InlineData("M8195A", "TRAC1:MMOD EXT", 256, 1280, 0)]
    [InlineData("M8195A", "INST:MEM:EXT:RDIV DIV2", 128, 640, 0)]
    [InlineData("M8195A", "INST:MEM:EXT:RDIV DIV4", 64, 320, 0)]
    [InlineData("M8196A", "ABOR", 128, 128, 524288)]
    [InlineData("M8194A", "ABOR", 128, 128, 524288)]
    public void M819x_enforces_granularity_and_length(string model, string mode, int step, int min, int max)
    {
        using var talk = new Talk(model);
        talk.Send(mode);
        talk.Refuses($"TRAC1:DEF 1,{min + (step / 2)}", -222);
        talk.Refuses($"TRAC1:DEF 1,{min - step}", -222);
        talk.Refuses($"TRAC1:DEF 1,{(max > 0 ? max + step : 1 << 27)}", max > 0 ? -222 : -225);
        Assert.Equal($"0,0;1,{min + step}", talk.Send($"TRAC1:CAT?;DEF 1,{min + step};CAT?"));
    }

    [Theory]
    [InlineData(true, "1,1280")]
    [InlineData(false, "0,0")]
    public void Extended_channels_share_their_segments_and_the_divider(bool definesOnAll, string catalogue)
    {
        using var talk = new Talk("M8195A", new VirtualQuirks { M8195DefinesOnAllExtended = definesOnAll });
        talk.Send("INST:DACM DUAL;:TRAC4:MMOD EXT");
        talk.Refuses("INIT:IMM", -221);
        Assert.Equal(catalogue, talk.Send("INST:MEM:EXT:RDIV DIV2;:TRAC1:DEF 1,1280;:TRAC4:CAT?"));
        talk.Send("OUTP1 ON;:INIT:IMM");
        Assert.Equal(32e9, talk.Instrument.Awg.Output(1).SampleRateHz);
        Assert.Equal("0,0", talk.Send("ABOR;:TRAC4:DEL:ALL;:TRAC1:CAT?"));
    }

    [Fact]
    public void M8194A_needs_its_rate_band()
    {
        using var talk = new Talk("M8194A");
        talk.Refuses("FREQ:RAST 96e9", -222);
        Assert.Equal(96e9, talk.Number("FREQ:RANG LOW;RAST 96e9;RAST?"));
    }

    [Fact]
    public void Awg70000_plays_floats_until_the_waveform_is_deleted()
    {
        using var talk = new Talk("AWG70002A");
        talk.Refuses("AWGC:RUN", -221);
        talk.Send("WLIS:WAV:NEW \"short\",2399;NEW \"i\",2400");
        talk.Refuses("SOUR1:CASS:WAV \"short\"", -221);
        talk.Refuses($"WLIS:WAV:DATA \"i\",{Talk.Block(BitConverter.GetBytes(1.5f))}", -222);
        talk.Send(
            $"WLIS:WAV:DATA \"i\",1,2,{Talk.Block(MemoryMarshal.AsBytes<float>([0.25f, -1]))};:SOUR2:CASS:WAV "
                + "\"i\";:OUTP2 ON;:AWGC:RUN"
        );
        Assert.Equal([0, 0.25f, -1], talk.Instrument.Awg.Output(2).Samples[..3]);
        talk.Send("OUTP:OFF ON");
        Assert.Null(talk.Instrument.Awg.Output(2));
        Assert.Equal("2;0;0", talk.Send("AWGC:RST?;:WLIS:WAV:DEL \"i\";:AWGC:RST?;:OUTP2?"));
        talk.Refuses("WLIS:WAV:DEL \"i\"", -224);
    }

    [Theory]
    [InlineData("*CLS", 0x0102)]
    [InlineData("FORM:BORD SWAP", 0x0201)]
    public void Trueform_follows_its_byte_order_and_needs_synchronising(string order, int code)
    {
        using var talk = new Talk("33622A");
        string upload = $"SOUR2:DATA:ARB:DAC q,{Talk.Block([1, 2, .. new byte[62]])}";
        talk.Send($"{order};:{upload};:SOUR2:FUNC:ARB q;:SOUR2:FUNC ARB;:OUTP2 ON");
        Assert.Equal(code / 32767f, talk.Instrument.Awg.Output(2).Samples[0]);
        Assert.NotEqual(0, talk.Instrument.Awg.Output(2).LagSamples);
        talk.Send("FUNC:ARB:SYNC");
        Assert.Equal(0, talk.Instrument.Awg.Output(2).LagSamples);
        talk.Refuses(upload, 786);
        talk.Send($"SOUR2:DATA:VOL:CLE;:{upload}");
    }

    [Fact]
    public void Trueform_set_for_a_high_impedance_gives_half_its_volts_into_50_ohm()
    {
        using var talk = new Talk("33522B");
        talk.Send("OUTP1:LOAD INF;:VOLT 1");
        Assert.Equal(0.5, talk.Instrument.Awg.AmplitudeVpp(1), 9);
        Assert.Equal(0.5, talk.Number("OUTP1:LOAD 50;:VOLT?"), 9);
        talk.Refuses("VOLT:OFFS 4.9", -222);
    }
}
