using System.Buffers.Binary;
using System.Globalization;
using System.Runtime.InteropServices;

namespace LabCkf.VirtualBench.Tests;

public class ScopeTests
{
    private static double Sine(int channel, int index) => 0.1 * Math.Sin(2 * Math.PI * channel * index / 100);

    private static void AssertSine(int channel, IEnumerable<double> volts, double stepV) =>
        Assert.InRange(volts.Select((volt, index) => Math.Abs(volt - Sine(channel, index))).Max(), 0, 0.501 * stepV);

    private static short[] Words(byte[] bytes) => MemoryMarshal.Cast<byte, short>(bytes).ToArray();

    [Fact]
    public void Infiniium_starts_with_headers_streaming_and_interpolation()
    {
        using var talk = new Talk("DSOZ334A");
        Assert.Equal(":WAV:BYT MSBF", talk.Send("WAV:BYT?"));
        string data = talk.Send("SYST:HEAD OFF;:ACQ:POIN 100;:WAV:FORM WORD;:DIG;:WAV:DATA?");
        Assert.Equal(("#0", 2 + 400 + 1), (data[..2], data.Length));
        Assert.Equal("0", talk.Send("SYST:ERR?"));
    }

    [Fact]
    public void Infiniium_words_scale_by_the_preamble()
    {
        using var talk = new Talk("DSOZ334A");
        talk.Send(
            "SYST:HEAD OFF;:ACQ:INT OFF;SRAT 64e9;POIN 333;:CHAN2:DISP ON;RANG 0.3;OFFS 0.02;:WAV:SOUR "
                + "CHAN2;FORM WORD;BYT LSBF;STR OFF;:SING"
        );
        string[] preamble = talk.Send("WAV:PRE?").Split(',');
        double Field(int index) => double.Parse(preamble[index], CultureInfo.InvariantCulture);
        Assert.Equal((24, 333, 1 / 80e9), (preamble.Length, Field(2), Field(4)));
        AssertSine(
            2,
            Words(Talk.Payload(talk.Send("WAV:DATA?"))).Select(word => (word * Field(7)) + Field(8)),
            0.3 / 240
        );
        Assert.Equal("0;1", talk.Send("CHAN2:ADC:CLIP?;:CHAN2:RANG 0.1;:SING;:CHAN2:ADC:CLIP?"));
        talk.Refuses("WAV:SOUR CHAN3;DATA?", -230);
    }

    [Fact]
    public void A_scope_that_runs_free_triggers_again_for_every_read()
    {
        using var talk = new Talk("DSOZ334A");
        talk.Send("WAV:FORM BYTE;DATA?;DATA?");
        Assert.Equal(2, talk.Instrument.Scope.Acquisitions);
        talk.Send("SING;:WAV:DATA?;DATA?");
        Assert.Equal(3, talk.Instrument.Scope.Acquisitions);
    }

    [Theory]
    [InlineData("DPO73304DX", "SEL:CH2 ON", 256)]
    [InlineData("MSO64", "DIS:WAVEV1:CH2:STATE ON", 16)]
    public void Tektronix_curves_scale_by_their_fields_and_stop_at_the_window(
        string model,
        string switchOn,
        int wordsPerLevel
    )
    {
        using var talk = new Talk(model);
        talk.Send(
            $"HEAD OFF;:{switchOn};:HOR:MODE MAN;MODE:RECO 2500;:CH2:SCA 0.04;POS 1;OFFS 0.01;:ACQ:STOPA "
                + "SEQ;STATE 1;:DAT:SOU CH2;ENC SRI;:WFMO:BYT_N 2"
        );
        Assert.Equal(2000, Talk.Payload(talk.Send("CURV?")).Length);
        short[] words = Words(Talk.Payload(talk.Send("DAT:STOP 1e6;:CURV?")));
        (double step, double offset, double zero) = (
            talk.Number("WFMO:YMU?"),
            talk.Number("WFMO:YOF?"),
            talk.Number("WFMO:YZE?")
        );
        Assert.Equal(2500, words.Length);
        AssertSine(2, words.Select(word => ((word - offset) * step) + zero), wordsPerLevel * step);
    }

    [Fact]
    public void Tektronix_events_wait_for_the_status_register()
    {
        using var talk = new Talk("MSO58");
        talk.Send("*CLS;HEAD OFF");
        talk.Refuses("SYST:ERR?", -113);
        Assert.StartsWith("1,", talk.Send("ALLEV?"), StringComparison.Ordinal);
        Assert.Equal(
            "32;113,\"Undefined header\";0,\"No events to report - queue empty\"",
            talk.Send("*ESR?;ALLEV?;ALLEV?")
        );
    }

    [Fact]
    public void LeCroy_describes_its_record_in_the_byte_order_asked_for()
    {
        using var talk = new Talk("WM830ZI");
        Assert.StartsWith("*IDN LECROY,", talk.Send("*IDN?"), StringComparison.Ordinal);
        talk.Send(
            "VBS 'app.Acquisition.Horizontal.Maximize=\"FixedSampleRate\"';VBS "
                + "'app.Acquisition.Horizontal.SampleRate=1e9'"
        );
        talk.Send("TDIV 50N;C2:TRA ON;VDIV 40MV;C2:OFFSET 0.02;CFMT DEF9,WORD,BIN;ARM;WAIT");
        string bigEndian = talk.Send("C2:WF? DESC");
        Assert.StartsWith("C2:WF DESC,#9000000346WAVEDESC", bigEndian, StringComparison.Ordinal);
        Assert.Equal(502, BinaryPrimitives.ReadInt32BigEndian(Talk.Payload(bigEndian).AsSpan(116)));

        string reply = talk.Send("CHDR OFF;CORD LO;C2:WF? ALL");

        byte[] block = Talk.Payload(reply);
        (float gain, float offset) = (BitConverter.ToSingle(block, 156), BitConverter.ToSingle(block, 160));
        Assert.Equal(("ALL,#9", 346 + 1004, 1e-9f), (reply[..6], block.Length, BitConverter.ToSingle(block, 176)));
        AssertSine(2, Words(block[346..]).Select(word => (double)(gain * word) - offset), 256 * gain);
    }

    [Theory]
    [InlineData("BOGUS", "1;0")]
    [InlineData("C5:VDIV 1", "2;0")]
    [InlineData("TDIV soon", "3;0")]
    [InlineData("TRMD OFTEN", "5;0")]
    [InlineData("TDIV 1,2", "0;25")]
    [InlineData("TDIV", "0;27")]
    public void LeCroy_reports_errors_in_registers_that_clear_on_reading(string mistake, string registers)
    {
        using var talk = new Talk("WM830ZI");
        talk.Raw("CHDR OFF;" + mistake);
        Assert.Equal(registers + ";0;0", talk.Send("CMR?;EXR?;CMR?;EXR?"));
    }

    [Fact]
    public void LeCroy_set_to_vicp_answers_only_its_identity()
    {
        using var talk = new Talk("WM830ZI", new VirtualQuirks { LeCroySetToVicp = true });
        Assert.Contains("LECROY", talk.Send("*IDN?"), StringComparison.Ordinal);
        Assert.StartsWith("WARNING", talk.Send("TDIV?"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(
        "DSOZ334A",
        "SYST:HEAD OFF;:WAV:FORM BYTE;:STOP;:ADER?",
        "SING",
        "ADER?",
        "+0",
        "+1",
        "WAV:DATA?",
        "DIG;*OPC?"
    )]
    [InlineData(
        "MSO64",
        "HEAD OFF;:ACQ:STOPA SEQ",
        "ACQ:STATE 1",
        "ACQ:STATE?",
        "1",
        "0",
        "CURV?",
        "ACQ:STATE 1;*OPC?"
    )]
    [InlineData("WM830ZI", "CHDR OFF;INR?", "ARM", "INR?", "8192", "8193", "C1:WF? DAT1", "ARM;WAIT;*OPC?")]
    public void A_missed_trigger_leaves_the_old_record(
        string model,
        string setUp,
        string arm,
        string poll,
        string waiting,
        string done,
        string read,
        string blocking
    )
    {
        using var talk = new Talk(model);
        talk.Send(setUp);
        Assert.Equal(done, talk.Send($"{arm}\n{poll}"));
        string old = talk.Send(read);
        talk.Instrument.Scope.Input = (_, _) => 0.05;

        talk.Instrument.Inject(VirtualFault.MissedTrigger);
        Assert.Equal((waiting, old), (talk.Send($"{arm}\n{poll}"), talk.Send(read)));
        talk.Instrument.Inject(VirtualFault.StaleRecord);
        Assert.Equal((done, old), (talk.Send($"{arm}\n{poll}"), talk.Send(read)));
        talk.Instrument.Inject(VirtualFault.MissedTrigger);
        Assert.Equal("", talk.Send($"{blocking}\n*IDN?"));

        talk.Clear();
        Assert.Equal("1", talk.Send(blocking));
        Assert.NotEqual(old, talk.Send(read));
    }
}
