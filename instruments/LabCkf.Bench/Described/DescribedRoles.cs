using LabCkf.Instruments;
using LabCkf.Scpi;
using static System.FormattableString;

namespace LabCkf.Bench;

/// <summary>An optical instrument made of the settings and readings that <see cref="RoleRules"/> names.</summary>
internal abstract class DescribedRole(IAuxiliary instrument) : IInstrument
{
    public InstrumentIdentity Identity => instrument.Identity;

    public ValueRange WavelengthRangeNm => instrument.Settings.GetValueOrDefault(RoleRules.Wavelength, new(0, 1e5));

    protected IAuxiliary Instrument => instrument;

    protected bool HasWavelength => instrument.Settings.ContainsKey(RoleRules.Wavelength);

    public Task<double> SetWavelengthAsync(double wavelengthNm, CancellationToken ct) =>
        HasWavelength ? SetAsync(RoleRules.Wavelength, wavelengthNm, ct) : Task.FromResult(double.NaN);

    public ValueTask DisposeAsync() => instrument.DisposeAsync();

    protected async Task<double> SetAsync(string setting, double value, CancellationToken ct)
    {
        await instrument.SetAsync(setting, value, ct);
        return await ReadAsync(setting, ct);
    }

    protected async Task<double> ReadAsync(string setting, CancellationToken ct) =>
        (await instrument.ReadSettingAsync(setting, ct))!.Value;

    protected async Task<double> ReadNmAsync(CancellationToken ct)
    {
        if (!HasWavelength)
        {
            return double.NaN;
        }

        double wavelengthNm = await ReadAsync(RoleRules.Wavelength, ct);
        return wavelengthNm is > 100 and < 1e5
            ? wavelengthNm
            : throw new InstrumentSetupException(
                Invariant($"The {Identity.Model} gives its wavelength as {wavelengthNm:G6}, which is not in nm. ")
                    + $"Change its command set, or give '{RoleRules.Wavelength}' a 'scale', such as 1e-9 for metres."
            );
    }
}

internal sealed class DescribedLaser(IAuxiliary instrument) : DescribedRole(instrument), ILaser
{
    public ValueRange PowerRangeDbm => Instrument.Settings[RoleRules.Power];

    public async Task<LaserState> ReadStateAsync(CancellationToken ct) =>
        new(await ReadAsync(RoleRules.Power, ct), await ReadNmAsync(ct), await ReadAsync(RoleRules.Output, ct) == 1);

    public Task<double> SetPowerAsync(double powerDbm, CancellationToken ct) => SetAsync(RoleRules.Power, powerDbm, ct);

    public Task SetOutputAsync(bool emit, CancellationToken ct) =>
        Instrument.SetAsync(RoleRules.Output, emit ? 1 : 0, ct);
}

internal sealed class DescribedAttenuator(IAuxiliary instrument) : DescribedRole(instrument), IAttenuator
{
    public ValueRange AttenuationRangeDb => Instrument.Settings[RoleRules.Attenuation];

    public async Task<AttenuatorState> ReadStateAsync(CancellationToken ct) =>
        new(
            await ReadAsync(RoleRules.Attenuation, ct),
            await ReadNmAsync(ct),
            !Instrument.Settings.ContainsKey(RoleRules.Output) || await ReadAsync(RoleRules.Output, ct) == 1
        );

    public Task<double> SetAttenuationAsync(double attenuationDb, CancellationToken ct) =>
        SetAsync(RoleRules.Attenuation, attenuationDb, ct);

    public Task SetShutterAsync(bool open, CancellationToken ct) =>
        Instrument.SetAsync(RoleRules.Output, open ? 1 : 0, ct);
}

internal sealed class DescribedMeter(IAuxiliary instrument) : DescribedRole(instrument), IPowerMeter
{
    public async Task<double?> ReadWavelengthNmAsync(CancellationToken ct) =>
        HasWavelength ? await ReadNmAsync(ct) : null;

    public async Task<double> ReadPowerDbmAsync(CancellationToken ct)
    {
        string reading = Instrument.Readings.Single();
        double power = await Instrument.MeasureAsync(reading, ct);
        if (double.IsNaN(power))
        {
            throw new InstrumentErrorException($"The {Identity.Model} gives no power. Check its sensor.");
        }

        // In the dark, noise takes a reading in watts below zero.
        return reading == RoleRules.PowerInWatts ? 30 + (10 * Math.Log10(Math.Max(0, power))) : power;
    }
}
