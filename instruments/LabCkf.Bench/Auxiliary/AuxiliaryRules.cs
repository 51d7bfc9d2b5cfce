using System.Text.RegularExpressions;
using LabCkf.Files;
using LabCkf.Instruments;
using static System.FormattableString;

namespace LabCkf.Bench;

/// <summary>What must hold of an instrument's own settings and readings, whatever carries them.</summary>
/// <param name="error">Makes the error for a dotted key.</param>
internal sealed partial class AuxiliaryRules(Func<string, string, BadInputException> error)
{
    /// <summary>A step that is too small by mistake would hold up the safe state for hours.</summary>
    private const int MostRampSteps = 1000;

    // Each of these already stands before the name of a setting.
    private static readonly string[] Reserved =
    [
        .. SettingKey.Of(typeof(BenchSettings)).Select(key => key.Name),
        RecoverySettings.Table,
        "link",
        "predistortion",
    ];

    /// <summary>Holds a section to what its open instrument has. Sends nothing.</summary>
    public static void CheckAgainst(AuxiliarySection section, IAuxiliary instrument)
    {
        void RequireKnown(string kind, IEnumerable<string> names, IEnumerable<string> known)
        {
            if (names.Except(known).FirstOrDefault() is { } unknown)
            {
                string choice = known.Any() ? $"Choose from: {string.Join(", ", known)}." : "Remove it.";
                throw new BadInputException($"The {section.Role} has no {kind} '{unknown}'. {choice}");
            }
        }

        RequireKnown("setting", section.AllSettings.Select(each => each.Name), instrument.Settings.Keys);
        RequireKnown("reading", section.AllReadings.Select(each => each.Name), instrument.Readings);

        // The end of a run is too late to learn that the safe state cannot be reached.
        foreach ((string name, AuxiliarySetting setting) in section.AllSettings)
        {
            if (setting.SafeValue is { } safe)
            {
                instrument.Settings[name].Require(safe, $"'safe' of '{section.KeyOf(name)}'", setting.Unit);
            }
        }
    }

    public void Check(AuxiliarySection section)
    {
        CheckName(section.Table, section.Name);
        if (Reserved.Contains(section.Name))
        {
            throw error(
                section.Table,
                $"an instrument of your own cannot be called '{section.Name}', which names other settings. Rename it."
            );
        }

        string[] names =
        [
            .. section.AllSettings.Select(each => each.Name),
            .. section.AllReadings.Select(each => each.Name),
        ];
        if (names.Length == 0)
        {
            throw error(
                section.Table,
                $"[{section.Table}] has no settings and no readings. Add [{section.Table}.settings.NAME] or "
                    + $"[{section.Table}.readings.NAME], or name its 'description'."
            );
        }

        CheckQuantities(section);
    }

    /// <summary>For a laser, an attenuator or a meter too.</summary>
    public void CheckQuantities(DescribableSection section)
    {
        foreach ((string name, AuxiliarySetting setting) in section.AllSettings)
        {
            string key = $"{section.Table}.settings.{name}";
            CheckQuantity(key, name, setting);
            if (setting.IsSwitch)
            {
                CheckSwitch(key, name, setting);
            }
            else
            {
                CheckNumber(key, name, setting);
            }
        }

        foreach ((string name, AuxiliaryReading reading) in section.AllReadings)
        {
            CheckQuantity($"{section.Table}.readings.{name}", name, reading);
        }
    }

    private void CheckName(string key, string name)
    {
        if (!Name().IsMatch(name))
        {
            throw error(
                key,
                $"'{Spelling.Printable(name)}' cannot be a name. Use up to 40 letters, digits and underscores, "
                    + "with a letter first."
            );
        }
    }

    private void CheckQuantity(string key, string name, AuxiliaryQuantity quantity)
    {
        CheckName(key, name);
        if (quantity.Unit.Length > 16 || quantity.Unit.Any(char.IsControl))
        {
            throw error($"{key}.unit", $"the unit of '{name}' must be a short word, such as \"mA\".");
        }

        if (quantity.Min >= quantity.Max)
        {
            throw error(
                $"{key}.min",
                Invariant($"'min' must be below 'max' for '{name}', but they are {quantity.Min} and {quantity.Max}.")
            );
        }
    }

    private void CheckSwitch(string key, string name, AuxiliarySetting setting)
    {
        if (setting.Value is not (null or 0 or 1) || setting.Safe is not (null or 0 or 1))
        {
            throw error(key, $"'{name}' is a switch, so its 'value' and 'safe' must be true or false.");
        }

        if ((setting.Min ?? setting.Max ?? setting.Step ?? setting.Tolerance ?? setting.Decimals) is not null)
        {
            throw error(key, $"'{name}' is a switch. Remove its 'min', 'max', 'step', 'tolerance' and 'decimals'.");
        }
    }

    private void CheckNumber(string key, string name, AuxiliarySetting setting)
    {
        ValueRange range = setting.Limits;
        if (!double.IsFinite(range.Max - range.Min))
        {
            throw error(key, $"'{name}' needs 'min' and 'max', between which it may be set. Add them.");
        }

        foreach ((string which, double? value) in new[] { ("value", setting.Value), ("safe", setting.Safe) })
        {
            if (value is { } number && !range.Contains(number))
            {
                throw error(
                    $"{key}.{which}",
                    $"'{which}' of '{name}' is {setting.Amount(number)}, outside its 'min' and 'max', {range}. "
                        + "Nothing was sent. Keep within them."
                );
            }
        }

        double span = range.Max - range.Min;
        if (setting.Step < Math.Max(span / MostRampSteps, setting.Resolution))
        {
            string least = setting.Amount(Math.Max(span / MostRampSteps, setting.Resolution));
            throw error(
                $"{key}.step",
                $"'step' of '{name}' is the largest single change, and so small a one cannot be ramped. "
                    + $"Give at least {least}."
            );
        }

        // The read-back could then not tell a setting that was taken from one that was ignored.
        if (setting.Matches(range.Min, range.Min + (span / 2)))
        {
            throw error(
                key,
                $"the read-back of '{name}' could not tell its values apart. Give a smaller 'tolerance', or more "
                    + "'decimals'."
            );
        }
    }

    [GeneratedRegex(@"\A[a-z][a-z0-9_]{0,39}\z")]
    private static partial Regex Name();
}
