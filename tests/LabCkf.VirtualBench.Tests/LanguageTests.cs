using System.Globalization;
using System.Text;
using CsCheck;

namespace LabCkf.VirtualBench.Tests;

public class LanguageTests
{
    [Theory]
    [InlineData(":FREQuency:RASTer 60e9")]
    [InlineData("freq:rast 60 GHz")]
    [InlineData("  :SOUR:FREQUENCY:RAST\t+6.0E+10\r")]
    [InlineData("FREQ:RAST 60000MHZ")]
    [InlineData("VOLT2 0.3;:FREQ:RAST 55e9;*CLS;RAST 60e9")]
    public void Every_legal_spelling_sets_the_value(string message)
    {
        using var awg = new Talk("M8195A");
        awg.Send(message);
        Assert.Equal(60e9, awg.Instrument.Awg.SampleRateHz);
    }

    [Theory]
    [InlineData("FREQU:RAST 60e9", -113)]
    [InlineData("FREQ:RAST60e9", -113)]
    [InlineData("FREQ:RAST 64e9;FREQ:RAST 60e9", -113)]
    [InlineData("BOGUS;:FREQ:RAST 60e9", -113)]
    [InlineData("FREQ:RAST 60,5e9", -108)]
    [InlineData("FREQ:RAST", -109)]
    [InlineData("FREQ:RAST NaN", -104)]
    [InlineData("FREQ:RAST 60 GV", -131)]
    [InlineData("FREQ:RAST 66e9", -222)]
    [InlineData("VOLT5 0.3", -114)]
    [InlineData("INST:DACM TRIPLE", -224)]
    [InlineData("TRAC1:DATA 1,0,#15abc", -161)]
    public void A_mistake_queues_its_error_and_changes_nothing(string message, int code)
    {
        using var awg = new Talk("M8195A");
        awg.Refuses(message, code);
        Assert.StartsWith($"{code},", awg.Send("SYST:ERR?"), StringComparison.Ordinal);
        Assert.Equal("0,\"No error\";6.40000000000000E+10", awg.Send("SYST:ERR?;:FREQ:RAST?"));
    }

    [Fact]
    public void The_error_queue_holds_thirty_and_marks_its_overflow()
    {
        using var meter = new Talk("N7744A");
        meter.Raw(string.Concat(Enumerable.Repeat("BOGUS\n", 40)));
        Assert.Equal(
            [.. Enumerable.Repeat("-113", 29), "-350", "+0"],
            Enumerable.Range(0, 31).Select(_ => meter.Send("SYST:ERR?").Split(',')[0])
        );
    }

    [Fact]
    public void Numbers_ignore_the_regional_format()
    {
        CultureInfo before = CultureInfo.CurrentCulture,
            comma = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        comma.NumberFormat.NumberDecimalSeparator = ",";
        CultureInfo.CurrentCulture = comma;
        try
        {
            using var attenuator = new Talk("N7764A");
            Assert.Equal("+1.55050000E-006", attenuator.Send("INP1:WAV 1550.5NM;WAV?"));
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Fact]
    public void A_block_survives_any_content_and_any_split() =>
        Gen.Select(Gen.Char["\n;\"'#1,"].Select(letter => (byte)letter).Array[0, 60], Gen.Int[1, 30])
            .SampleSeeded(300, (data, piece) =>
            {
                var framer = new MessageFramer((byte)'\n');
                List<ProgramUnit> units = [];
                foreach (
                    byte[] chunk in Encoding
                        .Latin1.GetBytes($"DATA \"a#9\",{Talk.Block(data)};NEXT\nLAST?\n")
                        .Chunk(piece)
                )
                {
                    framer.Append(chunk);
                    while (framer.TryTake(atEnd: false, out ReadOnlyMemory<byte> message))
                    {
                        for (var parser = new ProgramParser(message.ToArray()); parser.Read() is { } unit; )
                        {
                            units.Add(unit);
                        }
                    }
                }

                Assert.Equal(["DATA", "NEXT", "LAST?"], units.Select(unit => unit.Header));
                Assert.Equal(data, units[0].Arguments[1].Block.Value.ToArray());
            });

    /// <summary>Any exception but a queued error would end the process that serves the bench.</summary>
    [Theory]
    [MemberData(nameof(Models))]
    public void No_parameters_can_crash_an_instrument(string model)
    {
        string[] values =
        [
            "0",
            "1",
            "2",
            "-1",
            "128",
            "1280",
            "1e30",
            "1e-30",
            "1e999",
            "MAX",
            "ON",
            "CHAN2",
            "CH2",
            "ALL",
            "NP",
            "FP",
            "\"a\"",
            "a",
            "''",
            "#14abcd",
            "#10",
            "#0",
            "#",
            "0W",
            "WORD",
        ];
        using var talk = new Talk(model);
        var random = new Numerics.SeededRandom(7);
        string[] headers =
        [
            .. talk.Instrument.Device.Headers.Where(header => !header.StartsWith("WAIT", StringComparison.Ordinal)),
        ];
        for (int trial = 0; trial < 3000; trial++)
        {
            string header = headers[random.Next(headers.Length)];
            bool setsLength =
                header.Contains("POIN", StringComparison.Ordinal)
                || header.Contains("RECO", StringComparison.Ordinal)
                || header is "TIME_DIV";
            talk.Raw(
                $"{header} "
                    + (
                        setsLength
                            ? header is "TIME_DIV"
                                ? "1e-9"
                                : "1000"
                            : string.Join(
                                ',',
                                Enumerable.Range(0, random.Next(4)).Select(_ => values[random.Next(values.Length)])
                            )
                    )
            );
        }

        Assert.Contains(
            talk.Instrument.Device.SerialNumber,
            talk.Raw(model == "HA9" ? "IDN?" : "*IDN?"),
            StringComparison.Ordinal
        );
    }

    public static TheoryData<string> Models() => [.. VirtualModels.All];
}
