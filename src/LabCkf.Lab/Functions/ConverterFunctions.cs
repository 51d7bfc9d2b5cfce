using LabCkf.Bench;
using LabCkf.Instruments;
using LabCkf.Scpi;

namespace LabCkf.Wiring;

/// <summary>A bench's AWG and scope, driven by functions in Python or MATLAB.</summary>
internal static class ConverterFunctions
{
    public static PlayFunction Play(FunctionCaller caller) =>
        new($"the {caller.TitleOf(UserFunctions.Play)}", (waveforms, settings, ct) =>
            Task.Run(() => caller.Call(PlayCall(waveforms, settings)), ct)
        );

    public static CaptureFunction Capture(FunctionCaller caller) =>
        new($"the {caller.TitleOf(UserFunctions.Capture)}", (settings, ct) =>
            Task.Run(() => Rows(caller.Call(CaptureCall(settings))!, settings), ct)
        );

    private static FunctionCall PlayCall(IReadOnlyList<ReadOnlyMemory<float>> waveforms, AwgSettings settings) =>
        new(UserFunctions.Play, ["waveform", "amplitude_vpp"], Returns: null)
        {
            Arrays =
            {
                ["waveform"] = EngineArray.OfRows(ElementType.Float32, waveforms),
                ["amplitude_vpp"] = EngineArray.OfNumber(settings.AmplitudeVpp),
                ["sample_rate_hz"] = EngineArray.OfNumber(settings.SampleRateHz),
            },
            OnBadShot = reason => new LinkFaultException(reason),
        };

    private static FunctionCall CaptureCall(ScopeSettings settings)
    {
        var expected = new ExpectedArray(
            ElementType.Float32,
            [settings.Channels.Count, settings.RecordLength],
            "the real volts of each input in 'scope.channels'"
        )
        {
            MayBeLonger = true,
        };
        return new(UserFunctions.Capture, ["samples"], expected)
        {
            Arrays = { ["sample_rate_hz"] = EngineArray.OfNumber(settings.SampleRateHz) },
            Values = { ["samples"] = settings.RecordLength },
            OnBadShot = reason => new LinkFaultException(reason),
        };
    }

    private static float[][] Rows(EngineArray volts, ScopeSettings settings)
    {
        int length = volts.Values<float>().Length / settings.Channels.Count;
        return [.. settings.Channels.Select((_, row) => volts.Values<float>().Slice(row * length, length).ToArray())];
    }
}
