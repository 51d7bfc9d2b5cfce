using LabCkf.Scpi;

namespace LabCkf.Instruments;

/// <summary>
/// Keysight Infiniium: the 9000, 90000, S, V, Z, MXR, EXR and UXR series. The InfiniiVision models speak another
/// dialect.
/// </summary>
[Drives("Keysight|Agilent", @"(DSO|DSA|MSO)(9\d{3,4}|[- ]?X ?9\d{4}|[SVZ]\d{3})[A-Z]+|(UXR|MXR|EXR)\d{3,4}[A-Z]+")]
internal sealed class KeysightInfiniium(DriverContext context) : ScopeDriver(context)
{
    /// <summary>
    /// Marks a missing sample. It lies off the screen, so counting it as clipped keeps it from passing as data.
    /// </summary>
    private const int HoleCode = 31232;

    private const int WordFormat = 2;

    public override ScopeCapabilities Capabilities => Limits(Model);

    /// <summary>
    /// These report an acquisition done while they still process it, and Keysight's own tools wait for both.
    /// </summary>
    private bool ReportsEarly => Model[..3] is "MXR" or "EXR";

    public static ScopeCapabilities Limits(string model) =>
        new()
        {
            ChannelCount = model.Last(char.IsAsciiDigit) - '0',
            SampleRateHz = new(1e3, model.StartsWith("UXR", StringComparison.Ordinal) ? 256e9 : 160e9),
            MaxRecordLength = 250_000_000,
            FullScaleVolts = new(0.008, 40),
        };

    protected override async Task PrepareAsync(ScpiTurn turn)
    {
        await turn.WriteAsync("*CLS");
        await turn.WriteAsync(":SYST:HEAD OFF");
    }

    protected override async Task ConfirmAsync(ScpiTurn turn)
    {
        await turn.WaitForCompletionAsync();
        await turn.ThrowIfErrorsAsync(":SYST:ERR? STR");
    }

    protected override async Task ApplyAsync(ScpiTurn turn, ScopeSettings settings)
    {
        await turn.WriteAsync(":STOP");
        await turn.WriteAsync(":ACQ:MODE RTIM");
        await turn.WriteAsync(":ACQ:AVER OFF");
        await turn.WriteAsync(":ACQ:INT OFF");
        foreach (int channel in settings.Channels)
        {
            await turn.WriteAsync($":CHAN{channel}:DISP ON");
            await turn.WriteAsync($":CHAN{channel}:RANG {settings.FullScaleVolts}");
            await turn.WriteAsync($":CHAN{channel}:OFFS 0");
        }

        await turn.WriteAsync($":ACQ:SRAT {settings.SampleRateHz}");
        await turn.WriteAsync($":ACQ:POIN {settings.RecordLength}");

        // Again, since a change of length can move the rate.
        await turn.WriteAsync($":ACQ:SRAT {settings.SampleRateHz}");
        await turn.WriteAsync($":TRIG:SWE {(settings.Trigger is null ? "AUTO" : "TRIG")}");
        if (settings.Trigger is { } trigger)
        {
            await turn.WriteAsync(":TRIG:MODE EDGE");
            await turn.WriteAsync($":TRIG:EDGE:SOUR CHAN{trigger.Channel}");
            await turn.WriteAsync($":TRIG:LEV CHAN{trigger.Channel},{trigger.LevelVolts}");
        }
    }

    protected override async Task<(double SampleRateHz, double RecordLength)> ReadTimebaseAsync(ScpiTurn turn) =>
        (await turn.QueryNumberAsync(":ACQ:SRAT?"), await turn.QueryNumberAsync(":ACQ:POIN?"));

    protected override Task<double> ReadFullScaleVoltsAsync(ScpiTurn turn, int channel) =>
        turn.QueryNumberAsync($":CHAN{channel}:RANG?");

    protected override async Task AcquireAsync(ScpiTurn turn, ScopeSettings settings)
    {
        await turn.WriteAsync(":STOP");
        await turn.WaitForCompletionAsync();

        // Reading clears it, so that an older acquisition cannot pass for this one.
        await turn.QueryBooleanAsync(":ADER?");
        if (ReportsEarly)
        {
            await turn.QueryBooleanAsync(":PDER?");
        }

        await turn.WriteAsync(":SING");
        await turn.PollAsync(() => turn.QueryBooleanAsync(":ADER?"), "no trigger came");
        if (ReportsEarly)
        {
            await turn.PollAsync(() => turn.QueryBooleanAsync(":PDER?"), "the acquisition is still being processed");
        }

        await turn.WaitForCompletionAsync();
        await turn.WriteAsync(":WAV:VIEW ALL"); // The other views give only what is on the screen.
        await turn.WriteAsync(":WAV:FORM WORD");
        await turn.WriteAsync(":WAV:BYT LSBF");
        await turn.WriteAsync(":WAV:STR OFF");
    }

    protected override async Task<(ChannelTrace Trace, double SampleIntervalSeconds)> ReadTraceAsync(
        ScpiTurn turn,
        int channel,
        ScopeSettings settings
    )
    {
        await turn.WriteAsync($":WAV:SOUR CHAN{channel}");
        string preamble = await turn.QueryAsync(":WAV:PRE?");
        if (
            preamble.Split(',').Take(10).Select(turn.ParseNumber).ToArray()
            is not [
                WordFormat,
                _,
                >= 0
                and <= int.MaxValue / 2
                and var points,
                _,
                var xStep,
                var xOrigin,
                var xReference,
                var yStep,
                var yOrigin,
                var yReference,
            ]
        )
        {
            throw turn.Garbled(preamble, "the preamble of a record of words");
        }

        ReadOnlyMemory<byte> words = await turn.QueryBlockAsync(
            ":WAV:DATA?",
            indefiniteBytes: (int)points * sizeof(short)
        );
        (float[] volts, int clipped) = SampleCodec.ToVolts(
            words.Span,
            CodeScale.OnScreen(yStep, yOrigin - yReference * yStep, settings.FullScaleVolts, HoleCode)
        );
        return (new(channel, volts, xOrigin - xReference * xStep, clipped), xStep);
    }
}
