using BenchmarkDotNet.Attributes;
using LabCkf.Dsp;
using LabCkf.Numerics;

namespace LabCkf.Benchmarks;

/// <summary>
/// One M8195A upload of 64 frames of 64-QAM, captured at 80 GSa/s. Times are for one payload symbol: 500 ns is 2
/// million a second.
/// </summary>
[MemoryDiagnoser]
public class SignalPathBenchmarks
{
    private const int FrameCount = 64,
        FrameSymbols = 2048,
        Symbols = FrameCount * FrameSymbols;
    private const double ScopeRateHz = 80e9;

    private readonly UploadPlan _plan = new(
        new SignalFormat(32e9),
        new WaveformLimits([new(53.76e9, 65e9)], 128, 128, 262144),
        new CaptureLimits(ScopeRateHz, 1 << 24)
    );
    private readonly Frame[] _frames =
    [
        .. Enumerable
            .Range(0, FrameCount)
            .Select(frame => new Frame(Qam.Create(64), SymbolSequences.Balanced(64, FrameSymbols, (ulong)frame))),
    ];
    private readonly BlindPhaseSearch _recovery = new(new());
    private Upload _upload;
    private Capture _capture;

    [Params(2, 4)]
    public int ScopeChannels { get; set; }

    /// <summary>17 dB, a 200 MHz offset, 20 ppm and 2 ps of skew.</summary>
    [GlobalSetup]
    public void Capture()
    {
        _upload = new Transmitter().Shape(new(_plan, _frames, 1));
        double step = _plan.AwgRateHz / (ScopeRateHz * (1 + 20e-6));
        float sigma = (float)(
            _plan.Format.DriveRms * Math.Sqrt(Math.Pow(10, -1.7) * ScopeRateHz / _plan.Format.SymbolRateHz)
        );
        var volts = new float[ScopeChannels][];
        for (int channel = 0; channel < ScopeChannels; channel += 2)
        {
            float[] Sample(float[] loop, double delaySeconds)
            {
                float[] samples = new float[_upload.CaptureSamples];
                Resampler
                    .AntiAlias(0.1, _plan.AwgRateHz / 32e9)
                    .Resample(
                        [.. loop, .. loop],
                        50_000 - (delaySeconds * _plan.AwgRateHz),
                        step,
                        0,
                        MathF.Sqrt(2f / ScopeChannels),
                        samples
                    );
                return samples;
            }

            (volts[channel], volts[channel + 1]) = (Sample(_upload.I, 0), Sample(_upload.Q, 2e-12));
            new Signal(volts[channel], volts[channel + 1]).Shift(200e6 / ScopeRateHz);
            GaussianNoise.Add((ulong)channel, sigma, volts[channel], volts[channel + 1]);
        }

        _capture = new Capture(volts, 1 / ScopeRateHz);
    }

    [Benchmark(OperationsPerInvoke = Symbols)]
    public int Transmit() => new Transmitter().Shape(new(_plan, _frames, 1)).ClippedSamples;

    [Benchmark(OperationsPerInvoke = Symbols)]
    public int Receive() => Received().Count;

    [Benchmark(OperationsPerInvoke = Symbols, Baseline = true)]
    public int WholePathOnOneCore() =>
        Transmit()
        + _frames
            .Zip(Received(), (frame, received) => _recovery.RecoverInPlace(frame, received.I, received.Q, false).Length)
            .Sum();

    [Benchmark(OperationsPerInvoke = 2 * Symbols)]
    public void WholePathOnTwoCores() => Parallel.Invoke(() => WholePathOnOneCore(), () => WholePathOnOneCore());

    private IReadOnlyList<ReceivedFrame> Received()
    {
        Reception reception = new Receiver().Receive(_capture, _upload);
        return reception.Accepted ? reception.Frames : throw new InvalidOperationException(reception.Rejection.Message);
    }
}
