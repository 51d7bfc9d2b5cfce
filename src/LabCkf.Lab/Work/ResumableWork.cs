using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>What all work that can be resumed has in common: a folder, a monitor, and word of an early stop.</summary>
internal static class ResumableWork
{
    /// <summary>The folder asked for, or else a new one under runs/.</summary>
    /// <param name="name">Follows the time in a new folder's name.</param>
    public static RunFolder CreateFolder(Request request, RunManifest manifest, string name, TimeProvider clock)
    {
        string dated = FormattableString.Invariant($"{clock.GetLocalNow():yyyyMMdd-HHmmss}-{name}");
        return request.Text(RequestKey.Out) is { } folder
            ? RunFolder.Create(folder, manifest, clock)
            : RunFolder.CreateNumbered(Path.Combine("runs", dated), manifest, clock);
    }

    /// <param name="result">Gives the work as it stands when asked.</param>
    public static async Task<WorkResult> FinishAsync(
        Func<Task> finish,
        Func<WorkResult> result,
        Request request,
        LabContext context
    )
    {
        await using MonitorSite? monitor =
            request.IsOn(RequestKey.Monitor) && result().Folder is { } folder ? StartMonitor(folder, context) : null;
        try
        {
            context.Observer.Began(result());
            await finish();
            return result();
        }
        catch
        {
            context.Observer.LeftUnfinished(result());
            throw;
        }
    }

    /// <summary>Null if there is no port to be had: the run matters more than the page.</summary>
    private static MonitorSite? StartMonitor(string folder, LabContext context)
    {
        try
        {
            MonitorSite site = MonitorSite.Open(folder, port: null);
            site.EndsWithRun = true;
            context.Observer.Say($"Monitor: {site.Address}");
            context.Observer.Say(site.ButtonsLine);
            return site;
        }
        catch (BadInputException error)
        {
            context.Warn($"there will be no monitor. {error.Message}");
            return null;
        }
    }
}
