using LabCkf.Dsp;
using LabCkf.VirtualBench;

namespace LabCkf.Benchmarks;

/// <summary>One upload of 64-QAM on both polarisations, captured through the virtual bench's realistic link.</summary>
internal sealed class RealisticCapture
{
    public const int FrameSymbols = 2048;
    private const double ScopeRateHz = 80e9;

    private readonly UploadRequest _request;
    private readonly Receiver _receiver = new();
    private readonly BlindPhaseSearch _recovery = new(new());

    /// <summary>The dispersion is not stated. A first reception finds it, as a run's first capture does.</summary>
    public RealisticCapture(int framesEach)
    {
        var plan = new UploadPlan(
            new SignalFormat(32e9) { Multiplexing = Multiplexing.FourOutputs },
            new WaveformLimits([new(54.4e9, 54.4e9)], 128, 128, 1 << 22),
            new CaptureLimits(ScopeRateHz, 1 << 24)
        );
        Frame[] Frames(int first) =>
            [
                .. Enumerable
                    .Range(first, framesEach)
                    .Select(seed => new Frame(Qam.Create(64), SymbolSequences.Balanced(64, FrameSymbols, (ulong)seed))),
            ];
        _request = new UploadRequest(plan, Frames(0), 1) { FramesOnY = Frames(framesEach) };
        Upload = new Transmitter().Shape(_request);

        VirtualLinkSettings link = LinkPresets.Realistic with { Polarisations = 2 };
        double amplitudeVpp = 2 * link.ReferenceDriveVrms / plan.Format.DriveRms;
        var volts = new float[4][];
        new LinkCapture(link, new ScopeRequest(ScopeRateHz, Upload.CaptureSamples, [1, 2, 3, 4]), seed: 1).Run(
            [.. Upload.Outputs.Select(samples => new AwgOutput(samples, plan.AwgRateHz, amplitudeVpp, 0))],
            link.ReferencePowerDbm,
            (channel, samples) => volts[channel - 1] = samples.ToArray()
        );
        Capture = new Capture(volts, 1 / ScopeRateHz);
        Link = Receive().Link;
    }

    public Upload Upload { get; }

    public Capture Capture { get; }

    public LinkReport Link { get; }

    public int WholePath() => new Transmitter().Shape(_request).ClippedSamples + ReceiveAndRecover();

    public int ReceiveAndRecover() =>
        _request
            .Frames.Concat(_request.FramesOnY)
            .Zip(Receive().Frames, (sent, received) =>
                _recovery.RecoverInPlace(sent, received.I, received.Q, false).Length
            )
            .Sum();

    public Reception Receive()
    {
        Reception reception = _receiver.Receive(Capture, Upload);
        return reception.Accepted ? reception : throw new InvalidOperationException(reception.Rejection.Message);
    }
}
