using LabCkf.Dsp;
using LabCkf.Files;
using LabCkf.Scpi;

namespace LabCkf.Bench;

/// <summary>
/// Reads a bench file. What it returns keeps its own limits, which is known before any instrument is contacted.
/// </summary>
internal sealed record BenchFile
{
    private readonly SettingNode _root;

    private BenchFile(string toml, string path, IReadOnlyDictionary<string, string>? descriptions, Use use)
    {
        bool isRescue = use == Use.Rescue;
        (_root, Path, Text) = (TomlReader.Parse(toml, path), path, toml);
        if (_root.Find("version") is { Value: long and > BenchSettings.CurrentVersion } version)
        {
            throw version.Error(
                $"this is a version {version.Value} bench file, and this labckf reads version "
                    + $"{BenchSettings.CurrentVersion}. Update labckf."
            );
        }

        var described = new DescribedTables(_root, new DescriptionFiles(Resolve, descriptions), Error);
        LeftOut = described.Include(leavesOutMistakes: isRescue);
        Descriptions = described.Texts;
        Settings = BenchPolarisations.Completed(SettingsBinder.Bind<BenchSettings>(_root));
        if (!isRescue)
        {
            described.CheckTogether(Settings);
        }

        FunctionSections.Check(this);
        CheckAddresses(mayBeBlank: use == Use.DryRun);
        CheckSignalPath();
        BenchPolarisations.Check(this);
        CheckLimits();
    }

    private enum Use
    {
        Work,
        Rescue,
        DryRun,
    }

    public string Path { get; }

    /// <summary>As it was read.</summary>
    public string Text { get; }

    /// <summary>The text of each description that it names, as that was read.</summary>
    public IReadOnlyDictionary<string, string> Descriptions { get; }

    /// <summary>A sentence or two on each instrument that a rescue has to do without.</summary>
    public IReadOnlyList<string> LeftOut { get; }

    public BenchSettings Settings { get; init; }

    public BenchFunctions Functions { get; init; } = BenchFunctions.None;

    public static BenchFile Load(string path) => Parse(TextFile.Read(path), path);

    /// <summary>
    /// An instrument whose description cannot be used is <see cref="LeftOut"/>, for the others' sake.
    /// </summary>
    public static BenchFile LoadForRescue(string path) => new(TextFile.Read(path), path, null, Use.Rescue);

    /// <summary>A dry run contacts nothing, so the addresses need not be filled in yet.</summary>
    public static BenchFile LoadForDryRun(string path) => new(TextFile.Read(path), path, null, Use.DryRun);

    /// <param name="descriptions">
    /// The <see cref="Descriptions"/> of an earlier reading, in place of their files.
    /// </param>
    public static BenchFile Parse(string toml, string path, IReadOnlyDictionary<string, string>? descriptions = null) =>
        new(toml, path, descriptions, Use.Work);

    /// <summary>A path in the file counts from the file's own folder.</summary>
    public string Resolve(string path) =>
        System.IO.Path.GetFullPath(path, System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(Path))!);

    /// <summary>An error that points at a key's line, or at its table's if the key was left out.</summary>
    public BadInputException Error(string dottedKey, string message) =>
        _root.Find(dottedKey)?.Error(message)
        ?? (dottedKey.LastIndexOf('.') is > 0 and int end ? Error(dottedKey[..end], message) : _root.Error(message));

    private void Require(bool condition, string dottedKey, string message)
    {
        if (!condition)
        {
            throw Error(dottedKey, message);
        }
    }

    private void CheckAddresses(bool mayBeBlank)
    {
        foreach (InstrumentSection instrument in Settings.Instruments)
        {
            string key = $"{instrument.Table}.address";
            if (string.IsNullOrWhiteSpace(instrument.Address))
            {
                Require(
                    mayBeBlank,
                    key,
                    $"the {instrument.Role} has no address yet. "
                        + "Fill in its VISA resource string, such as \"TCPIP::host::INSTR\"."
                );
                continue;
            }

            try
            {
                VisaResource.Parse(instrument.Address);
            }
            catch (InstrumentSetupException error)
            {
                throw Error(key, error.Message);
            }
        }

        Require(
            Settings
                .Drivers.Append(Settings.WireLog ?? "unset")
                .All(path => !string.IsNullOrWhiteSpace(path) && !path.Any(char.IsControl)),
            "wire_log",
            "a path in 'drivers' or 'wire_log' is empty or holds a control character. Correct it or leave the key out."
        );
        Require(
            Settings.VisaTransport is not { } assembly
                || !(string.IsNullOrWhiteSpace(assembly) || assembly.Any(char.IsControl)),
            "visa_transport",
            "'visa_transport' is empty or holds a control character. Write its path with / or leave the key out."
        );
    }

    private void CheckSignalPath()
    {
        (AwgSection awg, ScopeSection scope, SignalSection signal) = (Settings.Awg, Settings.Scope, Settings.Signal);
        Require(
            awg.Channels.Count is 2 or 4 && awg.Channels.Distinct().Count() == awg.Channels.Count,
            "awg.channels",
            "'awg.channels' must be two different outputs, I then Q, such as [1, 2], or four (XI, XQ, YI, YQ)."
        );
        Require(
            scope.Channels.Count is 1 or 2 or 4 && scope.Channels.Distinct().Count() == scope.Channels.Count,
            "scope.channels",
            "'scope.channels' must be two different inputs (I, Q) or four (XI, XQ, YI, YQ), "
                + "or one for a heterodyne receiver."
        );

        try
        {
            signal.Format.Validate();
        }
        catch (BadInputException error)
        {
            throw Error("signal", error.Message);
        }

        double bandHz = signal.SymbolRateBaud * (1 + signal.RollOff);
        foreach (
            (string key, double? rateHz) in new[]
            {
                ("awg.sample_rate_hz", awg.SampleRateHz),
                ("scope.sample_rate_hz", scope.SampleRateHz),
            }
        )
        {
            Require(
                !(rateHz < bandHz),
                key,
                $"'{key}' is {Si.Format(rateHz ?? 0, "Sa/s")}, but the signal is {Si.Format(bandHz, "Hz")} wide. "
                    + "Raise it, or lower the symbol rate or the roll-off."
            );
        }
    }

    private void CheckLimits()
    {
        LimitsSection limits = Settings.Limits;
        Require(
            Settings.Awg.AmplitudeVpp > 0,
            "awg.amplitude_vpp",
            "'awg.amplitude_vpp' must be above 0. Give the peak-to-peak volts to drive with."
        );

        if (Settings.Laser is { } laser)
        {
            Require(
                limits.MaxLaserPowerDbm is not null,
                "limits",
                "a bench with a laser needs 'max_laser_power_dbm' in [limits]. Add it."
            );
            Require(
                laser.SwitchOn || !laser.SwitchOnAgain,
                "laser.switch_on_again",
                "'switch_on_again' needs 'switch_on = true'. Set both or neither."
            );
        }

        Require(
            Settings.Attenuator is null || limits.MinAttenuationDb is not null,
            "limits",
            "a bench with an attenuator needs 'min_attenuation_db' in [limits]. Add it."
        );
        foreach ((Parameter parameter, double value) in BenchParameters.Stated(BenchParameters.Of(Settings), Settings))
        {
            try
            {
                parameter.Require(value, "this");
            }
            catch (BadInputException error)
            {
                throw Error(parameter.Key, error.Message);
            }
        }

        // A limit that nothing can enforce would only reassure.
        Require(
            limits.MaxReceivedPowerDbm is null || Settings.PowerMeter is not null || LeftOut.Count > 0,
            "limits.max_received_power_dbm",
            "'max_received_power_dbm' cannot be enforced without a [power_meter]. Add one, or remove the limit."
        );
    }
}
