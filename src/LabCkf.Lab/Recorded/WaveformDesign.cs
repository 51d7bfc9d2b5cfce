using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Channels;
using LabCkf.Dsp;
using LabCkf.Files;
using LabCkf.Instruments;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>The signal and AWG to export for. Options come first, then a bench file, then the run.</summary>
/// <param name="AmplitudeVpp">Null where no bench has said what is safe.</param>
internal sealed record WaveformDesign(
    SignalSection Signal,
    UploadPlan Plan,
    TestSettings Test,
    RecoveryChoice Recovery,
    ulong Seed,
    string? AwgModel,
    double? AmplitudeVpp
)
{
    private const int UsualRuns = 8,
        UsualRunSymbols = 8000;

    /// <summary>Every built-in model takes a multiple of this.</summary>
    private const int AnyAwgGranularity = 256;

    public OperatingPoint? Tuned { get; private init; }

    public Calibration? Calibration { get; private init; }

    public PreEmphasis? PreEmphasis { get; private init; }

    /// <exception cref="BadInputException">A setting is wrong, or the waveform does not fit the AWG.</exception>
    public static WaveformDesign From(Request request, string? runFolder)
    {
        RunManifest? run = runFolder is null ? null : RunManifest.Read(runFolder);
        Choices given = request.BindOptions<Choices>();
        string origin = Path.Combine(runFolder ?? "", RunFolder.ManifestName);
        BenchFile? file =
            given.Bench is null ? null
            : BenchName.IsVirtual(given.Bench)
                ? throw new BadInputException(
                    "export takes a bench file, and the virtual bench has none. Name its AWG with --awg M8195A."
                )
            : BenchFile.Load(given.Bench);
        BenchSettings? bench = file?.Settings ?? BenchOf(run, origin);
        Calibration? calibration =
            file is not null ? Calibration.Of(file)
            : bench is { Calibration.Use: true } ? RunCalibration.Kept(runFolder!, run!)
            : null;
        OperatingPoint? tuned = run?.Tuned;
        SignalSection signal = bench?.Signal ?? new SignalSection { SymbolRateBaud = SymbolRateOf(run, origin) };
        signal = signal with
        {
            SymbolRateBaud = given.SymbolRateBaud ?? signal.SymbolRateBaud,
            RollOff = given.RollOff ?? signal.RollOff,
            HeadroomDb = given.HeadroomDb ?? tuned?.Find(BenchParameters.HeadroomKey) ?? signal.HeadroomDb,
        };

        signal = WithPolarisations(signal, given.Polarisations ?? (bench is null ? PolarisationsOf(run) : null));
        int outputs = 2 * signal.Format.Lanes;
        AwgSection? awg = given.Awg is null ? bench?.Awg : null;
        string? model = given.Awg ?? awg?.Model?.Trim() ?? calibration?.SetUp.AwgModel;
        AwgCapabilities? known = model is null
            ? null
            : KnownModels.Awg(model, awg?.ExtendedMemory ?? false, awg?.Channels.Count ?? outputs);
        if (given.Awg is not null && known is null)
        {
            throw new BadInputException(
                $"--awg: the model '{model}' is not known. Give one such as M8195A, AWG70002A or 33622A, "
                    + "or give your AWG's rate with --sample-rate."
            );
        }

        bool isForThisBench = given.Bench is not null || calibration is not null;
        if (outputs == 4 && (known?.Outputs.Count < 4 || (isForThisBench && bench?.Awg.Channels.Count < 4)))
        {
            throw new BadInputException(
                "Two waveforms need four AWG outputs, and this AWG or bench has fewer. For an emulator, export with "
                    + "--polarisations 1, and score the capture with --polarisations 2."
            );
        }

        WaveformLimits limits = LimitsOf(
            known,
            model,
            given.SampleRateHz
                ?? (given.SymbolRateBaud is null ? awg?.SampleRateHz ?? calibration?.SetUp.AwgRateHz : null),
            signal,
            awg?.MaxSamples ?? (1 << 24)
        );
        var plan = new UploadPlan(
            signal.Format,
            limits,
            new CaptureLimits(signal.Format.WantedScopeRateHz, long.MaxValue)
        );
        RecoveryChoice recovery = RecoveryOf(given, run, origin);

        // Volts that suited a simulator, or another AWG, say nothing of what is safe.
        bool isSimulated = given.Bench is null && run?.Settings["bench"]?.ToString() == Experiment.VirtualBench;
        double? amplitudeVpp = awg is null || isSimulated ? null : SafeAmplitudeVpp(bench!, tuned);
        return new WaveformDesign(
            signal,
            plan,
            SizeOf(given, plan, recovery.At(OperatingPoint.None).DataShare),
            recovery,
            given.Seed,
            known is null ? null : model,
            amplitudeVpp
        )
        {
            Tuned = tuned,
            Calibration = calibration,
            PreEmphasis = PreEmphasisOf(calibration, plan, bench, given.Awg ?? awg?.Model?.Trim(), tuned),
        };
    }

    private static PreEmphasis? PreEmphasisOf(
        Calibration? calibration,
        UploadPlan plan,
        BenchSettings? bench,
        string? model,
        OperatingPoint? tuned
    )
    {
        double? strength = tuned?.Find(CalibrationSection.StrengthKey);
        if (calibration is null)
        {
            return strength is null ? null : throw CalibrationSection.StrengthIsIdle();
        }

        return calibration.For(
            CalibratedSetUp.Of(plan, [.. bench!.Awg.Channels.Take(2 * plan.Format.Lanes)]) with
            {
                AwgModel = model,
            },
            strength ?? bench.Calibration.Strength,
            $"For a waveform without pre-emphasis, export the points ({RunFolder.ConstellationName}) without --bench."
        );
    }

    private static int? PolarisationsOf(RunManifest? run) =>
        run?.Settings[RequestKey.Polarisations]?.ToString() == "2" ? 2 : null;

    /// <summary>With one polarisation, the keys of a second are unset, so that format 1 can hold the signal.</summary>
    /// <param name="polarisations">Null for as many as the signal has.</param>
    private static SignalSection WithPolarisations(SignalSection signal, int? polarisations) =>
        (polarisations, signal.Format.Multiplexing) switch
        {
            (2, Multiplexing.None) => signal with { Multiplexing = Multiplexing.FourOutputs },
            (1, _) or (_, Multiplexing.None) => signal with { Multiplexing = null, TransmitterSkewYPs = null },
            _ => signal,
        };

    // A saved capture is scored with a built-in recovery, whatever the run used.
    private static RecoveryChoice RecoveryOf(Choices given, RunManifest? run, string origin)
    {
        RecoveryKind[] kinds = [BlindPhaseSearch.Kind, BlockPhaseSearch.Kind, PilotRecovery.Kind];
        string? name = given.Recovery ?? run?.Settings[RequestKey.Recovery]?.ToString();
        RecoveryKind? kind = kinds.FirstOrDefault(each => each.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (given.Recovery is not null && kind is null)
        {
            throw new BadInputException($"--recovery cannot be '{name}'. Choose bps, block or pilots.");
        }

        BpsSettings settings = run?.Settings[RecoverySettings.Table] is { } stored
            ? SettingsJson.FromJson<BpsSettings>(stored, origin)
            : new();
        int spacing = given.PilotSpacing
            ?? (int?)run?.Tuned?.Find(RecoverySettings.PilotSpacingKey)
            ?? settings.PilotSpacing;
        return new(kind ?? kinds[0], settings with { PilotSpacing = spacing });
    }

    private static double SafeAmplitudeVpp(BenchSettings bench, OperatingPoint? tuned)
    {
        Parameter amplitude = BenchParameters.Of(bench).Find(BenchParameters.AmplitudeKey)!;
        string remedy = $"Train on this bench, or export the run's {RunFolder.ConstellationName}, which has no tuning.";
        try
        {
            return amplitude.Require(tuned?.Find(amplitude.Key) ?? bench.Awg.AmplitudeVpp, "The run's waveform");
        }
        catch (BadInputException error)
        {
            throw new BadInputException($"{error.Message} {remedy}", error);
        }
    }

    /// <summary>The bench that the run last met, with the model that its AWG turned out to be.</summary>
    private static BenchSettings? BenchOf(RunManifest? run, string origin)
    {
        if (run?.Equipment.LastOrDefault()?.Setup is not { } setup || setup["bench"] is not JsonObject file)
        {
            return null;
        }

        BenchSettings bench = SettingsJson.FromJson<BenchSettings>(file, origin);
        string? found = SettingsJson.ToNode(setup, origin).Find("instruments.awg")?.Value is string identity
            ? InstrumentIdentity.Parse(identity).Model
            : null;
        return bench with { Awg = bench.Awg with { Model = bench.Awg.Model ?? found } };
    }

    private static double SymbolRateOf(RunManifest? run, string origin) =>
        run
            ?.Settings.Select(table => (table.Value as JsonObject)?["symbol_rate_baud"])
            .FirstOrDefault(rate => rate is not null)
            is { } stated
            ? SettingsJson
                .FromJson<SignalSection>(new JsonObject { ["symbol_rate_baud"] = stated.DeepClone() }, origin)
                .SymbolRateBaud
            : new BpsSettings().SymbolRateBaud;

    private static WaveformLimits LimitsOf(
        AwgCapabilities? known,
        string? model,
        double? rateHz,
        SignalSection signal,
        int mostSamples
    )
    {
        if (known is null)
        {
            double playedHz = rateHz ?? (2 * signal.SymbolRateBaud);
            return new WaveformLimits([new RateBand(playedHz, playedHz)], AnyAwgGranularity, 0, mostSamples);
        }

        IEnumerable<string> rates = known.SampleRatesHz.Select(band =>
            $"{Si.Format(band.Min, "Sa/s")} to {Si.Format(band.Max, "Sa/s")}"
        );
        RateBand[] bands =
            rateHz is not { } pinnedHz ? [.. known.SampleRatesHz.Select(band => new RateBand(band.Min, band.Max))]
            : known.SampleRatesHz.Any(band => band.Contains(pinnedHz)) ? [new RateBand(pinnedHz, pinnedHz)]
            : throw new BadInputException(
                $"The {model} cannot play {Si.Format(pinnedHz, "Sa/s")}. Choose from {string.Join(" or ", rates)}."
            );
        return new WaveformLimits(bands, known.Granularity, known.MinLength, Math.Min(known.MaxLength, mostSamples));
    }

    private static TestSettings SizeOf(Choices given, UploadPlan plan, double dataShare)
    {
        int runs = given.Runs ?? Math.Clamp(plan.MaxBatchSymbols / (given.Symbols ?? 100), 1, UsualRuns);
        int longest = (int)(dataShare * Math.Min(plan.MaxFrameSymbols, plan.MaxBatchSymbols / runs)),
            symbols = given.Symbols ?? Math.Clamp(longest, 100, UsualRunSymbols);
        return symbols <= longest
            ? new TestSettings { Runs = runs, Symbols = symbols }
            : throw new BadInputException(
                $"{runs} run(s) of {symbols} symbols do not fit the AWG, "
                    + $"which holds {plan.MaxBatchSymbols} symbols at {Si.Format(plan.AwgRateHz, "Sa/s")}, "
                    + $"and up to {plan.MaxFrameSymbols} in one run. Lower --runs or --symbols."
            );
    }

    private sealed record Choices
    {
        [Setting("bench", "")]
        public string? Bench { get; init; }

        [Setting("awg", "")]
        public string? Awg { get; init; }

        [Setting("polarisations", "", Min = 1, Max = 2)]
        public int? Polarisations { get; init; }

        [Setting("symbol-rate", "", Min = 1e3, Max = 1e12)]
        public double? SymbolRateBaud { get; init; }

        [Setting("sample-rate", "", Min = 1e3, Max = 1e13)]
        public double? SampleRateHz { get; init; }

        [Setting("roll-off", "", Min = 0.01, Max = 1)]
        public double? RollOff { get; init; }

        [Setting("headroom", "", Min = 3, Max = 40)]
        public double? HeadroomDb { get; init; }

        [Setting("carrier-recovery", "")]
        public string? Recovery { get; init; }

        [Setting("pilot-spacing", "", Min = 2, Max = 65_536)]
        public int? PilotSpacing { get; init; }

        [Setting("runs", "", Min = 1, Max = 10_000)]
        public int? Runs { get; init; }

        [Setting("symbols", "", Min = 100, Max = 10_000_000)]
        public int? Symbols { get; init; }

        [Setting("seed", "", Min = 0)]
        public ulong Seed { get; init; } = 1;
    }
}
