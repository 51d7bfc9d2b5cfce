using System.Text.Json.Nodes;
using LabCkf.Dsp;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>Keeps a resumed run to the coupling and the scope rate that its bench had when the run began.</summary>
internal static class StoredCoupling
{
    /// <summary>In the "read_back" of a run's equipment.</summary>
    public const string Key = "coupling";

    /// <summary>A run that records no coupling began with a free mean, and on a DC-coupled virtual bench.</summary>
    public static Experiment AsItBegan(this Experiment experiment, RunManifest manifest)
    {
        if (experiment.Bench is null || manifest.Equipment.FirstOrDefault()?.Setup is not { } setup)
        {
            return experiment;
        }

        bool wasAc = (setup["read_back"] as JsonObject)?[Key]?.ToString() == SettingKey.NameOf(Coupling.Ac);
        var scopeRate = (setup["read_back"] as JsonObject)?["scope_sample_rate_hz"] as JsonValue;
        return experiment with
        {
            Constraints = experiment.Constraints with { ZeroMean = experiment.Constraints.ZeroMean ?? wasAc },
            IsVirtualBenchAcCoupled = wasAc,
            StoredScopeRateHz = scopeRate?.TryGetValue(out double rateHz) == true ? rateHz : null,
        };
    }
}
