namespace LabCkf.Bench;

/// <summary>What a description must have to serve as a laser, an attenuator or a meter.</summary>
/// <param name="error">Makes the error for a dotted key.</param>
internal sealed class RoleRules(Func<string, string, BadInputException> error)
{
    public const string Power = "power_dbm",
        PowerInWatts = "power_w",
        Attenuation = "attenuation_db",
        Wavelength = "wavelength_nm",
        Output = "output";

    /// <summary>That of <see cref="OpticalPath"/>'s own read-back.</summary>
    private const double CoarsestDb = 0.1;

    public void Check(OpticalSection section)
    {
        if (section is LaserSection { IsDescribed: true } laser)
        {
            CheckSettings(laser, needed: [Power, Output], optional: [Wavelength]);
            CheckReadings(laser, []);
            Require(laser.UnlockCode is null, laser, "takes no 'unlock_code'. Unlock the laser by hand");
        }

        if (section is AttenuatorSection { IsDescribed: true } attenuator)
        {
            CheckSettings(attenuator, needed: [Attenuation], optional: [Output, Wavelength]);
            CheckReadings(attenuator, []);
        }

        if (section is PowerMeterSection { IsDescribed: true } meter)
        {
            CheckSettings(meter, needed: [], optional: [Wavelength]);
            CheckReadings(meter, [Power, PowerInWatts]);
            Require(meter.Readings?.Count == 1, meter, $"needs one reading, '{Power}' or '{PowerInWatts}'");
            Require(meter.Input is null, meter, "takes no 'input'. Put the input in its commands");
        }
    }

    private void CheckSettings(OpticalSection section, string[] needed, string[] optional)
    {
        string[] names = [.. section.AllSettings.Select(each => each.Name)];
        string? missing = needed.Except(names).FirstOrDefault();
        Require(
            missing is null,
            section,
            $"needs the setting '{missing}'. Check that it describes this kind of instrument"
        );
        CheckKnown(section, "setting", names, [.. needed, .. optional]);
        foreach ((string name, AuxiliarySetting setting) in section.AllSettings)
        {
            Require(
                setting.IsSwitch == (name == Output),
                section,
                name == Output ? $"needs 'on' and 'off' for '{Output}'" : $"needs 'set' for '{name}'"
            );
            Require(
                setting is { Value: null, Step: null, Safe: null, SetAgain: false },
                section,
                $"takes no 'value', 'step', 'safe' or 'set_again' for '{name}'. Its own keys, [limits] and "
                    + "[safe_state] give those"
            );
            Require(
                setting.Resolution < 1.001 * CoarsestDb || name == Wavelength,
                section,
                $"needs more 'decimals' for '{name}'"
            );
        }
    }

    private void CheckReadings(OpticalSection section, string[] known)
    {
        CheckKnown(section, "reading", section.AllReadings.Select(each => each.Name), known);
        Require(
            section.AllReadings.All(each => each.Reading is { Min: null, Max: null, IntervalSeconds: 0 }),
            section,
            "takes no 'min', 'max' or 'interval_s' for its reading. Use 'limits.max_received_power_dbm'"
        );
    }

    private void CheckKnown(OpticalSection section, string kind, IEnumerable<string> names, string[] known)
    {
        string? unknown = names.Except(known).FirstOrDefault();
        string choice = known.Length > 0 ? $"Choose from {string.Join(", ", known)}, or put" : "Put";
        Require(
            unknown is null,
            section,
            $"has no use for the {kind} '{unknown}'. {choice} it under [instruments.NAME]"
        );
    }

    private void Require(bool condition, OpticalSection section, string problem)
    {
        if (!condition)
        {
            throw error(section.Table, $"a described {section.Role} {problem}.");
        }
    }
}
