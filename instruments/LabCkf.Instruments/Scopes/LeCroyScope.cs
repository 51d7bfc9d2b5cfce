using System.Text.RegularExpressions;
using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Instruments;

/// <summary>Teledyne LeCroy X-Stream scopes, in LeCroy's own command language.</summary>
[Drives("LeCroy", ".+")]
internal sealed partial class LeCroyScope(DriverContext context) : ScopeDriver(context)
{
    private const int HorizontalDivisions = 10,
        VerticalDivisions = 8;
    private const int NewSignalBit = 1,
        ArmedBit = 1 << 13;
    private const int UsualInputs = 4,
        MostLabMasterInputs = 80;
    private const string Horizontal = "app.Acquisition.Horizontal";

    private int? _labMasterInputs;

    public override ScopeCapabilities Capabilities =>
        _labMasterInputs is { } inputs ? Limits(Model) with { ChannelCount = inputs } : Limits(Model);

    public static ScopeCapabilities Limits(string model) =>
        new()
        {
            ChannelCount =
                LabMaster().IsMatch(model) ? MostLabMasterInputs
                : EightInputs().IsMatch(model) ? 8
                : UsualInputs,
            SampleRateHz = new(1e3, 240e9),
            MaxRecordLength = 250_000_000,
            FullScaleVolts = new(0.008, 80),
        };

    protected override async Task ReadLimitsAsync(ScpiTurn turn)
    {
        // On the wrong setting it names itself, and then answers everything else with a warning.
        if (
            (await turn.QueryAsync("COMM_HEADER?")).Contains(
                "CURRENT REMOTE CONTROL INTERFACE",
                StringComparison.OrdinalIgnoreCase
            )
        )
        {
            throw new InstrumentSetupException(
                $"{Model} is set to another remote interface. "
                    + "On the scope, under Utilities Setup > Remote, choose LXI (VXI11) in place of TCPIP (VICP)."
            );
        }

        _labMasterInputs = LabMaster().IsMatch(Model) ? await CountInputsAsync(turn) : null;
    }

    protected override async Task PrepareAsync(ScpiTurn turn)
    {
        await turn.WriteAsync("*CLS");
        await turn.WriteAsync("COMM_HEADER OFF");
    }

    protected override async Task ConfirmAsync(ScpiTurn turn)
    {
        await turn.WaitForCompletionAsync();
        double command = await turn.QueryNumberAsync("CMR?"),
            execution = await turn.QueryNumberAsync("EXR?");
        if (command != 0 || execution != 0)
        {
            throw new InstrumentErrorException(
                Invariant($"{Model} reports command error {command} and execution error {execution}. ")
                    + "The wire log shows the commands that led to it."
            );
        }
    }

    protected override async Task ApplyAsync(ScpiTurn turn, ScopeSettings settings)
    {
        await turn.WriteAsync("TRIG_MODE STOP");
        foreach (int channel in settings.Channels)
        {
            await turn.WriteAsync($"C{channel}:TRACE ON");

            // An average would hold earlier captures.
            await turn.WriteAsync($"VBS 'app.Acquisition.C{channel}.AverageSweeps=1'");
            await turn.WriteAsync($"VBS 'app.Acquisition.C{channel}.InterpolateType=\"Linear\"'");

            // Otherwise the gain keeps to 1-2-5 steps.
            await turn.WriteAsync($"VBS 'app.Acquisition.C{channel}.VerScaleVariable=True'");
            await turn.WriteAsync($"C{channel}:VOLT_DIV {settings.FullScaleVolts / VerticalDivisions}");
            await turn.WriteAsync($"C{channel}:OFFSET 0");
        }

        await turn.WriteAsync($"VBS '{Horizontal}.SampleMode=\"RealTime\"'");

        // The length follows from the rate and the width of the screen, which goes first so that memory does not cap
        // the rate.
        await turn.WriteAsync($"VBS '{Horizontal}.Maximize=\"FixedSampleRate\"'");
        await turn.WriteAsync($"TIME_DIV {SecondsPerDivision(settings.RecordLength, settings.SampleRateHz)}");
        await turn.WriteAsync($"VBS '{Horizontal}.SampleRate={settings.SampleRateHz}'");
        if (settings.Trigger is { } trigger)
        {
            await turn.WriteAsync($"TRIG_SELECT EDGE,SR,C{trigger.Channel}");
            await turn.WriteAsync($"C{trigger.Channel}:TRIG_LEVEL {trigger.LevelVolts}");
        }
    }

    protected override async Task<(double SampleRateHz, double RecordLength)> ReadTimebaseAsync(ScpiTurn turn)
    {
        // SamplingRate is the rate in use, where SampleRate is only the one asked for.
        double rateHz = await turn.QueryNumberAsync($"VBS? 'return={Horizontal}.SamplingRate'");
        return (rateHz, Math.Floor(rateHz * HorizontalDivisions * await turn.QueryNumberAsync("TIME_DIV?") + 1e-3));
    }

    protected override async Task<double> ReadFullScaleVoltsAsync(ScpiTurn turn, int channel) =>
        VerticalDivisions * await turn.QueryNumberAsync($"C{channel}:VOLT_DIV?");

    protected override async Task AcquireAsync(ScpiTurn turn, ScopeSettings settings)
    {
        await turn.WriteAsync("TRIG_MODE STOP");
        await turn.WaitForCompletionAsync();

        // Reading clears it, so that an older acquisition cannot pass for this one.
        await turn.QueryNumberAsync("INR?");
        await turn.WriteAsync("TRIG_MODE SINGLE");
        await turn.PollAsync(
            async () =>
            {
                int state = (int)await turn.QueryNumberAsync("INR?");
                if ((state & (NewSignalBit | ArmedBit)) == ArmedBit && settings.Trigger is null)
                {
                    await turn.WriteAsync("FRTR");
                }

                return (state & NewSignalBit) != 0;
            },
            "no trigger came"
        );

        // A forced trigger that crossed a real one must not start another acquisition between two channels.
        await turn.WriteAsync("TRIG_MODE STOP");
        await turn.WriteAsync("COMM_FORMAT DEF9,WORD,BIN");
        await turn.WriteAsync("COMM_ORDER LO");
        await turn.WriteAsync("WAVEFORM_SETUP SP,0,NP,0,FP,0,SN,0");
    }

    protected override async Task<(ChannelTrace Trace, double SampleIntervalSeconds)> ReadTraceAsync(
        ScpiTurn turn,
        int channel,
        ScopeSettings settings
    )
    {
        LeCroyWaveform waveform = LeCroyWaveform.Decode((await turn.QueryBlockAsync($"C{channel}:WF? ALL")).Span);
        return waveform.Segments <= 1
            ? (
                new(channel, waveform.Volts, waveform.StartSeconds, waveform.ClippedSamples),
                waveform.SampleIntervalSeconds
            )
            : throw new InstrumentSetupException(
                $"{Model} is in sequence mode. On the scope, under Timebase, choose Real Time."
            );
    }

    /// <summary>A LabMaster's name says nothing of its modules. A missing input gives an error's text.</summary>
    private static async Task<int> CountInputsAsync(ScpiTurn turn)
    {
        for (int input = UsualInputs + 1; input <= MostLabMasterInputs; input++)
        {
            // True is -1, and the header may still be on.
            string exists = await turn.QueryAsync($"VBS? 'return=IsObject(app.Acquisition.C{input})'");
            if (exists is not ("-1" or "VBS -1"))
            {
                return input - 1;
            }
        }

        return MostLabMasterInputs;
    }

    [GeneratedRegex("^(MCM|LABMASTER)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex LabMaster();

    /// <summary>Such as the HDO8108, the WaveRunner 8208HD and the MDA810.</summary>
    [GeneratedRegex(@"^MDA ?8|^[A-Z ]+8\d\d8", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex EightInputs();

    /// <summary>The smallest 1-2-5 step that holds the record.</summary>
    private static decimal SecondsPerDivision(int samples, double rateHz)
    {
        double needed = samples / rateHz / HorizontalDivisions * (1 - 1e-9);
        for (decimal decade = 1e-10m; ; decade *= 10)
        {
            foreach (decimal step in new[] { decade, 2 * decade, 5 * decade })
            {
                if ((double)step >= needed)
                {
                    return step;
                }
            }
        }
    }
}
