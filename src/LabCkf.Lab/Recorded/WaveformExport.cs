using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Dsp;
using LabCkf.Files;
using LabCkf.Numerics;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>Random symbols through the bench's transmitter, shaped before any file is written.</summary>
internal sealed class WaveformExport
{
    private readonly WaveformDesign _design;
    private readonly Upload _upload;
    private readonly WaveformReference[] _references;

    public WaveformExport(WaveformDesign design, Constellation constellation, string name)
    {
        _design = design;
        ulong seed = SeedOf(design, constellation);
        Frame Run(int lane, int run) =>
            new(
                constellation,
                SymbolSequences.Independent(
                    constellation,
                    design.Test.Symbols,
                    SeededRandom.Derive(seed, 1 + lane, run)
                )
            );
        Frame[] Runs(int lane) => [.. Enumerable.Range(0, design.Test.Runs).Select(run => Run(lane, run))];
        Frame[] OnLine(Frame[] runs) => [.. runs.Select(design.Recovery.At(OperatingPoint.None).OnLine)];

        Frame[][] lanes = [.. Enumerable.Range(0, design.Plan.Format.Lanes).Select(Runs)];
        var request = new UploadRequest(design.Plan, OnLine(lanes[0]), seed, design.Tuned?.Predistortion)
        {
            FramesOnY = lanes is [_, var onY] ? OnLine(onY) : [],
            PreEmphasis = design.PreEmphasis,
        };
        _upload = BenchDsp.Of(design.Signal).Transmitter.Shape(request);
        _references =
        [
            .. lanes.Zip(_upload.Loops, (runs, loop) =>
                WaveformReference.Of(name, design.Signal, design.Recovery, runs, loop)
            ),
        ];
    }

    /// <summary>Each file's name, and what writes it to a path.</summary>
    public IEnumerable<(string Name, Action<string> Write)> Files =>
        [
            ("waveform.csv", path => WriteSamples(path, string.Join(',', OutputNames), _upload.Outputs)),
            .. OutputNames.Zip(_upload.Outputs, FileOfOutput),
            ("waveform.npz", path => ArrayWriter.Write(path, Arrays())),
            ("waveform.mat", path => ArrayWriter.Write(path, Arrays())),
            (WaveformFile.Name, path => AtomicFile.WriteText(path, WaveformFile.Format(_references, Play()))),
        ];

    private string[] OutputNames => _upload.Y is null ? ["i", "q"] : ["xi", "xq", "yi", "yq"];

    private double Rms =>
        Math.Sqrt(_upload.Outputs.SelectMany(samples => samples).Average(sample => (double)sample * sample));

    private float Peak => _upload.Outputs.Max(samples => Math.Abs(TensorPrimitives.MaxMagnitude<float>(samples)));

    /// <summary>What the user must know to play it.</summary>
    public IEnumerable<string> Notes(string folder)
    {
        string symbolRate = Si.Format(_design.Signal.SymbolRateBaud, "Bd");
        string awg = _design.AwgModel is { } model ? $" on the {model}" : "";
        yield return Invariant(
            $"Loop the waveform's {_upload.I.Length} samples at {Si.Format(_design.Plan.AwgRateHz, "Sa/s")}{awg}. "
        ) + Invariant($"It holds {_design.Test.Runs} run(s) of {_design.Test.Symbols} symbols at {symbolRate}.");
        yield return Invariant($"Full scale is ±1. I and Q have an RMS of {Rms:F3} ")
            + Invariant($"({_design.Signal.HeadroomDb:0.##} dB of headroom) and a peak of {Peak:F3}; ")
            + "do not let the AWG rescale them. "
            + (
                _design.AmplitudeVpp is { } volts
                    ? Invariant($"Set full scale to {volts:G4} Vpp.")
                    : "Choose an amplitude that your driver and modulator can take."
            );
        if (_upload.Y is not null)
        {
            yield return "X and Y each have such a waveform. Play XI, XQ, YI and YQ in step.";
        }

        if (_references[0].HasPilots == true)
        {
            yield return Invariant($"Pilots are added to the runs: one symbol in {_references[0].PilotSpacing}.");
        }

        if (_design is { Calibration: { } calibration, PreEmphasis.Strength: var strength })
        {
            yield return $"The samples hold the pre-emphasis of {calibration.Origin}, "
                + Invariant($"at strength {strength:0.###}. Play them on the AWG outputs that were calibrated.");
        }

        if (_design.Tuned is { } tuned)
        {
            yield return $"The run was tuned to {tuned.Describe()}. "
                + "The samples hold any pre-distortion and headroom; the rest is yours to set.";
        }

        if (_upload.ClippedFraction > BenchChannel.NotableClippedFraction)
        {
            yield return Invariant($"{100 * _upload.ClippedFraction:0.00}% of the samples were clipped to full scale. ")
                + "Raise --headroom, unless that is meant.";
        }

        yield return $"Capture {LinkAdvice.Short(1.01 * CaptureReading.NeededSeconds(_upload), "s")} or more, "
            + $"at {Si.Format(_upload.Format.LeastSampleRateHz, "Sa/s")} or more. "
            + $"Then: labckf evaluate {RunFolder.Quote(folder)} --capture FILE";
    }

    /// <summary>How to play it, as in waveform.json.</summary>
    public JsonObject Play() =>
        new JsonObject
        {
            ["sample_rate_hz"] = _design.Plan.AwgRateHz,
            ["samples"] = _upload.I.Length,
            ["outputs"] = _upload.Outputs.Count,
            ["symbol_rate_baud"] = _design.Signal.SymbolRateBaud,
            ["loop_symbols"] = _upload.Loop.Length,
            ["roll_off"] = _design.Signal.RollOff,
            ["headroom_db"] = _design.Signal.HeadroomDb,
            ["pre_emphasis_strength"] = _design.PreEmphasis?.Strength,
            ["rms"] = Rms,
            ["peak"] = Peak,
            ["clipped_samples"] = _upload.Waveforms.Sum(waveform => waveform.ClippedSamples),
            ["awg"] = _design.AwgModel,
            ["amplitude_vpp"] = _design.AmplitudeVpp,
            ["least_capture_s"] = CaptureReading.NeededSeconds(_upload),
            ["least_scope_rate_hz"] = _upload.Format.LeastSampleRateHz,
        }.With(_design.Tuned?.OrNull() is { } tuned ? new() { ["tuned"] = tuned.ToJson() } : null);

    /// <summary>Any difference gives another preamble, so that a capture is never scored as another's.</summary>
    private static ulong SeedOf(WaveformDesign design, Constellation constellation)
    {
        SignalSection signal = design.Signal;
        double[] traits =
        [
            signal.SymbolRateBaud,
            signal.RollOff,
            signal.HeadroomDb,
            signal.TransmitterSkewPs,
            design.Plan.AwgRateHz,
            design.Plan.LoopSymbols(design.Test.Runs * design.Test.Symbols),
            design.Test.Runs,
            design.Test.Symbols,
            .. constellation.Coordinates,
            .. constellation.Probabilities ?? [],
            .. design.Recovery.Kind.SendsPilots ? [design.Recovery.Settings.PilotSpacing] : Array.Empty<double>(),
            .. design.PreEmphasis is { } emphasis ? [emphasis.Strength] : Array.Empty<double>(),
            .. design.Calibration?.Tributaries[0].GainDb ?? [],
            .. design.Tuned?.Predistortion?.Curve ?? [],
            .. design.Tuned?.Predistortion?.Fir ?? [],
            .. signal.Multiplexing == Multiplexing.FourOutputs
                ? [signal.TransmitterSkewYPs ?? 0]
                : Array.Empty<double>(),
        ];
        return SeededRandom.Derive(
            design.Seed,
            BitConverter.ToInt64(SHA256.HashData(MemoryMarshal.AsBytes(traits.AsSpan())))
        );
    }

    private static NumericArray Complexes(string name, float[] i, float[] q) =>
        NumericArray.ComplexVector(name, [.. i.Zip(q, (real, imaginary) => new Complex(real, imaginary))]);

    private NumericArray[] Arrays() =>
        [
            .. ArraysOf(_upload, ""),
            .. _upload.Y is { } y ? ArraysOf(y, "_y") : [],
            NumericArray.Scalar("sample_rate_hz", _design.Plan.AwgRateHz),
            NumericArray.Scalar("symbol_rate_baud", _design.Signal.SymbolRateBaud),
            NumericArray.Scalar("roll_off", _design.Signal.RollOff),
            NumericArray.Scalar("headroom_db", _design.Signal.HeadroomDb),
        ];

    private static NumericArray[] ArraysOf(Upload waveform, string suffix) =>
        [
            Complexes("waveform" + suffix, waveform.I, waveform.Q),
            Complexes("loop" + suffix, waveform.Loop.I, waveform.Loop.Q),
            NumericArray.Integers("in_run" + suffix, RunOfEachSymbol(waveform.Loop)),
        ];

    /// <summary>From 1, with 0 for preamble, guards and filler: a mask needs no convention for indices.</summary>
    private static long[] RunOfEachSymbol(SymbolLoop loop)
    {
        long[] runs = new long[loop.Length];
        foreach ((int index, SymbolRange run) in loop.Frames.Index())
        {
            runs.AsSpan(run.Start, run.Length).Fill(index + 1);
        }

        return runs;
    }

    private static (string Name, Action<string> Write) FileOfOutput(string name, float[] samples) =>
        ($"waveform_{name}.txt", path => WriteSamples(path, null, [samples]));

    private static void WriteSamples(string path, string? header, IReadOnlyList<float[]> columns) =>
        AtomicFile.Write(path, stream =>
        {
            string Line(int n) => string.Join(',', columns.Select(column => Invariant($"{column[n]:F7}")));
            using var writer = new StreamWriter(stream, Encoding.ASCII, leaveOpen: true) { NewLine = "\n" };
            foreach (
                string text in Enumerable.Range(0, columns[0].Length).Select(Line).Prepend(header).OfType<string>()
            )
            {
                writer.WriteLine(text);
            }
        });
}
