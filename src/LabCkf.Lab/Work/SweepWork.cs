using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>A sweep whose every cell has been checked, ready to be carried out here or on Slurm.</summary>
internal sealed class SweepWork
{
    private const int MostJobs = 1000;

    private readonly LabContext _context;

    /// <param name="name">Of the folder under runs/, unless the request names one.</param>
    public SweepWork(SweepPlan plan, string name, Request request, LabContext context)
    {
        (Plan, _context) = (plan, context);
        Folder = new SweepFolder(request.Text(RequestKey.Out) ?? Path.Combine("runs", name));
        Jobs = request.Find(RequestKey.Jobs)?.Count(MostJobs);
        Folder.RequireOwnedBy(plan);
    }

    public SweepPlan Plan { get; }

    public SweepFolder Folder { get; }

    /// <summary>Cells at once, if the request says.</summary>
    public int? Jobs { get; }

    public SweepCell[] Pending => [.. SweepRunner.Pending(Folder, Plan.Cells).SelectMany(group => group)];

    public static SweepWork Load(string path, Request request, LabContext context)
    {
        SweepFile sweep = SweepFile.Parse(TextFile.Read(path), path);
        var planner = new SweepPlanner(Path.GetFullPath(path), context);
        bool chosenByOption = request.ChoosesChannel || request.Has(RequestKey.Method);
        IReadOnlyList<(string Key, SettingNode Node)> idleKeys = planner.Add(SweepFolder.TableName, sweep, request);
        foreach ((string key, SettingNode node) in idleKeys.DistinctBy(idle => idle.Key))
        {
            string message = $"'{key}' has no effect in any cell.";
            if (!chosenByOption || request.Has(key))
            {
                throw node.Error($"{message} Remove it, or change the channel or the method.");
            }

            context.Note($"{node.Origin}: {message}");
        }

        return new SweepWork(planner.Plan, Path.GetFileNameWithoutExtension(path), request, context);
    }

    /// <summary>Runs the missing cells in this process.</summary>
    public async Task<CollectedSweep> RunAsync(CancellationToken cancellation)
    {
        using IDisposable claim = Folder.Claim();
        await SavePlanAsync(cancellation);
        return await new SweepRunner(Folder, _context).FinishAsync(Plan, Plan.Cells, Jobs ?? 1, cancellation);
    }

    /// <returns>Null if the sweep is complete, so that there is nothing to submit.</returns>
    public async Task<SubmittedSweep?> SubmitAsync(SlurmRequest slurm, CancellationToken cancellation)
    {
        bool isNew = !Path.Exists(Folder.Root);
        try
        {
            using IDisposable claim = Folder.Claim();
            await SavePlanAsync(cancellation);
            return new SweepStatus(Folder, Plan).IsComplete
                ? null
                : await SlurmSubmission.SubmitAsync(Folder, Plan, slurm, _context, cancellation);
        }
        catch (BadInputException) when (isNew)
        {
            Folder.DiscardIfUnused();
            throw;
        }
    }

    private async Task SavePlanAsync(CancellationToken cancellation)
    {
        if ((await SlurmQueue.CountAsync(Folder, _context, cancellation)).Count > 0)
        {
            throw new BadInputException(
                $"Slurm still has jobs for {Folder.Root}. "
                    + $"Wait for them, or stop them with: scancel --name={SlurmQueue.JobName(Folder)}"
            );
        }

        Folder.SavePlan(Plan);
    }
}
