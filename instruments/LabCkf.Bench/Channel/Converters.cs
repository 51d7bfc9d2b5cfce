using System.Runtime.InteropServices;
using LabCkf.Dsp;
using LabCkf.Files;
using LabCkf.Instruments;
using LabCkf.Scpi;
using Capture = LabCkf.Dsp.Capture;

namespace LabCkf.Bench;

/// <summary>The AWG and the scope, set up for one signal.</summary>
internal sealed class Converters : IPlayAndCapture
{
    private const int ShortRecordSamples = 50_000;

    /// <summary>Gaussian samples then clip once in two million, and 8 bits still leave 39 dB.</summary>
    private const double RangeDeviations = 5;

    private readonly IAwg _awg;
    private readonly IOscilloscope _scope;
    private readonly BenchSettings _bench;
    private readonly OutputRecord _outputs;

    // What to ask for, since a value read back may be rounded up a step further when it is sent again.
    private ScopeSettings _asked;
    private ScopeSettings? _applied;

    // As asked for. Null while it is in doubt.
    private double? _amplitudeVpp;

    private Converters(Testbed testbed, UploadPlan plan, AwgSettings awg, ScopeSettings asked, ScopeSettings scope)
    {
        (_awg, _scope, _bench, _outputs) = (testbed.Awg, testbed.Scope, testbed.Settings, testbed.Outputs);
        (Plan, Awg, _asked, _applied, Scope) = (plan, awg, asked, asked, scope);
        _amplitudeVpp = _bench.Awg.AmplitudeVpp;
    }

    public UploadPlan Plan { get; }

    /// <summary>As read back.</summary>
    public AwgSettings Awg { get; private set; }

    /// <summary>As read back.</summary>
    public ScopeSettings Scope { get; private set; }

    /// <summary>Sets both instruments up, and leaves the AWG's outputs off.</summary>
    public static async Task<Converters> ConfigureAsync(Testbed testbed, CancellationToken ct)
    {
        BenchSettings bench = testbed.Settings;
        (AwgCapabilities awg, ScopeCapabilities scope) = (testbed.Awg.Capabilities, testbed.Scope.Capabilities);
        CheckRanges(bench, awg, scope);
        double rangeVolts = bench.Scope.RangeVolts
            ?? Math.Clamp(2 * bench.Awg.AmplitudeVpp, scope.FullScaleVolts.Min, scope.FullScaleVolts.Max);
        int maxSamples = Math.Min(scope.MaxRecordLength, bench.Scope.MaxSamples);
        var asked = new ScopeSettings(
            bench.Scope.Channels,
            ScopeRate.FirstHz(bench, scope),
            Math.Min(maxSamples, ShortRecordSamples),
            rangeVolts
        );
        (asked, double rateHz) = await ScopeRate.FindAsync(testbed, asked, ct);
        while (true)
        {
            UploadPlan plan = MakePlan(bench, awg, new CaptureLimits(rateHz, maxSamples));
            ScopeSettings longest = asked with { RecordLength = plan.MaxCaptureSamples },
                applied;
            try
            {
                applied = await testbed.Scope.ConfigureAsync(longest, ct);
            }
            catch (ValueRefusedException) when (plan.MaxCaptureSamples > 2 * ShortRecordSamples)
            {
                // How much memory is fitted, and is left with these channels on, only shows by asking for it.
                maxSamples = plan.MaxCaptureSamples * 3 / 4;
                continue;
            }

            return new Converters(
                testbed,
                plan,
                await ConfigureAwgAsync(testbed.Awg, bench, plan, bench.Awg.AmplitudeVpp, ct),
                longest,
                applied
            );
        }
    }

    /// <summary>Holds the file's values to the instruments' own ranges. Sends nothing.</summary>
    private static void CheckRanges(BenchSettings bench, AwgCapabilities awg, ScopeCapabilities scope)
    {
        scope.FullScaleVolts.Require(bench.Scope.RangeVolts ?? scope.FullScaleVolts.Max, "'scope.range_v'", "V");
        scope.SampleRateHz.Require(ScopeRate.FirstHz(bench, scope), "'scope.sample_rate_hz'", "Sa/s");
        if (bench.Awg.SampleRateHz is { } rateHz && !awg.SampleRatesHz.Any(band => band.Contains(rateHz)))
        {
            static string Rate(double hz) => Si.Format(hz, "Sa/s");
            string bands = string.Join(
                " or ",
                awg.SampleRatesHz.Select(band => $"{Rate(band.Min)} to {Rate(band.Max)}")
            );
            throw new ValueRefusedException(
                $"'awg.sample_rate_hz': the AWG cannot play {Rate(rateHz)}. Choose from {bands}, or leave the key out."
            );
        }

        if (bench.Awg.Channels.Except(awg.Outputs).Any())
        {
            string outputs = string.Join(", ", awg.Outputs);
            string count = bench.Awg.Channels.Count == 4 ? "four" : "two";
            throw new ValueRefusedException(
                awg.Outputs.Count < 2 ? "This AWG has one output, and I and Q need one each. Use an AWG with two."
                : awg.Outputs.Count < bench.Awg.Channels.Count
                    ? $"'awg.channels' names four outputs, and this AWG has only {outputs}. "
                        + "Give two, and make a second polarisation with an emulator."
                : $"'awg.channels' names an output that this AWG cannot use. Choose {count} of {outputs}."
            );
        }

        if (bench.Scope.Channels.Max() > scope.ChannelCount)
        {
            throw new ValueRefusedException(
                $"'scope.channels' names an input that this scope does not have. Choose from 1 to {scope.ChannelCount}."
            );
        }

        MakePlan(
            bench,
            awg,
            new CaptureLimits(ScopeRate.FirstHz(bench, scope), Math.Min(scope.MaxRecordLength, bench.Scope.MaxSamples))
        );
    }

    /// <remarks>Not if the file fixes it. The two sides of a small probe share one range.</remarks>
    public void FollowRange(double wantedVolts)
    {
        ValueRange allowed = _scope.Capabilities.FullScaleVolts;
        if (_bench.Scope.RangeVolts is null && wantedVolts / _asked.FullScaleVolts is > 1.15 or < 0.7)
        {
            _asked = _asked with
            {
                FullScaleVolts = Math.Clamp(TwoDigits(1.05 * wantedVolts), allowed.Min, allowed.Max),
            };
        }
    }

    public async Task PlayAsync(Upload upload, double amplitudeVpp, CancellationToken ct)
    {
        if (_amplitudeVpp != amplitudeVpp)
        {
            _amplitudeVpp = null;
            Awg = await ConfigureAwgAsync(_awg, _bench, Plan, amplitudeVpp, ct);
            _amplitudeVpp = amplitudeVpp;
        }

        await _awg.PlayAsync([.. upload.Outputs], ct);
        _outputs.Saw(BenchOutput.Awg, isOn: true);
    }

    public async Task<bool> IsPlayingAsync(CancellationToken ct) =>
        !Awg.Channels.Except(await _awg.ReadOutputsOnAsync(ct)).Any();

    public async Task<Capture> CaptureAsync(int samples, CancellationToken ct)
    {
        // A record that is a little too long costs less than setting the scope up again.
        if (samples > _asked.RecordLength || samples < _asked.RecordLength * 0.8)
        {
            _asked = _asked with { RecordLength = samples };
        }

        if (_applied != _asked)
        {
            _applied = null;
            Scope = await _scope.ConfigureAsync(_asked, ct);
            _applied = _asked;
        }

        Instruments.Capture capture = await _scope.CaptureAsync(ct);
        return new Capture(
            [.. capture.Traces.Select(trace => AsArray(trace.Volts))],
            capture.SampleIntervalSeconds,
            capture.Traces.Sum(trace => (long)trace.ClippedSamples)
        );
    }

    /// <summary>Fits the scope's range to what is playing, unless the file fixes it.</summary>
    public async Task FitRangeAsync(CancellationToken ct)
    {
        ValueRange allowed = _scope.Capabilities.FullScaleVolts;
        for (int round = 0; round < 8 && _bench.Scope.RangeVolts is null; round++)
        {
            Capture capture = await CaptureAsync(Math.Min(ShortRecordSamples, Plan.MaxCaptureSamples), ct);
            bool clipped = capture.ClippedFraction > 0.01;
            double wantedVolts = Math.Clamp(
                clipped
                    ? 4 * Scope.FullScaleVolts
                    : RangeFor([.. capture.Volts.Select(volts => ChannelLevel.Of(volts))]),
                allowed.Min,
                allowed.Max
            );
            bool wellMeasured = !clipped && wantedVolts > Scope.FullScaleVolts / 8;
            bool unchanged = wantedVolts == _asked.FullScaleVolts;
            _asked = _asked with { FullScaleVolts = wantedVolts };
            if (wellMeasured || unchanged)
            {
                return;
            }
        }
    }

    /// <summary>The screen height that suits these levels, to two digits.</summary>
    /// <remarks>With four channels the light may wander into either pair.</remarks>
    public static double RangeFor(IReadOnlyList<ChannelLevel> levels)
    {
        double rmsVolts = Math.Max(
            levels.Max(level => level.RmsVolts),
            Math.Sqrt(levels.Sum(level => level.RmsVolts * level.RmsVolts) / 2)
        );
        return TwoDigits(
            Math.Max(1e-6, 2 * (levels.Max(level => Math.Abs(level.MeanVolts)) + (RangeDeviations * rmsVolts)))
        );
    }

    private static double TwoDigits(double volts)
    {
        double scale = Math.Pow(10, 1 - Math.Floor(Math.Log10(volts)));
        return Math.Round(volts * scale) / scale;
    }

    // Every amplitude comes through here. It leaves the outputs off.
    private static async Task<AwgSettings> ConfigureAwgAsync(
        IAwg awg,
        BenchSettings bench,
        UploadPlan plan,
        double amplitudeVpp,
        CancellationToken ct
    )
    {
        BenchParameters.Of(bench).Find(BenchParameters.AmplitudeKey)!.Require(amplitudeVpp, "An upload");
        AwgSettings output = await awg.ConfigureAsync(new(bench.AwgOutputs, plan.AwgRateHz, amplitudeVpp), ct);
        return output.AmplitudeVpp <= bench.Limits.MaxAmplitudeVpp * (1 + 1e-6)
            ? output
            : throw new ValueRefusedException(
                FormattableString.Invariant($"The AWG rounded its amplitude up to {output.AmplitudeVpp} Vpp, ")
                    + "above 'limits.max_amplitude_vpp'. Its outputs stayed off. "
                    + "Lower 'awg.amplitude_vpp', or its upper bound if it is tuned."
            );
    }

    private static UploadPlan MakePlan(BenchSettings bench, AwgCapabilities awg, CaptureLimits scope)
    {
        RateBand[] rates = bench.Awg.SampleRateHz is { } rateHz
            ? [new(rateHz, rateHz)]
            : [.. awg.SampleRatesHz.Select(band => new RateBand(band.Min, band.Max))];
        return new UploadPlan(
            bench.Signal.Format,
            new WaveformLimits(rates, awg.Granularity, awg.MinLength, Math.Min(awg.MaxLength, bench.Awg.MaxSamples)),
            scope
        );
    }

    private static float[] AsArray(Memory<float> volts) =>
        MemoryMarshal.TryGetArray<float>(volts, out ArraySegment<float> segment)
        && segment.Count == segment.Array!.Length
            ? segment.Array
            : volts.ToArray();
}
