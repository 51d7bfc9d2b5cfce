using LabCkf.Files;
using LabCkf.Instruments;
using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Bench;

/// <summary>What is wrong with the light.</summary>
/// <param name="IsDark">There is none. Otherwise a setting has changed.</param>
internal sealed record LightProblem(bool IsDark, string Description);

/// <summary>The only code that adds light: every value is held to the limits, and every change that light can feel is ramped.</summary>
internal sealed class OpticalPath(
    BenchFile file,
    ILaser? laser,
    IAttenuator? attenuator,
    IPowerMeter? meter,
    OutputRecord outputs
)
{
    /// <summary>The shutter opens on this much more attenuation than the run needs, and the light is ramped up from there.</summary>
    public const double SoftStartDb = 20;

    private const double ToleranceDb = 0.1;
    private const double ToleranceNm = 0.5;
    private const double DarkMarginDb = 10;

    private readonly BenchSettings _bench = file.Settings;
    private double _attenuationDb = file.Settings.Attenuator?.AttenuationDb ?? 0;
    private double _laserDbm = file.Settings.Laser?.PowerDbm ?? 0;
    private double _driveDb;
    private double _normalLightDb;
    private double _laserWavelengthNm;
    private double _attenuatorWavelengthNm;

    /// <summary>The driver's range, narrowed by the bench file.</summary>
    public ValueRange AttenuationRangeDb =>
        attenuator!.AttenuationRangeDb with
        {
            Min = Math.Max(attenuator.AttenuationRangeDb.Min, Limits.MinAttenuationDb!.Value),
        };

    /// <inheritdoc cref="AttenuationRangeDb"/>
    public ValueRange LaserRangeDbm =>
        laser!.PowerRangeDbm with
        {
            Max = Math.Min(laser.PowerRangeDbm.Max, Limits.MaxLaserPowerDbm!.Value),
        };

    /// <summary>The meter's reading at the last <see cref="MarkNormalAsync"/>.</summary>
    public double? NormalPowerDbm { get; private set; }

    /// <summary>The one to hold.</summary>
    public double AttenuationDb => _attenuationDb;

    /// <summary>The one to hold.</summary>
    public double LaserPowerDbm => _laserDbm;

    /// <summary>The meter's latest reading, for whatever reason it was taken.</summary>
    public double? LastPowerDbm { get; private set; }

    private LimitsSection Limits => _bench.Limits;

    private double DarkBelowDbm =>
        _bench.PowerMeter?.DarkBelowDbm
        ?? (NormalPowerDbm + LightDb - _normalLightDb - DarkMarginDb)
        ?? double.MinValue;

    // A modulator that compresses may give little more light for more drive.
    private double LightDb => _laserDbm - _attenuationDb + Math.Min(0, _driveDb);

    /// <summary>Holds the file's values to the instruments' own ranges. Sends nothing.</summary>
    public void CheckRanges()
    {
        if (attenuator is not null)
        {
            AttenuationRangeDb.Require(_attenuationDb, "'attenuator.attenuation_db'", "dB");
            AttenuationRangeDb.Require(
                _bench.SafeState.AttenuationDb ?? _attenuationDb,
                "'safe_state.attenuation_db'",
                "dB"
            );
        }

        if (laser is not null)
        {
            LaserRangeDbm.Require(_bench.Laser!.PowerDbm, "'laser.power_dbm'", "dBm");
            laser.WavelengthRangeNm.Require(
                _bench.Signal.WavelengthNm ?? laser.WavelengthRangeNm.Min,
                "'signal.wavelength_nm'",
                "nm"
            );
        }
    }

    /// <summary>Brings the light up to the file's values.</summary>
    public async Task StartAsync(CancellationToken ct)
    {
        LaserState? source = laser is null ? null : await ReadLaserAsync(ct);
        if (source is { IsOn: false } && !_bench.Laser!.SwitchOn)
        {
            throw new ChannelFailedException(
                $"The laser is off, and {file.Path} does not allow switching it on. Switch it on by hand, or set 'switch_on = true' in [laser]."
            );
        }

        _laserWavelengthNm = _bench.Signal.WavelengthNm ?? source?.WavelengthNm ?? 0;
        _attenuatorWavelengthNm = _bench.Signal.WavelengthNm
            ?? (attenuator is null ? 0 : (await ReadAttenuatorAsync(ct)).WavelengthNm);
        await BringUpAsync(starting: true, ct);
    }

    /// <summary>Takes the present reading as the normal one. Call once the modulator is driven, since that changes the power.</summary>
    public async Task MarkNormalAsync(CancellationToken ct) =>
        (NormalPowerDbm, _normalLightDb) = (await ReadPowerAsync(ct), LightDb);

    /// <summary>Puts back settings that were lost. A laser or shutter that somebody may have shut by hand stays shut.</summary>
    public Task RestoreAsync(CancellationToken ct) => BringUpAsync(starting: false, ct);

    /// <summary>Ramps to an attenuation, which then is the one to hold.</summary>
    public async Task SetAttenuationAsync(double attenuationDb, CancellationToken ct)
    {
        AttenuationRangeDb.Require(attenuationDb, "The attenuation", "dB");
        await RampAttenuatorAsync((await ReadAttenuatorAsync(ct)).AttenuationDb, attenuationDb, ct);
        _attenuationDb = attenuationDb;
    }

    /// <summary>Ramps to a power and an attenuation, which then are the ones to hold. The change that takes light away comes first.</summary>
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
            LaserRangeDbm.Require(laserDbm, "The laser's power", "dBm");
            await RampAsync(_laserDbm, laserDbm, LaserRangeDbm, lightPerDb: 1, laser!.SetPowerAsync, ct);
            _laserDbm = laserDbm;
        }

        if (attenuationDb < _attenuationDb)
        {
            await SetAttenuationAsync(attenuationDb, ct);
        }
    }

    /// <summary>Call before the modulator is driven this many dB above the file's level. More drive is more light, so it is held to the meter's limit.</summary>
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
        AttenuatorState? gate = attenuator is null ? null : await ReadAttenuatorAsync(ct);
        LaserState? source = laser is null ? null : await ReadLaserAsync(ct);
        if (gate is not null && !IsAsSet(gate))
        {
            return new(
                false,
                Invariant(
                    $"the attenuator reads {gate.AttenuationDb:0.##} dB at {gate.WavelengthNm:0.#} nm, which is not what was set"
                )
            );
        }

        if (source is { IsOn: true } && !IsAsSet(source))
        {
            return new(
                false,
                Invariant(
                    $"the laser reads {source.PowerDbm:0.##} dBm at {source.WavelengthNm:0.#} nm, which is not what was set"
                )
            );
        }

        double? powerDbm = await ReadPowerAsync(ct);
        RequireBelowLimit(powerDbm, "is");
        return source is { IsOn: false } ? new(true, "the laser is off")
            : gate is { ShutterOpen: false } ? new(true, "the attenuator's shutter is closed")
            : powerDbm < DarkBelowDbm ? new(true, Invariant($"the power meter reads less than {DarkBelowDbm:0.#} dBm"))
            : null;
    }

    private async Task<AttenuatorState> ReadAttenuatorAsync(CancellationToken ct)
    {
        AttenuatorState gate = await attenuator!.ReadStateAsync(ct);
        outputs.Saw(BenchOutput.Shutter, gate.ShutterOpen);
        return gate;
    }

    private async Task<LaserState> ReadLaserAsync(CancellationToken ct)
    {
        LaserState source = await laser!.ReadStateAsync(ct);
        outputs.Saw(BenchOutput.Laser, source.IsOn);
        return source;
    }

    private async Task<double?> ReadPowerAsync(CancellationToken ct) =>
        LastPowerDbm = meter is null ? null : await meter.ReadPowerDbmAsync(ct);

    private bool IsAsSet(AttenuatorState gate) =>
        Math.Abs(gate.AttenuationDb - _attenuationDb) <= ToleranceDb
        && Math.Abs(gate.WavelengthNm - _attenuatorWavelengthNm) <= ToleranceNm;

    private bool IsAsSet(LaserState source) =>
        Math.Abs(source.PowerDbm - _laserDbm) <= ToleranceDb
        && Math.Abs(source.WavelengthNm - _laserWavelengthNm) <= ToleranceNm;

    // The attenuator is made to protect the receiver first, and only lets more through once the laser has settled.
    private async Task BringUpAsync(bool starting, CancellationToken ct)
    {
        if (meter is not null && _bench.Signal.WavelengthNm is { } wavelengthNm)
        {
            await meter.SetWavelengthAsync(wavelengthNm, ct);
        }

        AttenuatorState? gate = attenuator is null ? null : await ReadAttenuatorAsync(ct);
        double? rampFromDb = gate is not null && (starting || !IsAsSet(gate)) ? await ProtectAsync(gate, ct) : null;
        if (laser is not null)
        {
            await BringUpLaserAsync(starting ? _bench.Laser!.SwitchOn : _bench.Laser!.SwitchOnAgain, starting, ct);
        }

        if (rampFromDb is { } fromDb)
        {
            if (!gate!.ShutterOpen)
            {
                await attenuator!.SetShutterAsync(true, ct);
                outputs.Saw(BenchOutput.Shutter, isOn: true);
            }

            await RampAttenuatorAsync(fromDb, _attenuationDb, ct);
        }
    }

    /// <summary>Sets no less attenuation than the run needs, and returns it.</summary>
    private async Task<double> ProtectAsync(AttenuatorState gate, CancellationToken ct)
    {
        double protectDb = Math.Min(
            gate.ShutterOpen ? Math.Max(gate.AttenuationDb, _attenuationDb) : _attenuationDb + SoftStartDb,
            AttenuationRangeDb.Max
        );
        await RampAttenuatorAsync(gate.ShutterOpen ? gate.AttenuationDb : protectDb, protectDb, ct);
        if (Math.Abs(gate.WavelengthNm - _attenuatorWavelengthNm) > 0.01)
        {
            await attenuator!.SetWavelengthAsync(_attenuatorWavelengthNm, ct);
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
            fromDbm = await laser!.SetPowerAsync(Math.Max(LaserRangeDbm.Min, targetDbm - SoftStartDb), ct);
            await laser.SetOutputAsync(true, ct);
            outputs.Saw(BenchOutput.Laser, isOn: true);
        }

        await RampAsync(fromDbm, targetDbm, LaserRangeDbm, lightPerDb: 1, laser!.SetPowerAsync, ct);
    }

    /// <summary>Some lasers only take a wavelength while they are off. Returns whether the laser is still on.</summary>
    private async Task<bool> TuneAsync(bool isOn, bool maySwitchOn, CancellationToken ct)
    {
        try
        {
            await laser!.SetWavelengthAsync(_laserWavelengthNm, ct);
            return isOn;
        }
        catch (InstrumentErrorException error) when (isOn)
        {
            if (!maySwitchOn)
            {
                throw new ChannelFailedException(
                    Invariant(
                        $"The laser would not tune to {_laserWavelengthNm} nm while it is on, and may not be switched on again. Tune it by hand. {error.Message}"
                    ),
                    error
                );
            }

            await laser!.SetOutputAsync(false, ct);
            await laser.SetWavelengthAsync(_laserWavelengthNm, ct);
            return false;
        }
    }

    private Task RampAttenuatorAsync(double fromDb, double toDb, CancellationToken ct) =>
        RampAsync(fromDb, toDb, AttenuationRangeDb, lightPerDb: -1, attenuator!.SetAttenuationAsync, ct);

    private async Task RampAsync(
        double from,
        double to,
        ValueRange allowed,
        int lightPerDb,
        Func<double, CancellationToken, Task<double>> setAsync,
        CancellationToken ct
    )
    {
        // An instrument found beyond a limit goes straight to it: no value outside is ever sent, not even on the way in.
        double start = Math.Clamp(from, allowed.Min, allowed.Max);
        IEnumerable<double> steps = Ramp.Steps(start, to, Limits.RampStepDb);
        foreach (double value in start == from ? steps : steps.Prepend(start))
        {
            allowed.Require(value, "A step of a ramp", "dB");
            double riseDb = lightPerDb * (value - from);
            if (riseDb > 0 && Limits.MaxReceivedPowerDbm is not null)
            {
                RequireBelowLimit(await ReadPowerAsync(ct) + riseDb, "would rise to");
            }

            await setAsync(value, ct);
            from = value;
            await Task.Delay(TimeSpan.FromSeconds(Limits.RampDwellSeconds), ct);
        }
    }

    private void RequireBelowLimit(double? powerDbm, string verb)
    {
        if (powerDbm > Limits.MaxReceivedPowerDbm)
        {
            throw new ChannelFailedException(
                Invariant(
                    $"The received power {verb} {powerDbm:0.0#} dBm, above 'limits.max_received_power_dbm', {Limits.MaxReceivedPowerDbm} dBm. Attenuate more, or look for what has changed in the optical path."
                )
            );
        }
    }
}
