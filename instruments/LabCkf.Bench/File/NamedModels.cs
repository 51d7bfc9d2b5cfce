using LabCkf.Instruments;

namespace LabCkf.Bench;

/// <summary>
/// Holds the models that a bench file names to the drivers, before any instrument is contacted. Found later, a wrong
/// one would also keep its instrument from the safe state.
/// </summary>
internal static class NamedModels
{
    private const string Remedy =
        "Choose from docs/reference/instruments.md, or leave 'model' out so that the instrument is asked.";

    public static void Check(BenchFile file, DriverCatalog drivers)
    {
        BenchSettings bench = file.Settings;
        (InstrumentSection? Section, Type Role)[] roles =
        [
            (bench.Awg, typeof(IAwg)),
            (bench.Scope, typeof(IOscilloscope)),
            (bench.Laser, typeof(ILaser)),
            (bench.Attenuator, typeof(IAttenuator)),
            (bench.PowerMeter, typeof(IPowerMeter)),
            .. bench.Auxiliaries.Select(section => (section, typeof(IAuxiliary))),
        ];
        foreach ((InstrumentSection? section, Type role) in roles)
        {
            if (section?.Model is { } model && drivers.Objection(role, model) is { } objection)
            {
                throw file.Error($"{section.Table}.model", $"{objection}. {Remedy}");
            }
        }
    }

    /// <summary>For a dry run, which loads no driver of the user's, and so cannot judge a file that has one.</summary>
    public static void CheckBuiltIn(BenchFile file)
    {
        if (file.Settings.Drivers.Count > 0)
        {
            return;
        }

        Check(file, DriverCatalog.BuiltIn);

        // A LeCroy is driven under any name, but here no instrument can say that it is one.
        if (file.Settings.Scope.Model is { } model && KnownModels.Scope(model) is null)
        {
            throw file.Error("scope.model", $"there is no driver for the model '{model}'. {Remedy}");
        }
    }
}
