using System.Text.Json;
using System.Text.Json.Nodes;
using LabCkf.Dsp;
using LabCkf.Files;

namespace LabCkf.Bench;

/// <summary>A raw capture as a compressed MAT-file. The names of its arrays are a promise to users.</summary>
internal static class RawCaptureFile
{
    /// <summary>Over all of the scope's channels.</summary>
    public const int MostSamples = 1 << 25;

    private const string Remedy = "Restore it from a copy, or remove it to go on with the others.";
    private const string SetUpName = "set_up";
    private const string VoltsName = "volts";
    private const string RateName = "sample_rate_hz";

    private static readonly string[] LanePrefixes = ["x_", "y_"];
    private static readonly ArrayLimits Limits = new(2 * MostSamples, MaxTextBytes: 1 << 16);

    public static bool CanHold(RawCapture raw) => (long)raw.Capture.Length * raw.Capture.Volts.Count <= MostSamples;

    public static byte[] Pack(RawCapture raw)
    {
        Capture capture = raw.Capture;
        double[] volts = new double[capture.Length * capture.Volts.Count];
        foreach ((int channel, float[] samples) in capture.Volts.Index())
        {
            for (int n = 0, length = capture.Length; n < length; n++)
            {
                volts[(n * capture.Volts.Count) + channel] = samples[n];
            }
        }

        List<NumericArray> arrays =
        [
            NumericArray.Text(SetUpName, SettingsJson.ToJson(raw.SetUp).ToJsonString()),
            NumericArray.Scalar(RateName, 1 / capture.SampleIntervalSeconds),
            new(VoltsName, ArrayKind.Real, [capture.Length, capture.Volts.Count], volts) { IsSingle = true },
        ];
        IEnumerable<Frame> frames = raw.OnLine;
        foreach ((Upload waveform, string prefix) in raw.Sent.Waveforms.Zip(LanePrefixes))
        {
            int count = waveform.Loop.Frames.Count;
            arrays.AddRange(LoopArrays.Of(prefix, waveform.Loop, [.. frames.Take(count)]));
            frames = frames.Skip(count);
        }

        using var packed = new MemoryStream();
        Mat5Writer.WriteCompressed(packed, arrays);
        return packed.ToArray();
    }

    /// <exception cref="BadInputException">The file is damaged.</exception>
    public static CaptureSetUp ReadSetUp(string path) => Reading(path, SetUpIn);

    /// <exception cref="BadInputException">The file is damaged, or too large.</exception>
    public static RawCapture Read(string path) => Reading(path, CaptureIn);

    private static T Reading<T>(string path, Func<ArrayFile, T> read)
    {
        try
        {
            using var file = ArrayFile.Open(path, Limits);
            return read(file);
        }
        catch (Exception error)
            when (error is BadInputException or InvalidDataException or JsonException or ArgumentException)
        {
            // The array readers end with a remedy of their own, which is for a file that the user saved.
            string unnamed = error
                .Message.Replace($"{path}: ", "", StringComparison.Ordinal)
                .Replace(path, "it", StringComparison.Ordinal);
            string cause = unnamed.Split(". ")[0].TrimEnd('.');
            throw new BadInputException($"{path} cannot be used as a kept capture ({cause}). {Remedy}", error);
        }
    }

    private static CaptureSetUp SetUpIn(ArrayFile file)
    {
        string text = new([.. file.Read(file.Find(SetUpName)).Real.Select(code => (char)code)]);
        JsonObject json = JsonNode.Parse(text) as JsonObject ?? throw new JsonException("its set_up is no object");
        return SettingsJson.FromJson<CaptureSetUp>(json, SetUpName);
    }

    private static RawCapture CaptureIn(ArrayFile file)
    {
        CaptureSetUp setUp = SetUpIn(file);
        SignalFormat format = setUp.Signal.Format;
        format.Validate();
        (SymbolLoop Loop, Frame[] OnLine)[] lanes =
        [
            .. LanePrefixes.Take(format.Lanes).Select(prefix => LoopArrays.Read(file, prefix, setUp.Signal.Coupling)),
        ];
        if (lanes[0].OnLine is [] || lanes[^1].Loop.Length != lanes[0].Loop.Length)
        {
            throw new InvalidDataException("its loops do not fit");
        }

        // The receiver needs the symbols, and none of the samples that were played.
        Upload Played(SymbolLoop loop) => new(format, loop, [], [], 0, 0) { Coupling = setUp.Signal.Coupling };
        Upload sent = Played(lanes[0].Loop) with { Y = lanes is [_, var y] ? Played(y.Loop) : null };
        return new RawCapture(ScopeSamples(file), sent, [.. lanes.SelectMany(lane => lane.OnLine)], setUp);
    }

    private static Capture ScopeSamples(ArrayFile file)
    {
        if (
            file.Read(file.Find(RateName)).Real is not [>= 1e3 and <= 1e13 and var rateHz]
            || file.Read(file.Find(VoltsName))
                is not { Shape: [> 0 and var length, (1 or 2 or 4) and var channels] } volts
        )
        {
            throw new InvalidDataException("its samples have a wrong shape or rate");
        }

        float[] Channel(int channel) =>
            [.. Enumerable.Range(0, length).Select(n => (float)volts.Real[(n * channels) + channel])];
        return new Capture([.. Enumerable.Range(0, channels).Select(Channel)], 1 / rateHz);
    }
}
