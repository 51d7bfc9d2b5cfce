using LabCkf.Bench;

namespace LabCkf.Wiring;

/// <summary>A dry run's account of the instruments that have no virtual twin to be rehearsed on.</summary>
internal static class DescribedDryRun
{
    public static IEnumerable<string> StartSteps(BenchSettings bench, StartStage stage) =>
        from each in bench.Order.Stages(bench.Auxiliaries)
        where each.Stage == stage
        from used in each.Section.UsedSettings.OrderByDescending(used => used.Setting.IsSwitch)
        select StartStep(each.Section.KeyOf(used.Name), used.Setting);

    public static IEnumerable<string> ReadingSteps(BenchSettings bench) =>
        from section in bench.Auxiliaries
        from each in section.AllReadings
        let below = each.Reading.Min is { } min ? $" Stop below {each.Reading.Amount(min)}." : ""
        let above = each.Reading.Max is { } max ? $" Stop above {each.Reading.Amount(max)}." : ""
        select $"Read '{section.KeyOf(each.Name)}'.{below}{above}";

    public static void PrintCommands(BenchSettings bench, TextWriter output)
    {
        foreach (DescribableSection section in bench.Instruments.OfType<DescribableSection>())
        {
            if (section.Identify is not { } identify)
            {
                continue;
            }

            output.WriteLine($"[{section.Table}], from its description. Ramps and read-backs are left out.");
            output.WriteLine($"  {CommandText.Fill(identify.Ask, section.Slot)}    (must answer '{identify.Expect}')");
            foreach (string command in Commands(bench, section))
            {
                output.WriteLine($"  {command}");
            }

            output.WriteLine();
        }
    }

    private static string StartStep(string key, AuxiliarySetting setting)
    {
        string value = setting.Describe(setting.Value!.Value);
        string ramp = setting.Step is { } step ? $" in steps of at most {setting.Amount(step)}" : "";
        return setting.IsSwitch
            ? $"Switch '{key}' {value}."
            : $"Set '{key}' to {value}{ramp} (limits {setting.Limits}).";
    }

    private static IEnumerable<string> Commands(BenchSettings bench, DescribableSection section)
    {
        IEnumerable<string> With(Func<string, AuxiliarySetting, double?> valueOf, string remark) =>
            from each in section.AllSettings
            orderby each.Setting.IsSwitch descending
            let value = valueOf(each.Name, each.Setting)
            where value is not null
            select CommandText.ToSet(each.Setting, value.Value, section.Slot) + remark;

        bool isMadeSafe = SafeState.Steps(bench).Any(step => step.Instrument == section && step.Cuts is not null);
        return
        [
            .. (section.Prepare ?? []).Select(command => CommandText.Fill(command, section.Slot)),
            .. With((name, setting) => section is OpticalSection ? RoleValue(bench, section, name) : setting.Value, ""),
            .. section.AllReadings.Select(each => CommandText.Fill(each.Reading.Read!, section.Slot)),
            .. With(
                (_, setting) => section is AuxiliarySection || isMadeSafe ? setting.SafeValue : null,
                "    (safe state)"
            ),
        ];
    }

    private static double? RoleValue(BenchSettings bench, DescribableSection section, string name) =>
        name switch
        {
            RoleRules.Wavelength => bench.Signal.WavelengthNm,
            RoleRules.Output => section is LaserSection { SwitchOn: false } ? null : 1,
            _ => SettingPath.Find(section, name),
        };
}
