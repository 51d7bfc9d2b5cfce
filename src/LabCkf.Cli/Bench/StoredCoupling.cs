using System.Text.Json.Nodes;
using LabCkf.Dsp;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Cli;

/// <summary>Keeps a resumed run to the coupling that its bench had when the run began.</summary>
internal static class StoredCoupling
{
    /// <summary>In the "read_back" of a run's equipment.</summary>
    public const string Key = "coupling";

    /// <summary>Runs that record no coupling are from when the virtual bench was DC-coupled and the mean was free.</summary>
    public static WiredExperiment AsItBegan(this WiredExperiment experiment, RunManifest manifest)
    {
        JsonNode? first = (manifest.Json["equipment"] as JsonArray)?.FirstOrDefault();
        if (experiment.Bench is null || first?["setup"] is not JsonObject setup)
        {
            return experiment;
        }

        bool wasAc = (setup["read_back"] as JsonObject)?[Key]?.ToString() == SettingKey.NameOf(Coupling.Ac);
        return experiment with
        {
            Constraints = experiment.Constraints with { ZeroMean = experiment.Constraints.ZeroMean ?? wasAc },
            IsVirtualBenchAcCoupled = wasAc,
        };
    }
}
