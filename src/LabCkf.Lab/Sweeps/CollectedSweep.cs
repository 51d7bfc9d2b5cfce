using System.Text.Json.Nodes;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>How far a sweep has come, once its CSV, figures and report are written.</summary>
/// <param name="Tables">The paths of its CSV files.</param>
internal sealed record CollectedSweep(SweepFolder Folder, SweepStatus Status, IReadOnlyList<string> Tables)
{
    /// <summary>Its jobs in Slurm's queue, counted by state.</summary>
    public IReadOnlyDictionary<string, int> Queued { get; init; } = new Dictionary<string, int>();

    /// <summary>Among the cells that have just been run.</summary>
    public FailureKind WorstFailure { get; init; }

    /// <summary>Collects the sweep in a folder. It runs no cell.</summary>
    public static async Task<CollectedSweep> OfAsync(string path, LabContext context, CancellationToken cancellation)
    {
        if (string.IsNullOrWhiteSpace(path))
        {
            throw new BadInputException("Name the sweep's folder.");
        }

        var folder = new SweepFolder(path);
        SweepPlan plan = folder.ReadPlan();
        IReadOnlyDictionary<string, int> queued = await SlurmQueue.CountAsync(folder, context, cancellation);
        return Of(folder, plan, context) with { Queued = queued };
    }

    public static CollectedSweep Of(SweepFolder folder, SweepPlan plan, LabContext context)
    {
        var status = new SweepStatus(folder, plan);
        string? cannotDraw = plan.File is null
            ? SweepReport.Write(folder, "The published study, reproduced", status, StudyFigures.Of)
            : SweepReport.Write(folder, plan.Tables.Values.First().Settings.Title, status, (_, results) =>
                SweepFigures.Of(results)
            );
        if (cannotDraw is not null)
        {
            context.Warn(cannotDraw);
        }

        return new CollectedSweep(folder, status, [.. plan.Tables.Keys.Select(name => folder[name + ".csv"])]);
    }

    public JsonObject ToJson()
    {
        JsonObject json = Status.ToJson();
        json["slurm"] = new JsonObject(Queued.Select(state => KeyValuePair.Create(state.Key, (JsonNode?)state.Value)));
        json["tables"] = new JsonArray([.. Tables.Select(table => (JsonNode)table)]);
        json["folder"] = Folder.Root;
        return json;
    }
}
