using LabCkf.Numerics;

namespace LabCkf.VirtualBench;

/// <summary>A fault that the bench drew by itself, when the scope was armed for the given time.</summary>
internal sealed record InjectedFault(long Arming, string Model, VirtualFault Fault);

/// <summary>Virtual instruments joined by one link: what the AWG plays is what the scope captures.</summary>
internal sealed class VirtualTestBed : IDisposable
{
    private const double FixedAttenuationDb = 10;
    private const double FixedWavelengthM = 1550e-9;
    private const long CaptureStream = 0,
        FaultStream = 1;
    private readonly List<VirtualInstrument> _instruments = [];
    private readonly RecentItems<InjectedFault> _injected = new();
    private readonly DriftSchedule _drift;
    private readonly VirtualQuirks? _quirks;
    private readonly TimeProvider _clock;
    private readonly long _startedAt;
    private long _captures,
        _armings,
        _darkReadings;

    private VirtualTestBed(VirtualBenchSettings settings, VirtualQuirks? quirks, TimeProvider clock)
    {
        (Settings, Link, _quirks, _clock, _startedAt) = (settings, settings.Link, quirks, clock, clock.GetTimestamp());
        settings.Link.Validate();
        _drift = new DriftSchedule(settings.Drift, (ulong)settings.Seed);
        if (settings.FaultRate > 0 && settings.Faults.Count == 0)
        {
            throw new BadInputException(
                "fault_rate is above 0, but faults is empty. List at least one kind, or leave the key out for all."
            );
        }

        if (
            settings.Port111For?.ToUpperInvariant()
            is not (null or "AWG" or "SCOPE" or "ATTENUATOR" or "POWER_METER" or "LASER")
        )
        {
            throw new BadInputException(
                $"port_111_for cannot be '{settings.Port111For}'. "
                    + "Choose from awg, scope, attenuator, power_meter, laser."
            );
        }

        try
        {
            Awg = Add("awg", settings.Awg, VirtualModels.Awgs)!;
            Scope = Add("scope", settings.Scope, VirtualModels.Scopes)!;
            Attenuator = AddOptical("attenuator", settings.Attenuator, VirtualModels.Attenuators);
            PowerMeter = AddOptical("power_meter", settings.PowerMeter, VirtualModels.PowerMeters);
            Laser = AddOptical("laser", settings.Laser, VirtualModels.Lasers);
            SpectrumAnalyser = Add(
                "spectrum_analyser",
                settings.SpectrumAnalyser,
                [.. VirtualModels.Analysers, VirtualBenchSettings.None]
            );
            if (settings.BiasController)
            {
                _instruments.Add(BiasController = VirtualInstrument.Start(VirtualBiasController.Model, quirks));
            }
        }
        catch
        {
            Dispose();
            throw;
        }

        Scope.Scope.Feed = Capture;
        Scope.Scope.Arming = DrawFault;
        Attenuator?.Attenuator.Source = () => CurrentLink.Light ? LaserDbm : double.NegativeInfinity;
        PowerMeter?.PowerMeter.Source = MeasurePower;
        SpectrumAnalyser?.Device.Part<VirtualAq6370>().Source = MeasureSpectrum;

        // The bench starts as a careful user would have left it.
        if (Laser?.Laser.WavelengthM is { } laserM)
        {
            Attenuator?.Attenuator.WavelengthM = Math.Round(laserM, 10);
            PowerMeter?.PowerMeter.WavelengthM = Math.Round(laserM, 10);
            SpectrumAnalyser?.Device.Part<VirtualAq6370>().CentreM = Math.Round(laserM, 10);
        }
    }

    public VirtualBenchSettings Settings { get; }

    /// <summary>The link before drift. A change shows in the next capture.</summary>
    public VirtualLinkSettings Link { get; set; }

    public VirtualLinkSettings CurrentLink =>
        _drift.Apply(Link, Captures + Interlocked.Read(ref _darkReadings), _clock.GetElapsedTime(_startedAt));

    public VirtualInstrument Awg { get; }

    public VirtualInstrument Scope { get; }

    public VirtualInstrument? Attenuator { get; }

    public VirtualInstrument? PowerMeter { get; }

    public VirtualInstrument? Laser { get; }

    public VirtualInstrument? SpectrumAnalyser { get; }

    public VirtualInstrument? BiasController { get; }

    public IReadOnlyList<VirtualInstrument> Instruments => _instruments;

    public long Captures => Interlocked.Read(ref _captures);

    public IReadOnlyList<InjectedFault> InjectedFaults => _injected.Snapshot();

    /// <summary>The laser's power less the attenuation; −∞ with the laser off or the shutter closed.</summary>
    public double ReceivedPowerDbm =>
        Attenuator?.Attenuator is not { } attenuator ? LaserDbm - FixedAttenuationDb
        : attenuator.IsOpen ? LaserDbm - attenuator.AttenuationDb
        : double.NegativeInfinity;

    private double LaserDbm =>
        Laser?.Laser is not { } laser ? Link.ReferencePowerDbm + FixedAttenuationDb
        : laser.IsOn ? laser.PowerDbm
        : double.NegativeInfinity;

    /// <summary>Every instrument is listening when this returns.</summary>
    public static VirtualTestBed Start(
        VirtualBenchSettings settings,
        VirtualQuirks? quirks = null,
        TimeProvider? clock = null
    ) => new(settings, quirks, clock ?? TimeProvider.System);

    public void Dispose() => _instruments.ForEach(instrument => instrument.Dispose());

    private VirtualInstrument? AddOptical(string key, string name, IReadOnlyList<string> models)
    {
        bool isFitted = !name.Trim().Equals(VirtualBenchSettings.None, StringComparison.OrdinalIgnoreCase);
        return Settings.Mainframe && isFitted
            ? _instruments.Find(instrument => instrument.Model == VirtualMainframe.Model)
                ?? Add(key, VirtualMainframe.Model, [VirtualMainframe.Model])
            : Add(key, name, [.. models, VirtualBenchSettings.None]);
    }

    private VirtualInstrument? Add(string key, string name, IReadOnlyList<string> choices)
    {
        string model = choices.FirstOrDefault(choice => choice.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase))
            ?? throw new BadInputException(
                $"There is no virtual {key} '{name}'. Choose from {string.Join(", ", choices)}."
            );
        if (model == VirtualBenchSettings.None)
        {
            return null;
        }

        bool hasProtocol =
            Settings.Protocol is { } protocol && VirtualModels.Protocols(model, _quirks).Contains(protocol);
        _instruments.Add(
            key.Equals(Settings.Port111For, StringComparison.OrdinalIgnoreCase)
                ? VirtualInstrument.Start(model, VirtualProtocol.Vxi11, _quirks, portmapperPort: 111)
                : VirtualInstrument.Start(model, hasProtocol ? Settings.Protocol : null, _quirks)
        );
        _instruments[^1].LateReplyDelay = TimeSpan.FromSeconds(Settings.LateReplyS);
        return _instruments[^1];
    }

    private double MeasurePower()
    {
        if (CurrentLink.Light)
        {
            return ReceivedPowerDbm;
        }

        // A paused run takes no captures, so darkness scheduled by count would otherwise never end.
        Interlocked.Increment(ref _darkReadings);
        return double.NegativeInfinity;
    }

    private (double CarrierM, LinkSpectrum Spectrum) MeasureSpectrum()
    {
        VirtualLinkSettings link = Biased(CurrentLink);
        double carrierM = Laser?.Laser.WavelengthM ?? FixedWavelengthM;
        lock (Awg.Awg.Gate)
        {
            return (carrierM, LinkSpectrum.Of(link, Tributaries(Awg.Awg, link), ReceivedPowerDbm));
        }
    }

    private void Capture(ScopeRequest request, ScopeSink sink)
    {
        VirtualLinkSettings link = Biased(CurrentLink);
        VirtualAwg awg = Awg.Awg;
        Scope.Scope.AdcBits = link.AdcBits > 0 ? link.AdcBits : 16;
        var capture = new LinkCapture(
            link,
            request,
            SeededRandom.Derive((ulong)Settings.Seed, CaptureStream, Captures)
        );
        lock (awg.Gate)
        {
            capture.Run(Tributaries(awg, link), ReceivedPowerDbm, sink);
        }

        Interlocked.Increment(ref _captures);
    }

    // The link knows only how far each arm's null lies from the bias that it gets.
    private VirtualLinkSettings Biased(VirtualLinkSettings link) =>
        BiasController?.Device.Part<VirtualBiasController>() is not { } bias
            ? link
            : link with
            {
                BiasNullIV = link.BiasNullIV - bias.InPhaseVolts,
                BiasNullQV = link.BiasNullQV - bias.QuadratureVolts,
            };

    private AwgOutput?[] Tributaries(VirtualAwg awg, VirtualLinkSettings link)
    {
        if (link.HasFourTributaries)
        {
            return [.. Enumerable.Range(1, 4).Select(awg.LiveOutput)];
        }

        AwgOutput? quadrature = Settings.AwgQOutput is { } output
            ? awg.LiveOutput(output)
            : awg.LiveOutput(2) ?? awg.LiveOutput(3) ?? awg.LiveOutput(4);
        return [awg.LiveOutput(1), quadrature];
    }

    /// <summary>
    /// A fault drawn for the scope strikes this capture, and one for the AWG strikes the next upload.
    /// </summary>
    private void DrawFault()
    {
        var random = new SeededRandom(SeededRandom.Derive((ulong)Settings.Seed, FaultStream, ++_armings));
        if (random.NextDouble() < Settings.FaultRate)
        {
            VirtualFault fault = Settings.Faults[random.Next(Settings.Faults.Count)];
            VirtualInstrument victim =
                fault is VirtualFault.MissedTrigger or VirtualFault.StaleRecord || random.Next(2) == 0 ? Scope : Awg;
            victim.Faults.Add(fault, onCommand: null);
            _injected.Add(new InjectedFault(_armings, victim.Model, fault));
        }
    }
}
