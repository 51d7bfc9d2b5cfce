using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Instruments;

/// <summary>A scope's checks and order of work. A subclass supplies the commands.</summary>
public abstract class ScopeDriver(DriverContext context) : Driver(context), IOscilloscope
{
    // Scopes state rates to about five digits and ranges to three.
    private const double RateTolerance = 1e-4,
        RangeTolerance = 0.01;

    /// <summary>
    /// How much more to ask for, in turn, of a scope that rounds down: first one fine step, and at last past a 1-2-5
    /// step.
    /// </summary>
    private static readonly double[] Raises = [1.03, 1.3, 1.6, 2, 2.55];

    private ScopeSettings? _wanted,
        _actual;
    private bool _lastOperationSucceeded;

    public abstract ScopeCapabilities Capabilities { get; }

    private int[] Inputs => [.. Enumerable.Range(1, Capabilities.ChannelCount)];

    private int LongestRecord => Math.Min(Capabilities.MaxRecordLength, Options.Link.MaxBlockBytes / sizeof(short));

    public async Task<ScopeSettings> ConfigureAsync(ScopeSettings settings, CancellationToken ct)
    {
        settings = settings with { Channels = [.. settings.Channels] };
        RequireChannels(settings.Channels, Inputs);
        Capabilities.SampleRateHz.Require(settings.SampleRateHz, $"{Model} sample rate", "Sa/s");
        Capabilities.FullScaleVolts.Require(settings.FullScaleVolts, $"{Model} range", "V");
        new ValueRange(1, LongestRecord).Require(settings.RecordLength, $"{Model} record length", "samples");
        if (settings.Trigger is { } trigger)
        {
            RequireChannels([trigger.Channel], Inputs);
            new ValueRange(-Capabilities.FullScaleVolts.Max / 2, Capabilities.FullScaleVolts.Max / 2).Require(
                trigger.LevelVolts,
                $"{Model} trigger level",
                "V"
            );
        }

        return await Session.RepeatableAsync(
            async turn =>
            {
                _wanted = null;
                await PrepareAsync(turn);
                _actual = await SetUpAsync(turn, settings);
                (_wanted, _lastOperationSucceeded) = (settings, true);
                return _actual;
            },
            ct
        );
    }

    public Task<Capture> CaptureAsync(CancellationToken ct) =>
        Session.RepeatableAsync(
            async turn =>
            {
                ScopeSettings wanted = _wanted
                    ?? throw new InvalidOperationException($"Configure the {Model} before capturing.");
                bool isTrusted = _lastOperationSucceeded;
                _lastOperationSucceeded = false;
                await PrepareAsync(turn);
                if (!isTrusted || await ReadSettingsAsync(turn, wanted) != _actual)
                {
                    _actual = await SetUpAsync(turn, wanted);
                }

                await AcquireAsync(turn, _actual!);
                List<ChannelTrace> traces = [];
                foreach (int channel in wanted.Channels)
                {
                    (ChannelTrace trace, double intervalSeconds) = await ReadTraceAsync(turn, channel, _actual!);
                    traces.Add(RequireWhole(trace, intervalSeconds, _actual!));
                }

                await ConfirmAsync(turn);
                _lastOperationSucceeded = true;
                return new Capture(1 / _actual!.SampleRateHz, traces);
            },
            ct
        );

    /// <summary>Stops the scope and sets timebase, channels and trigger.</summary>
    protected abstract Task ApplyAsync(ScpiTurn turn, ScopeSettings settings);

    protected abstract Task<(double SampleRateHz, double RecordLength)> ReadTimebaseAsync(ScpiTurn turn);

    protected abstract Task<double> ReadFullScaleVoltsAsync(ScpiTurn turn, int channel);

    /// <summary>
    /// Makes one new acquisition and leaves the scope stopped. Poll for it: a blocking wait cannot be cancelled.
    /// </summary>
    protected abstract Task AcquireAsync(ScpiTurn turn, ScopeSettings settings);

    /// <summary>Reads one channel of the last acquisition, with scaling that is asked for anew.</summary>
    protected abstract Task<(ChannelTrace Trace, double SampleIntervalSeconds)> ReadTraceAsync(
        ScpiTurn turn,
        int channel,
        ScopeSettings settings
    );

    private async Task<ScopeSettings> SetUpAsync(ScpiTurn turn, ScopeSettings wanted)
    {
        ScopeSettings asked = wanted,
            actual = await TryAsync(turn, asked);
        foreach (double raise in Raises)
        {
            ScopeSettings next = asked with
            {
                SampleRateHz = Next(
                    wanted.SampleRateHz,
                    asked.SampleRateHz,
                    actual.SampleRateHz,
                    RateTolerance,
                    Capabilities.SampleRateHz.Max
                ),
                RecordLength = (int)Next(
                    wanted.RecordLength,
                    asked.RecordLength,
                    actual.RecordLength,
                    0,
                    LongestRecord
                ),
                FullScaleVolts = Next(
                    wanted.FullScaleVolts,
                    asked.FullScaleVolts,
                    actual.FullScaleVolts,
                    RangeTolerance,
                    Capabilities.FullScaleVolts.Max
                ),
            };
            if (next != asked)
            {
                (asked, actual) = (next, await TryAsync(turn, next));
            }

            double Next(double least, double last, double got, double tolerance, double most) =>
                got >= least * (1 - tolerance) ? last : Math.Min(most, raise * least);
        }

        RequireAtLeast(wanted.SampleRateHz, actual.SampleRateHz, RateTolerance, "sample rate", "Sa/s");
        RequireAtLeast(wanted.RecordLength, actual.RecordLength, 0, "record length", "samples");
        RequireAtLeast(wanted.FullScaleVolts, actual.FullScaleVolts, RangeTolerance, "range", "V");
        return actual;
    }

    private async Task<ScopeSettings> TryAsync(ScpiTurn turn, ScopeSettings asked)
    {
        await ApplyAsync(turn, asked);
        await ConfirmAsync(turn);
        return await ReadSettingsAsync(turn, asked)
            ?? throw new ValueRefusedException(
                $"{Model} range: the channels settled on different ranges. "
                    + "Check their probes and input impedance, or choose another range."
            );
    }

    /// <summary>Null if the channels' ranges differ.</summary>
    private async Task<ScopeSettings?> ReadSettingsAsync(ScpiTurn turn, ScopeSettings wanted)
    {
        (double rateHz, double length) = await ReadTimebaseAsync(turn);
        List<double> ranges = [];
        foreach (int channel in wanted.Channels)
        {
            ranges.Add(await ReadFullScaleVoltsAsync(turn, channel));
        }

        return ranges.Max() > ranges.Min() * (1 + RangeTolerance)
            ? null
            : wanted with
            {
                SampleRateHz = rateHz,
                RecordLength = (int)Math.Round(length),
                FullScaleVolts = ranges.Min(),
            };
    }

    private void RequireAtLeast(double wanted, double actual, double tolerance, string setting, string unit)
    {
        if (!(actual >= wanted * (1 - tolerance)))
        {
            throw new ValueRefusedException(
                Invariant($"{Model} {setting}: {wanted:G10} {unit} was asked for, but it gives only {actual:G10} ")
                    + Invariant($"{unit}. Ask for that, or switch unused channels off.")
            );
        }
    }

    private ChannelTrace RequireWhole(ChannelTrace trace, double intervalSeconds, ScopeSettings settings) =>
        trace.Volts.Length >= settings.RecordLength
        && Math.Abs(intervalSeconds * settings.SampleRateHz - 1) <= RateTolerance
            ? trace with
            {
                Volts = trace.Volts[..settings.RecordLength],
            }
            : throw new InstrumentErrorException(
                Invariant($"{Model} channel {trace.Channel} gave {trace.Volts.Length} samples at ")
                    + Invariant($"{1 / intervalSeconds:G6} Sa/s, not {settings.RecordLength} at ")
                    + Invariant($"{settings.SampleRateHz:G6}. Switch off its interpolation and segmented modes.")
            );
}
