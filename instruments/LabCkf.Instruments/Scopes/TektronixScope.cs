using System.Globalization;
using System.Text.RegularExpressions;
using LabCkf.Scpi;

namespace LabCkf.Instruments;

/// <summary>Tektronix DPO/DSA/MSO70000, the 5 and 6 Series MSO, and the 7 Series DPO in their language.</summary>
[Drives("Tektronix", @"(DPO|DSA|MSO)7\d{4}[A-Z]*|MSO[56][468](B|LP)?|DPO7\d[48]AX?")]
internal sealed partial class TektronixScope(DriverContext context) : ScopeDriver(context)
{
    private const int Divisions = 10;

    /// <summary>The command, execution, device and query error bits of the event status register.</summary>
    private const int ErrorBits = 0b0011_1100;

    public override ScopeCapabilities Capabilities => Limits(Model);

    private bool Is70000 => Model[3] == '7' && !Is7Series(Model);

    public static ScopeCapabilities Limits(string model) =>
        new()
        {
            ChannelCount =
                Is7Series(model) ? model[5] - '0'
                : model[3] == '7' ? 4
                : model[4] - '0',
            SampleRateHz = new(
                1e3,
                model[3] switch
                {
                    '5' => 6.25e9,
                    '6' => 50e9,
                    _ => 200e9,
                }
            ),
            MaxRecordLength = 250_000_000,
            FullScaleVolts = new(0.005, 100),
        };

    protected override async Task PrepareAsync(ScpiTurn turn)
    {
        await turn.WriteAsync("*CLS");
        await turn.WriteAsync("HEAD OFF");
    }

    protected override async Task ConfirmAsync(ScpiTurn turn)
    {
        await turn.WaitForCompletionAsync();

        // Reading the register is what releases the events.
        if (((int)await turn.QueryNumberAsync("*ESR?") & ErrorBits) != 0)
        {
            string reply = await turn.QueryAsync("ALLE?");
            MatchCollection all = Event().Matches(reply);
            string[] errors =
            [
                .. all.Where(entry => !IsHarmless(int.Parse(entry.Groups[1].ValueSpan, CultureInfo.InvariantCulture)))
                    .Select(entry => entry.Value),
            ];
            if (all.Count > 0 && errors.Length == 0)
            {
                return;
            }

            string events = WireText.Excerpt(all.Count > 0 ? string.Join(',', errors) : reply);
            throw events.StartsWith("222,", StringComparison.Ordinal)
                ? new ValueRefusedException(
                    $"{Model} reports {events}. Choose a value that this model and its options can take."
                )
                : new InstrumentErrorException(
                    $"{Model} reports {events}. The wire log shows the commands that led to it."
                );
        }
    }

    protected override async Task ApplyAsync(ScpiTurn turn, ScopeSettings settings)
    {
        await turn.WriteAsync("ACQ:STATE 0");
        await turn.WriteAsync("ACQ:MODE SAMPLE");
        if (!Is7Series(Model))
        {
            // FastAcq gives a picture in place of a record. The 7 Series lists no command for either mode.
            await turn.WriteAsync("HOR:FASTFRAME:STATE OFF");
            await turn.WriteAsync(Is70000 ? "FASTACQ:STATE OFF" : "ACQ:FASTACQ:STATE OFF");
        }

        if (Is70000)
        {
            await turn.WriteAsync("ACQ:SAMPLINGMODE RT"); // Otherwise too high a rate is met by interpolation.
        }

        foreach (int channel in settings.Channels)
        {
            await turn.WriteAsync(
                Is70000 ? (ScpiCommand)$"SELECT:CH{channel} ON" : $"DISPLAY:WAVEVIEW1:CH{channel}:STATE ON"
            );
            await turn.WriteAsync($"CH{channel}:SCALE {settings.FullScaleVolts / Divisions}");
            await turn.WriteAsync($"CH{channel}:OFFSET 0");
            await turn.WriteAsync($"CH{channel}:POSITION 0");
        }

        await turn.WriteAsync("HOR:MODE MANUAL");
        await turn.WriteAsync($"HOR:MODE:SAMPLERATE {settings.SampleRateHz}");
        await turn.WriteAsync($"HOR:MODE:RECORDLENGTH {settings.RecordLength}");
        await turn.WriteAsync($"TRIG:A:MODE {(settings.Trigger is null ? "AUTO" : "NORMAL")}");
        if (settings.Trigger is { } trigger)
        {
            await turn.WriteAsync("TRIG:A:TYPE EDGE");
            await turn.WriteAsync($"TRIG:A:EDGE:SOURCE CH{trigger.Channel}");

            // A 70000 heeds a channel's own level in only one of its modes.
            await turn.WriteAsync(
                Is70000
                    ? (ScpiCommand)$"TRIG:A:LEVEL {trigger.LevelVolts}"
                    : $"TRIG:A:LEVEL:CH{trigger.Channel} {trigger.LevelVolts}"
            );
        }
    }

    protected override async Task<(double SampleRateHz, double RecordLength)> ReadTimebaseAsync(ScpiTurn turn) =>
        (await turn.QueryNumberAsync("HOR:MODE:SAMPLERATE?"), await turn.QueryNumberAsync("HOR:MODE:RECORDLENGTH?"));

    protected override async Task<double> ReadFullScaleVoltsAsync(ScpiTurn turn, int channel) =>
        Divisions * await turn.QueryNumberAsync($"CH{channel}:SCALE?");

    protected override async Task AcquireAsync(ScpiTurn turn, ScopeSettings settings)
    {
        await turn.WriteAsync("ACQ:STATE 0");
        await turn.WriteAsync("ACQ:STOPAFTER SEQUENCE");
        await turn.WriteAsync("ACQ:STATE 1");
        await turn.PollAsync(
            async () =>
            {
                bool isDone = !await turn.QueryBooleanAsync("ACQ:STATE?");
                if (!isDone && settings.Trigger is null)
                {
                    await turn.WriteAsync("TRIG FORCE"); // Ignored unless the scope is waiting for a trigger.
                }

                return isDone;
            },
            "no trigger came"
        );
        await turn.WaitForCompletionAsync();
        if (await turn.QueryNumberAsync("ACQ:NUMACQ?") < 1)
        {
            throw new InstrumentErrorException(
                $"{Model} was stopped before it triggered, so its record is an old one. "
                    + "Leave its front panel alone, and capture again."
            );
        }
    }

    protected override async Task<(ChannelTrace Trace, double SampleIntervalSeconds)> ReadTraceAsync(
        ScpiTurn turn,
        int channel,
        ScopeSettings settings
    )
    {
        await turn.WriteAsync($"DATA:SOURCE CH{channel}");
        await turn.WriteAsync("DATA:ENCDG SRIBINARY");
        await turn.WriteAsync("WFMOUTPRE:BYT_NR 2");
        await turn.WriteAsync("DATA:START 1");
        await turn.WriteAsync($"DATA:STOP {settings.RecordLength}"); // It does not follow the record length.

        // By name, because the layout of the whole preamble varies with the firmware.
        double yStep = await Field("YMULT"),
            yOffset = await Field("YOFF"),
            yZero = await Field("YZERO");
        double xStep = await Field("XINCR"),
            xZero = await Field("XZERO"),
            triggerPoint = await Field("PT_OFF");
        ReadOnlyMemory<byte> words = await turn.QueryBlockAsync("CURVE?");
        (float[] volts, int clipped) = SampleCodec.ToVolts(
            words.Span,
            CodeScale.OnScreen(yStep, yZero - yOffset * yStep, settings.FullScaleVolts)
        );
        return (new(channel, volts, xZero - triggerPoint * xStep, clipped), xStep);

        Task<double> Field(string name) => turn.QueryNumberAsync($"WFMOUTPRE:{name}?");
    }

    /// <summary>DPO714AX has three digits, where a 70000 has five.</summary>
    private static bool Is7Series(string model) => model[3] == '7' && char.IsAsciiLetter(model[6]);

    /// <summary>
    /// Notices, warnings and the troubles of a measurement left on the screen. A value that was moved into range shows
    /// in the read-back.
    /// </summary>
    private static bool IsHarmless(int code) =>
        code is 401 or 402 or 468 or 472 or (>= 500 and < 600) or (>= 2200 and <= 2231);

    /// <summary>A code and its quoted text, in which a quote is doubled.</summary>
    [GeneratedRegex("""([0-9]{3,4}),"(?:[^"]|"")*"(?!")""")]
    private static partial Regex Event();
}
