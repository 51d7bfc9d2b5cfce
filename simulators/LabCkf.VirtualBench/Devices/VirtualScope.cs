using System.Diagnostics;

namespace LabCkf.VirtualBench;

/// <summary>The record that a scope is about to take, on the channels that are switched on.</summary>
internal sealed record ScopeRequest(double SampleRateHz, int Length, IReadOnlyList<int> Channels);

/// <summary>Receives the volts at one input. The span is valid only during the call.</summary>
internal delegate void ScopeSink(int channel, ReadOnlySpan<float> volts);

/// <summary>What all scopes share: running free, arming, triggering, and keeping the last record.</summary>
internal abstract class VirtualScope : VirtualDevice
{
    private Dictionary<int, ScopeTrace>? _record;
    private long _armedAt;
    private bool _missesTrigger;

    protected VirtualScope(ScopeHardware hardware, VirtualQuirks quirks, DeviceDialect dialect)
        : base(quirks, dialect)
    {
        Hardware = hardware;
        AdcBits = hardware.AdcBits;
        RateHz = Hold(_ => hardware.RatesHz[^1]);
        RateHz.Accept = (_, rateHz) =>
            !quirks.ScopeSnapsRate ? rateHz
            : quirks.ScopeSnapsDown ? hardware.PreviousRate(rateHz)
            : hardware.NextRate(rateHz);
        IsChannelOn = Hold(channel => channel == 1);
        State = Hold(_ => RunState.Running);
        Feed = FeedFromInput;
    }

    protected enum RunState
    {
        Running,
        Armed,
        Stopped,
    }

    /// <summary>Volts at (channel, sample index), unless <see cref="Feed"/> is replaced.</summary>
    public Func<int, int, double> Input { get; set; } =
        (channel, index) => 0.1 * double.SinPi(channel * (index / 50.0));

    public Action<ScopeRequest, ScopeSink> Feed { get; set; }

    /// <summary>Runs when the scope is armed, before it looks for a fault.</summary>
    public Action? Arming { get; set; }

    public PendingFaults Faults { get; set; } = new();

    public int AdcBits { get; set; }

    public int Acquisitions { get; private set; }

    public double SampleRateHz => RateHz.Value;

    public abstract int RecordLength { get; }

    protected ScopeHardware Hardware { get; }

    protected DeviceSetting<double> RateHz { get; }

    protected DeviceSetting<bool> IsChannelOn { get; }

    protected DeviceSetting<RunState> State { get; }

    protected NumberRange RateRange => new(Hardware.RatesHz[0], Hardware.RatesHz[^1], Hardware.RatesHz[^1]);

    /// <summary>The words that span the screen from bottom to top.</summary>
    protected abstract int WordsPerRange { get; }

    protected virtual int RailWord => 32768;

    /// <summary>Points in the record for each one sampled.</summary>
    protected virtual int Interpolation => 1;

    protected override TimeSpan TimeToComplete =>
        State.Value != RunState.Armed ? TimeSpan.Zero
        : _missesTrigger ? Timeout.InfiniteTimeSpan
        : TimeSpan.FromTicks(Math.Max(0, (Quirks.AcquisitionTime - Stopwatch.GetElapsedTime(_armedAt)).Ticks));

    /// <summary>From the bottom of the screen to the top.</summary>
    public abstract double RangeV(int channel);

    protected abstract double CentreV(int channel);

    protected abstract void OnTriggered();

    protected virtual void OnTrace(int channel, ScopeTrace trace) { }

    protected void Arm()
    {
        Arming?.Invoke();
        (State.Value, _armedAt, _missesTrigger) = (
            RunState.Armed,
            Stopwatch.GetTimestamp(),
            Faults.Take(VirtualFault.MissedTrigger)
        );
        BeforeCommand();
    }

    /// <summary>While the scope runs free, each read of the samples finds a new record.</summary>
    protected ScopeTrace Trace(int channel, bool readsSamples = false)
    {
        if (_record is null || (State.Value == RunState.Running && (readsSamples || !_record.ContainsKey(channel))))
        {
            _record = Acquire();
        }

        return IsChannelOn[channel] && _record.TryGetValue(channel, out ScopeTrace? trace)
            ? trace
            : throw DeviceException.NoData();
    }

    protected override void BeforeCommand()
    {
        if (State.Value == RunState.Armed && TimeToComplete == TimeSpan.Zero)
        {
            _record = _record is not null && Faults.Take(VirtualFault.StaleRecord) ? _record : Acquire();
            State.Value = RunState.Stopped;
            OnTriggered();
        }
    }

    protected override void Reset()
    {
        base.Reset();
        _record = null;
    }

    protected override void RequireChannel(int channel)
    {
        if (channel < 1 || channel > Hardware.Channels)
        {
            throw DeviceException.HeaderSuffix();
        }
    }

    private Dictionary<int, ScopeTrace> Acquire()
    {
        var request = new ScopeRequest(
            SampleRateHz * Interpolation,
            Math.Min(MaxSamples, RecordLength * Interpolation),
            [.. Enumerable.Range(1, Hardware.Channels).Where(channel => IsChannelOn[channel])]
        );
        Dictionary<int, ScopeTrace> record = [];
        Feed(request, (channel, volts) =>
        {
            record[channel] = new ScopeTrace(
                volts,
                1 / request.SampleRateHz,
                CentreV(channel),
                RangeV(channel) / WordsPerRange,
                AdcBits,
                RailWord
            );
            OnTrace(channel, record[channel]);
        });
        Acquisitions++;
        return record;
    }

    private void FeedFromInput(ScopeRequest request, ScopeSink sink)
    {
        float[] volts = new float[request.Length];
        foreach (int channel in request.Channels)
        {
            for (int index = 0; index < volts.Length; index++)
            {
                volts[index] = (float)Input(channel, index);
            }

            sink(channel, volts);
        }
    }
}
