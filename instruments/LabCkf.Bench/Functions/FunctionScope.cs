using LabCkf.Instruments;

namespace LabCkf.Bench;

/// <summary>An oscilloscope behind the caller's function. Its rate and its range are the caller's to set.</summary>
internal sealed class FunctionScope(ScopeSection section, CaptureFunction function, Interlock interlock) : IOscilloscope
{
    // With no range stated, nothing counts as clipped.
    private const double UnknownRangeVolts = 1000;

    private ScopeSettings? _settings;

    public InstrumentIdentity Identity { get; } = new("", function.Name, "", "");

    public ScopeCapabilities Capabilities { get; } =
        new()
        {
            ChannelCount = section.Channels.Max(),
            SampleRateHz = Only(section.SampleRateHz!.Value),
            MaxRecordLength = section.MaxSamples,
            FullScaleVolts = Only(section.RangeVolts ?? UnknownRangeVolts),
        };

    public Task<ScopeSettings> ConfigureAsync(ScopeSettings settings, CancellationToken ct) =>
        Task.FromResult(_settings = settings);

    public async Task<Capture> CaptureAsync(CancellationToken ct)
    {
        interlock.Check();
        ScopeSettings settings = _settings!;
        float[][] inputs = await function.CaptureAsync(settings, ct);
        float edgeVolts = (float)(settings.FullScaleVolts / 2);
        ChannelTrace Trace(int channel, float[] volts) =>
            new(channel, volts, StartSeconds: 0, volts.Count(sample => Math.Abs(sample) >= edgeVolts));
        return new Capture(1 / settings.SampleRateHz, [.. settings.Channels.Zip(inputs, Trace)]);
    }

    public ValueTask DisposeAsync() => default;

    private static ValueRange Only(double value) => new(value, value);
}
