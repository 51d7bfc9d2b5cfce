namespace LabCkf.Bench;

/// <summary>What a bench file must say of an instrument that is behind the caller's function.</summary>
internal static class FunctionSections
{
    public static void Check(BenchFile file)
    {
        (AwgSection awg, ScopeSection scope) = (file.Settings.Awg, file.Settings.Scope);
        if (file.Settings.Instruments.FirstOrDefault(section => section.IsFunction) is { } unreachable)
        {
            throw file.Error(
                $"{unreachable.Table}.address",
                $"the {unreachable.Role} cannot be a function, since it must be within reach when your program has "
                    + "died. Give its address."
            );
        }

        RequireRate(file, awg, awg.SampleRateHz);
        RequireRate(file, scope, scope.SampleRateHz);
        if (!awg.IsFunction && awg.Granularity is not null)
        {
            throw file.Error("awg.granularity", "'granularity' is only for an AWG behind a function. Remove it.");
        }
    }

    private static void RequireRate(BenchFile file, InstrumentSection section, double? rateHz)
    {
        if (section.IsFunction && rateHz is null)
        {
            throw file.Error(
                $"{section.Table}.sample_rate_hz",
                $"the {section.Role} is behind a function, which cannot be asked its rate. "
                    + $"Add 'sample_rate_hz' to [{section.Table}]."
            );
        }
    }
}
