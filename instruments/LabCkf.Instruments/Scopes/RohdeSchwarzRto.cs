using System.Buffers.Binary;
using System.Text.RegularExpressions;
using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Instruments;

/// <summary>R&amp;S RTO1000, RTO2000, RTO6 and RTP. Most name only their family, as RTO or RTP.</summary>
[Drives("Rohde", @"RT[OP]\d{0,4}B?")]
internal sealed partial class RohdeSchwarzRto(DriverContext context) : ScopeDriver(context)
{
    private const int ShortestRecord = 1000;
    private const int OperationCompleteBit = 1;

    /// <summary>The screen spans 253 codes, so the last one on it lies 126 of 126.5 from the centre.</summary>
    private const double ClippedShareOfScreen = 0.995;

    /// <summary>A header may state its times to four digits, and count the last interval or not.</summary>
    private const double HeaderTolerance = 2e-3;

    public override ScopeCapabilities Capabilities =>
        Identity.Model == "RTO" && TwoChannelOrderNumber().IsMatch(Session.Identity)
            ? Limits(Model) with
            {
                ChannelCount = 2,
            }
            : Limits(Model);

    public static ScopeCapabilities Limits(string model) =>
        new()
        {
            ChannelCount = 4,
            SampleRateHz = new(1e3, model.StartsWith("RTP", StringComparison.Ordinal) ? 40e9 : 20e9),
            MaxRecordLength = 125_000_000,
            FullScaleVolts = new(0.01, 100),
        };

    protected override async Task ApplyAsync(ScpiTurn turn, ScopeSettings settings)
    {
        await turn.WriteAsync(":STOP");
        await turn.WriteAsync(":ACQ:SEGM:STAT OFF");
        await turn.WriteAsync(":ACQ:COUN 1");
        await ApplyChannelsAsync(turn, settings);
        await ApplyTimebaseAsync(turn, settings);
    }

    /// <summary>Points beyond the converter's rate are interpolated, and do not count.</summary>
    protected override async Task<(double SampleRateHz, double RecordLength)> ReadTimebaseAsync(ScpiTurn turn)
    {
        double rateHz = 1 / await turn.QueryNumberAsync(":ACQ:RES?");
        return (Math.Min(rateHz, await ReadConverterRateHzAsync(turn)), await turn.QueryNumberAsync(":ACQ:POIN?"));
    }

    protected override Task<double> ReadFullScaleVoltsAsync(ScpiTurn turn, int channel) =>
        turn.QueryNumberAsync($":CHAN{channel}:RANG?");

    protected override async Task AcquireAsync(ScpiTurn turn, ScopeSettings settings)
    {
        await turn.WriteAsync(":STOP");
        await turn.WaitForCompletionAsync();

        // Reading clears it. The count of acquisitions cannot be polled: at first it is still the last capture's.
        await turn.QueryNumberAsync("*ESR?");
        await turn.WriteAsync(":SING;*OPC");
        await turn.PollAsync(
            async () => ((int)await turn.QueryNumberAsync("*ESR?") & OperationCompleteBit) != 0,
            "no trigger came"
        );
        if (await turn.QueryNumberAsync(":ACQ:CURR?") < 1)
        {
            throw new InstrumentErrorException(
                $"{Model} was stopped before it triggered. Leave its front panel alone."
            );
        }

        // Volts rather than codes, whose scale the scope does not state.
        await turn.WriteAsync(":FORM REAL,32");
        await turn.WriteAsync(":FORM:BORD LSBF");
        await turn.WriteAsync(":EXP:WAV:RAW OFF");
        await turn.WriteAsync(":EXP:WAV:INCX OFF");
        await turn.WriteAsync(":EXP:WAV:MULT OFF");
    }

    protected override async Task<(ChannelTrace Trace, double SampleIntervalSeconds)> ReadTraceAsync(
        ScpiTurn turn,
        int channel,
        ScopeSettings settings
    )
    {
        string header = await turn.QueryAsync($":CHAN{channel}:DATA:HEAD?");
        double[] fields = [.. header.Split(',').Select(turn.ParseNumber)];
        if (fields is not [var startSeconds, var stopSeconds, >= 1 and var length, 1])
        {
            throw turn.Garbled(header, "the header of a record with one value a sample");
        }

        ReadOnlyMemory<byte> block = await turn.QueryBlockAsync($":CHAN{channel}:DATA?");
        if (block.Length != length * sizeof(float))
        {
            throw turn.Garbled(Invariant($"{block.Length} bytes"), Invariant($"{length} samples"));
        }

        (float[] volts, int clipped) = Decode(turn, block.Span, ClippedShareOfScreen * settings.FullScaleVolts / 2);
        double intervalSeconds = (stopSeconds - startSeconds) / length;
        bool isAsSet = Math.Abs(intervalSeconds * settings.SampleRateHz - 1) <= HeaderTolerance;
        return (new(channel, volts, startSeconds, clipped), isAsSet ? 1 / settings.SampleRateHz : intervalSeconds);
    }

    private static (float[] Volts, int Clipped) Decode(ScpiTurn turn, ReadOnlySpan<byte> block, double edgeVolts)
    {
        float[] volts = GC.AllocateUninitializedArray<float>(block.Length / sizeof(float));
        int clipped = 0;
        for (int n = 0; n < volts.Length; n++)
        {
            volts[n] = BinaryPrimitives.ReadSingleLittleEndian(block[(n * sizeof(float))..]);
            if (!float.IsFinite(volts[n]))
            {
                throw turn.Garbled(Invariant($"{volts[n]}"), "a voltage");
            }

            clipped += Math.Abs(volts[n]) >= edgeVolts ? 1 : 0;
        }

        return (volts, clipped);
    }

    private static Task<double> ReadConverterRateHzAsync(ScpiTurn turn) => turn.QueryNumberAsync(":ACQ:POIN:ARAT?");

    /// <summary>Duration and rate are set, and the length follows. Setting the length would change the rate.</summary>
    private static async Task ApplyTimebaseAsync(ScpiTurn turn, ScopeSettings settings)
    {
        await turn.WaitForCompletionAsync();
        double converterHz = await ReadConverterRateHzAsync(turn);
        double decimation = Math.Max(1, Math.Floor(converterHz / settings.SampleRateHz * (1 + 1e-9)));
        int length = Math.Max(ShortestRecord, settings.RecordLength);

        await turn.WriteAsync(":ACQ:POIN:AUTO RES");

        // Beyond this limit it would lower the rate without a word.
        await turn.WriteAsync($":ACQ:POIN:MAX {4 * length}");
        await turn.WriteAsync(":TIM:HOR:POS 0");
        double rateHz = converterHz / decimation;
        await turn.WriteAsync($":TIM:RANG {length / rateHz}");
        await turn.WriteAsync($":ACQ:SRAT {rateHz}");
        await turn.WaitForCompletionAsync();

        // It may have moved the rate to a step of its own.
        double intervalSeconds = await turn.QueryNumberAsync(":ACQ:RES?");
        await turn.WriteAsync($":TIM:RANG {length * intervalSeconds}");
    }

    /// <summary>Two inputs share the converters, so one that is on or triggers halves its neighbour's rate.</summary>
    private async Task ApplyChannelsAsync(ScpiTurn turn, ScopeSettings settings)
    {
        foreach (int channel in settings.Channels)
        {
            await turn.WriteAsync($":CHAN{channel}:STAT ON");
            await turn.WriteAsync($":CHAN{channel}:TYPE SAMP");
            await turn.WriteAsync($":CHAN{channel}:ARIT OFF");
            await turn.WriteAsync($":CHAN{channel}:RANG {settings.FullScaleVolts}");
            await turn.WriteAsync($":CHAN{channel}:POS 0");
            await turn.WriteAsync($":CHAN{channel}:OFFS 0");
        }

        await turn.WriteAsync($":TRIG1:SOUR CHAN{settings.Trigger?.Channel ?? settings.Channels[0]}");
        await turn.WriteAsync(":TRIG1:TYPE EDGE");
        await turn.WriteAsync($":TRIG1:MODE {(settings.Trigger is null ? "AUTO" : "NORM")}");
        if (settings.Trigger is { } trigger)
        {
            await turn.WriteAsync($":TRIG1:LEV{trigger.Channel} {trigger.LevelVolts}");
        }

        foreach (int unused in Enumerable.Range(1, Capabilities.ChannelCount).Except(settings.Channels))
        {
            await turn.WriteAsync($":CHAN{unused}:STAT OFF");
        }
    }

    /// <summary>The serial number starts with the order number, such as 1329.7002k22 for an RTO2022.</summary>
    [GeneratedRegex(@",[0-9]{4}\.[0-9]{4}[kK][0-9]2/")]
    private static partial Regex TwoChannelOrderNumber();
}
