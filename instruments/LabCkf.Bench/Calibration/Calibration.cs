using System.Text.Json;
using System.Text.Json.Nodes;
using LabCkf.Dsp;
using LabCkf.Files;

namespace LabCkf.Bench;

/// <summary>A transmitter's measured response, as bench calibrate stores it in a file of its own.</summary>
internal sealed record Calibration
{
    /// <summary>Beside a bench file, it follows that file's own name.</summary>
    public const string FileName = "calibration.json";

    private const int CurrentVersion = 1;
    private const int MostTerms = 2 * Echoes.MostTerms;

    /// <summary>Bounds the filter's length, whatever the file says.</summary>
    private const double MostDelaySymbols = 16_384;

    private const string Remedy = "Run labckf bench calibrate before a new run, or set 'use = false' in [calibration].";

    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, NewLine = "\n" };

    [Setting("format_version", "The version of this file's format, which is 1.", Min = 1)]
    public int Version { get; init; } = CurrentVersion;

    [Setting("measured", "When it was measured.")]
    public required string Measured { get; init; }

    [Setting("set_up", "What it was measured on, and is good for.")]
    public required CalibratedSetUp SetUp { get; init; }

    [Setting("ends_told_apart", "False if the carrier stood still, so that skews and phases are not known.")]
    public required bool EndsToldApart { get; init; }

    [Setting("tributaries", "I and Q, or XI, XQ, YI and YQ.")]
    public required IReadOnlyList<TributaryResponse> Tributaries { get; init; }

    /// <summary>The file that it was read from, for messages.</summary>
    public string Origin { get; init; } = "";

    public static string PathOf(BenchFile bench) =>
        bench.Settings.Calibration.File is not { } named ? Path.ChangeExtension(Path.GetFullPath(bench.Path), FileName)
        : string.IsNullOrWhiteSpace(named)
        || named.Any(char.IsControl)
        || !named.EndsWith(".json", StringComparison.OrdinalIgnoreCase)
            ? throw bench.Error(
                "calibration.file",
                "'calibration.file' must name a .json file. Correct it or leave it out."
            )
        : bench.Resolve(named);

    /// <summary>The one that a bench file uses. Null if it has none.</summary>
    /// <exception cref="BadInputException">It is damaged, or the bench file names one that is not there.</exception>
    public static Calibration? Of(BenchFile bench)
    {
        CalibrationSection section = bench.Settings.Calibration;
        if (!section.Use)
        {
            return null;
        }

        string path = PathOf(bench);
        return File.Exists(path) ? Load(path)
            : section.File is null ? null
            : throw bench.Error(
                "calibration.file",
                $"there is no {path}. Run labckf bench calibrate, or correct the name."
            );
    }

    public static Calibration Load(string path)
    {
        try
        {
            JsonObject json =
                JsonNode.Parse(TextFile.Read(path)) as JsonObject ?? throw new JsonException("it holds no object");
            if (json["format_version"].Deserialize<long?>() > CurrentVersion)
            {
                throw new BadInputException($"{path} was written by a newer LabCkf, and cannot be read.");
            }

            Calibration calibration = SettingsJson.FromJson<Calibration>(json, path) with { Origin = path };
            return calibration.IsWhole() ? calibration : throw new JsonException("its lists do not fit each other");
        }
        catch (BadInputException error)
        {
            throw new BadInputException($"{error.Message} {Remedy}", error);
        }
        catch (Exception error) when (error is JsonException or ArgumentException or InvalidOperationException)
        {
            throw new BadInputException(
                $"{path} is damaged, or no calibration ({error.Message.TrimEnd('.')}). {Remedy}",
                error
            );
        }
    }

    public void Save(string path) =>
        AtomicFile.WriteText(path, SettingsJson.ToJson(this).ToJsonString(Indented) + "\n");

    /// <exception cref="BadInputException">It was measured on another set-up.</exception>
    public PreEmphasis For(CalibratedSetUp setUp, double strength, string remedy = Remedy) =>
        SetUp.DifferenceFrom(setUp) is var (then, now)
            ? throw new BadInputException($"The calibration in {Origin} is for {then}, and not for {now}. {remedy}")
            : new PreEmphasis(
                [
                    .. Tributaries
                        .Take(setUp.AwgOutputs.Count)
                        .Chunk(2)
                        .Select(pair => new EmphasisFilter(pair[0], pair[1], SetUp.Format, SetUp.AwgRateHz)),
                ],
                EndsToldApart,
                strength
            );

    private bool IsWhole()
    {
        bool IsNear(double seconds) => Math.Abs(seconds) * SetUp.SymbolRateBaud <= MostDelaySymbols;
        return Tributaries.Count is 2 or 4
            && Tributaries.Count == SetUp.AwgOutputs.Count
            && Tributaries.All(each =>
                each.GainDb.Length >= 2
                && each.PhaseDeg.Length >= 2
                && each.EchoWeights.Length == each.EchoDelaysNs.Length
                && each.EchoWeights.Length <= MostTerms
                && IsNear(1e-12 * each.SkewPs)
                && each.EchoDelaysNs.All(delayNs => IsNear(1e-9 * delayNs))
            );
    }
}
