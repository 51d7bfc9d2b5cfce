using LabCkf.Instruments;
using LabCkf.Scpi;

namespace LabCkf.Bench;

/// <summary>An auxiliary instrument's part in the safe state.</summary>
internal static class AuxiliarySafeState
{
    /// <summary>Switches come first, since they act at once.</summary>
    public static IEnumerable<SafeStep> Steps(AuxiliarySection section, LimitsSection limits) =>
        from each in section.AllSettings
        where each.Setting.SafeValue is not null
        orderby each.Setting.IsSwitch descending
        let key = section.KeyOf(each.Name)
        let safe = each.Setting.Describe(each.Setting.SafeValue!.Value)
        select new SafeStep(
            section,
            each.Setting.IsSwitch ? $"switch '{key}' {safe}" : $"set '{key}' to {safe}",
            $"'{key}' is {safe}.",
            Cuts: null,
            (rack, ct) => RampAsync(rack, section, each.Name, TimeSpan.FromSeconds(limits.RampDwellSeconds), ct)
        )
        {
            Switch = each.Setting.IsSwitch ? (key, each.Setting.SafeValue != 0) : null,
        };

    private static async Task RampAsync(
        InstrumentRack rack,
        AuxiliarySection section,
        string name,
        TimeSpan dwell,
        CancellationToken ct
    )
    {
        IAuxiliary instrument = await rack.OpenAsync<IAuxiliary>(section, ct);
        Parameter parameter = section.ParameterOf(name);
        double safe = parameter.SafeValue!.Value;
        try
        {
            double? found = parameter.Step is null ? null : await instrument.ReadSettingAsync(name, ct);
            foreach (double value in Ramp.Steps(parameter, found ?? safe, safe)[..^1])
            {
                await instrument.SetAsync(name, value, ct);
                await Task.Delay(dwell, rack.Clock, ct);
            }
        }
        catch (Exception error) when (error is InstrumentException or ChannelFailedException)
        {
            // A jump to the safe value is better than a ramp that stops half way.
        }

        await instrument.SetAsync(name, safe, ct);
    }
}
