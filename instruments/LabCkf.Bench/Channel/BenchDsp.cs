using LabCkf.Dsp;

namespace LabCkf.Bench;

/// <summary>The DSP at both ends, the same for a live bench, an export and a saved capture.</summary>
internal sealed record BenchDsp(ITransmitter Transmitter, IReceiver Receiver)
{
    /// <summary>The transmitter's. Null sends waveforms with no pre-emphasis.</summary>
    public Calibration? Calibration { get; init; }

    public static BenchDsp Of(BenchFile file)
    {
        BenchDsp own = Of(file.Settings.Signal);
        return own with { Receiver = file.Functions.Receiver ?? own.Receiver };
    }

    public static BenchDsp Of(SignalSection signal) =>
        new(new Transmitter(), new Receiver(new ReceiverSettings { EqualiserTaps = signal.EqualiserTaps }));
}
