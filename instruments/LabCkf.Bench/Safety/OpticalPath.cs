using LabCkf.Files;
using LabCkf.Instruments;
using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Bench;

/// <summary>What is wrong with the light.</summary>
/// <param name="IsDark">There is none. Otherwise a setting has changed.</param>
internal sealed record LightProblem(bool IsDark, string Description);

/// <summary>The only code that adds light. Every value is held to its limits, and every change is ramped.</summary>
internal sealed class OpticalPath(Testbed testbed)
{
    /// <summary>The shutter opens on this much more attenuation than the run needs.</summary>
    public const double SoftStartDb = 20;

    private const double ToleranceDb = 0.1;
    private const double ToleranceNm = 0.5;
    private const double DarkMarginDb = 10;

    private readonly BenchSettings _bench = testbed.Settings;
    private readonly Parameters _parameters = BenchParameters.Of(testbed);
    private readonly ILaser? _laser = testbed.Laser;
    private readonly IAttenuator? _attenuator = testbed.Attenuator;
    private readonly IPowerMeter? _meter = testbed.PowerMeter;
    private double _attenuationDb = testbed.Settings.Attenuator?.AttenuationDb ?? 0;
    private double _laserDbm = testbed.Settings.Laser?.PowerDbm ?? 0;
    private double _driveDb;
    private double _normalLightDb;
    private double _laserWavelengthNm;
    private double _attenuatorWavelengthNm;

    /// <summary>The meter's reading at the last <see cref="MarkNormalAsync"/>.</summary>
    public double? NormalPowerDbm { get; private set; }

    /// <summary>The one to hold.</summary>
    public double AttenuationDb => _attenuationDb;

    /// <summary>The one to hold.</summary>
    public double LaserPowerDbm => _laserDbm;

    /// <summary>The meter's latest reading, for whatever reason it was taken.</summary>
    public double? LastPowerDbm { get; private set; }

    public Auxiliaries Auxiliaries => field ??= new(testbed, RequireSafePowerAsync);

    private LimitsSection Limits => _bench.Limits;

    private Parameter Attenuation => _parameters.Find(BenchParameters.AttenuationKey)!;

    private Parameter LaserPower => _parameters.Find(BenchParameters.LaserKey)!;

    private double DarkBelowDbm =>
        _bench.PowerMeter?.DarkBelowDbm
        ?? (NormalPowerDbm + LightDb - _normalLightDb - DarkMarginDb)
        ?? double.MinValue;

    // A modulator that compresses may give little more light for more drive.
    private double LightDb => _laserDbm - _attenuationDb + Math.Min(0, _driveDb);

    /// <summary>Brings the light up to the file's values.</summary>
    public async Task StartAsync(CancellationToken ct)
    {
        LaserState? source = _laser is null ? null : await ReadLaserAsync(ct);
        if (source is { IsOn: false } && !_bench.Laser!.SwitchOn)
        {
            throw new ChannelFailedException(
                $"The laser is off, and {testbed.File.Path} does not allow switching it on. "
                    + "Switch it on by hand, or set 'switch_on = true' in [laser]."
            );
        }

        await Auxiliaries.ProveAsync(ct);
        _laserWavelengthNm = _bench.Signal.WavelengthNm ?? source?.WavelengthNm ?? 0;
        _attenuatorWavelengthNm = _bench.Signal.WavelengthNm
            ?? (_attenuator is null ? 0 : (await ReadAttenuatorAsync(ct)).WavelengthNm);
        await BringUpAsync(starting: true, ct);
    }

    /// <summary>Takes this reading as normal. Call once the modulator is driven, which changes the power.</summary>
    public async Task MarkNormalAsync(CancellationToken ct) =>
        (NormalPowerDbm, _normalLightDb) = (await ReadPowerAsync(ct), LightDb);

    /// <summary>Puts back lost settings. A laser or shutter that somebody may have shut by hand stays shut.</summary>
    /// <remarks>The first call comes once the AWG plays, and brings up what the order puts last.</remarks>
    public async Task RestoreAsync(CancellationToken ct)
    {
        await BringUpAsync(starting: false, ct);
        await Auxiliaries.BringUpAsync(StartStage.Last, ct);
    }

    /// <summary>Ramps to a power and an attenuation to hold. The change that takes light away comes first.</summary>
    public async Task MoveAsync(double laserDbm, double attenuationDb, CancellationToken ct)
    {
        // An instrument that has lost its settings must not be hidden by the new ones.
        await RestoreAsync(ct);
        if (attenuationDb > _attenuationDb)
        {
            await SetAttenuationAsync(attenuationDb, ct);
        }

        if (laserDbm != _laserDbm)
        {
            await RampAsync(LaserPower, _laserDbm, laserDbm, _laser!.SetPowerAsync, ct);
            _laserDbm = laserDbm;
        }

        if (attenuationDb < _attenuationDb)
        {
            await SetAttenuationAsync(attenuationDb, ct);
        }
    }

    /// <summary>Holds a drive, in dB above the file's, to the meter's limit. Call before it is applied.</summary>
    public async Task AllowDriveAsync(double driveDb, CancellationToken ct)
    {
        if (driveDb > _driveDb && Limits.MaxReceivedPowerDbm is not null)
        {
            RequireBelowLimit(await ReadPowerAsync(ct) + driveDb - _driveDb, "would rise to");
        }

        _driveDb = driveDb;
    }

    /// <summary>Reads every optical instrument. Null if all is as it was set.</summary>
    public async Task<LightProblem?> InspectAsync(CancellationToken ct)
    {
        AttenuatorState? gate = _attenuator is null ? null : await ReadAttenuatorAsync(ct);
        LaserState? source = _laser is null ? null : await ReadLaserAsync(ct);
        if (gate is not null && !IsAsSet(gate))
        {
            return Changed($"the attenuator reads {gate.AttenuationDb:0.##} dB at {gate.WavelengthNm:0.#} nm");
        }

        if (source is { IsOn: true } && !IsAsSet(source))
        {
            return Changed($"the laser reads {source.PowerDbm:0.##} dBm at {source.WavelengthNm:0.#} nm");
        }

        double? powerDbm = await ReadPowerAsync(ct);
        RequireBelowLimit(powerDbm, "is");
        if (await Auxiliaries.InspectAsync(ct) is { } problem)
        {
            return problem;
        }

        return source is { IsOn: false } ? new(true, "the laser is off")
            : gate is { ShutterOpen: false } ? new(true, "the attenuator's shutter is closed")
            : powerDbm < DarkBelowDbm ? new(true, Invariant($"the power meter reads less than {DarkBelowDbm:0.#} dBm"))
            : null;
    }

    /// <summary>For a pause, in which a setting that somebody has changed is not put back.</summary>
    /// <exception cref="ChannelFailedException">A power, the attenuation or a reading is beyond its limit.</exception>
    public async Task RequireWithinLimitsAsync(CancellationToken ct)
    {
        RequireBelowLimit(await ReadPowerAsync(ct), "is");
        await Auxiliaries.ProveAsync(ct);
        LaserState? source = _laser is null ? null : await ReadLaserAsync(ct);
        if (source is { IsOn: true } && source.PowerDbm > Limits.MaxLaserPowerDbm + ToleranceDb)
        {
            throw Beyond($"The laser reads {source.PowerDbm:0.##} dBm, above 'limits.max_laser_power_dbm'");
        }

        AttenuatorState? gate = _attenuator is null ? null : await ReadAttenuatorAsync(ct);
        if (gate is { ShutterOpen: true } && gate.AttenuationDb < Limits.MinAttenuationDb - ToleranceDb)
        {
            throw Beyond($"The attenuator reads {gate.AttenuationDb:0.##} dB, below 'limits.min_attenuation_db'");
        }
    }

    private static ChannelFailedException Beyond(FormattableString reading) =>
        new($"{Invariant(reading)}. Look for what has changed it during the pause.");

    private static LightProblem Changed(FormattableString reading) =>
        new(IsDark: false, $"{Invariant(reading)}, which is not what was set");

    private async Task<AttenuatorState> ReadAttenuatorAsync(CancellationToken ct)
    {
        AttenuatorState gate = await _attenuator!.ReadStateAsync(ct);
        testbed.Outputs.Saw(BenchOutput.Shutter, gate.ShutterOpen);
        return gate;
    }

    private async Task<LaserState> ReadLaserAsync(CancellationToken ct)
    {
        LaserState source = await _laser!.ReadStateAsync(ct);
        testbed.Outputs.Saw(BenchOutput.Laser, source.IsOn);
        return source;
    }

    private async Task<double?> ReadPowerAsync(CancellationToken ct) =>
        LastPowerDbm = _meter is null ? null : await _meter.ReadPowerDbmAsync(ct);

    private bool IsAsSet(AttenuatorState gate) =>
        Math.Abs(gate.AttenuationDb - _attenuationDb) <= ToleranceDb
        && IsAt(gate.WavelengthNm, _attenuatorWavelengthNm);

    private bool IsAsSet(LaserState source) =>
        Math.Abs(source.PowerDbm - _laserDbm) <= ToleranceDb && IsAt(source.WavelengthNm, _laserWavelengthNm);

    // An instrument that has no wavelength to set gives NaN.
    private static bool IsAt(double foundNm, double wantedNm) => !(Math.Abs(foundNm - wantedNm) > ToleranceNm);

    // The attenuator is made to protect the receiver first, and only lets more through once the laser has settled.
    private async Task BringUpAsync(bool starting, CancellationToken ct)
    {
        if (_meter is not null && _bench.Signal.WavelengthNm is { } wavelengthNm)
        {
            await _meter.SetWavelengthAsync(wavelengthNm, ct);
        }

        AttenuatorState? gate = _attenuator is null ? null : await ReadAttenuatorAsync(ct);
        double? rampFromDb = gate is not null && (starting || !IsAsSet(gate)) ? await ProtectAsync(gate, ct) : null;
        await Auxiliaries.BringUpAsync(StartStage.BeforeLaser, ct);
        if (_laser is not null)
        {
            await BringUpLaserAsync(starting ? _bench.Laser!.SwitchOn : _bench.Laser!.SwitchOnAgain, starting, ct);
        }

        await Auxiliaries.BringUpAsync(StartStage.BeforeShutter, ct);
        if (rampFromDb is { } fromDb)
        {
            if (!gate!.ShutterOpen)
            {
                await _attenuator!.SetShutterAsync(true, ct);
                testbed.Outputs.Saw(BenchOutput.Shutter, isOn: true);
            }

            await RampAttenuatorAsync(fromDb, _attenuationDb, ct);
        }

        await Auxiliaries.BringUpAsync(StartStage.BeforePlaying, ct);
    }

    /// <summary>Sets no less attenuation than the run needs, and returns it.</summary>
    private async Task<double> ProtectAsync(AttenuatorState gate, CancellationToken ct)
    {
        double protectDb = Math.Min(
            gate.ShutterOpen ? Math.Max(gate.AttenuationDb, _attenuationDb) : _attenuationDb + SoftStartDb,
            Attenuation.Max.Value
        );
        await RampAttenuatorAsync(gate.ShutterOpen ? gate.AttenuationDb : protectDb, protectDb, ct);
        if (Math.Abs(gate.WavelengthNm - _attenuatorWavelengthNm) > 0.01)
        {
            await _attenuator!.SetWavelengthAsync(_attenuatorWavelengthNm, ct);
        }

        return protectDb;
    }

    private async Task BringUpLaserAsync(bool maySwitchOn, bool starting, CancellationToken ct)
    {
        LaserState source = await ReadLaserAsync(ct);
        if (!starting && (source.IsOn || !maySwitchOn) && IsAsSet(source))
        {
            return;
        }

        if (Math.Abs(source.WavelengthNm - _laserWavelengthNm) > 0.001)
        {
            source = source with { IsOn = await TuneAsync(source.IsOn, maySwitchOn, ct) };
        }

        double targetDbm = _laserDbm;
        double fromDbm = source.IsOn ? source.PowerDbm : targetDbm;
        if (!source.IsOn && maySwitchOn)
        {
            fromDbm = await _laser!.SetPowerAsync(Math.Max(LaserPower.Min.Value, targetDbm - SoftStartDb), ct);
            await _laser.SetOutputAsync(true, ct);
            testbed.Outputs.Saw(BenchOutput.Laser, isOn: true);
        }

        await RampAsync(LaserPower, fromDbm, targetDbm, _laser!.SetPowerAsync, ct);
    }

    /// <summary>Some lasers only take a wavelength while they are off. Returns whether the laser is still on.</summary>
    private async Task<bool> TuneAsync(bool isOn, bool maySwitchOn, CancellationToken ct)
    {
        try
        {
            await _laser!.SetWavelengthAsync(_laserWavelengthNm, ct);
            return isOn;
        }
        catch (InstrumentErrorException error) when (isOn)
        {
            if (!maySwitchOn)
            {
                throw new ChannelFailedException(
                    Invariant($"The laser would not tune to {_laserWavelengthNm} nm while it is on, ")
                        + $"and may not be switched on again. Tune it by hand. {error.Message}",
                    error
                );
            }

            await _laser!.SetOutputAsync(false, ct);
            await _laser.SetWavelengthAsync(_laserWavelengthNm, ct);
            return false;
        }
    }

    private async Task SetAttenuationAsync(double attenuationDb, CancellationToken ct)
    {
        await RampAttenuatorAsync((await ReadAttenuatorAsync(ct)).AttenuationDb, attenuationDb, ct);
        _attenuationDb = attenuationDb;
    }

    private Task RampAttenuatorAsync(double fromDb, double toDb, CancellationToken ct) =>
        RampAsync(Attenuation, fromDb, toDb, _attenuator!.SetAttenuationAsync, ct);

    private async Task RampAsync(
        Parameter parameter,
        double from,
        double to,
        Func<double, CancellationToken, Task<double>> setAsync,
        CancellationToken ct
    )
    {
        foreach (double value in Ramp.Steps(parameter, from, to))
        {
            double riseDb =
                BenchParameters.LevelDb(parameter.Key, value) - BenchParameters.LevelDb(parameter.Key, from);
            if (riseDb > 0 && Limits.MaxReceivedPowerDbm is not null)
            {
                RequireBelowLimit(await ReadPowerAsync(ct) + riseDb, "would rise to");
            }

            await setAsync(value, ct);
            from = value;
            await Task.Delay(TimeSpan.FromSeconds(Limits.RampDwellSeconds), testbed.Clock, ct);
            await (riseDb > 0 ? Auxiliaries.Readings.RequireBelowLimitsAsync(ct) : Task.CompletedTask);
        }
    }

    private async Task RequireSafePowerAsync(CancellationToken ct) =>
        RequireBelowLimit(Limits.MaxReceivedPowerDbm is null ? null : await ReadPowerAsync(ct), "is");

    private void RequireBelowLimit(double? powerDbm, string verb)
    {
        if (powerDbm > Limits.MaxReceivedPowerDbm)
        {
            throw new ChannelFailedException(
                Invariant($"The received power {verb} {powerDbm:0.0#} dBm, ")
                    + Invariant($"above 'limits.max_received_power_dbm', {Limits.MaxReceivedPowerDbm} dBm. ")
                    + "Attenuate more, or look for what has changed in the optical path."
            );
        }
    }
}
