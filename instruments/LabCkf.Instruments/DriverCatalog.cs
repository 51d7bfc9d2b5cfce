using LabCkf.Scpi;

namespace LabCkf.Instruments;

/// <summary>The known drivers, and the way to open an instrument.</summary>
public sealed class DriverCatalog
{
    private readonly string[] _assemblies = [];

    public static DriverCatalog BuiltIn { get; } = new();

    /// <summary>Adds the drivers in a user's assembly.</summary>
    public DriverCatalog WithAssembly(string path) => throw new InstrumentSetupException($"{path}: {_assemblies.Length} drivers.");

    /// <summary>Connects, identifies the model and returns its driver. Changes no setting.</summary>
    public Task<TRole> OpenAsync<TRole>(string resource, InstrumentOptions options, CancellationToken ct)
        where TRole : class, IInstrument => throw new InstrumentSetupException($"{resource}: {_assemblies.Length} drivers.");
}
