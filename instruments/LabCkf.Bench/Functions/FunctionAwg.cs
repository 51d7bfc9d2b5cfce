using System.Numerics.Tensors;
using LabCkf.Instruments;
using LabCkf.Scpi;

namespace LabCkf.Bench;

/// <summary>An AWG behind the caller's function. What it can do is what the bench file says.</summary>
internal sealed class FunctionAwg(AwgSection section, PlayFunction function, Interlock interlock) : IAwg
{
    private AwgSettings? _settings;
    private bool _isPlaying;

    public InstrumentIdentity Identity { get; } = new("", function.Name, "", "");

    public AwgCapabilities Capabilities { get; } =
        new()
        {
            ChannelCount = section.Channels.Max(),
            SampleRatesHz = [new(section.SampleRateHz!.Value, section.SampleRateHz.Value)],
            Granularity = section.Granularity ?? 1,
            MinLength = 0,
            MaxLength = section.MaxSamples,
            DacBits = 24,
            AmplitudeVpp = new(0, double.MaxValue),
        };

    public Task<AwgSettings> ConfigureAsync(AwgSettings settings, CancellationToken ct)
    {
        (_settings, _isPlaying) = (settings, false);
        return Task.FromResult(settings);
    }

    public async Task PlayAsync(IReadOnlyList<ReadOnlyMemory<float>> waveforms, CancellationToken ct)
    {
        interlock.Check();
        if (!waveforms.All(IsWithinFullScale))
        {
            throw new ValueRefusedException("A waveform has a sample beyond full scale, so nothing was sent.");
        }

        _isPlaying = false;
        await function.PlayAsync(waveforms, _settings!, ct);
        _isPlaying = true;
    }

    public Task StopAsync(CancellationToken ct) =>
        throw new InstrumentSetupException($"The AWG is behind {function.Name}. Switch its outputs off yourself.");

    public Task<IReadOnlyList<int>> ReadOutputsOnAsync(CancellationToken ct) =>
        Task.FromResult(_isPlaying ? _settings!.Channels : []);

    public ValueTask DisposeAsync() => default;

    private static bool IsWithinFullScale(ReadOnlyMemory<float> waveform) =>
        Math.Abs(TensorPrimitives.MaxMagnitude(waveform.Span)) <= 1;
}
