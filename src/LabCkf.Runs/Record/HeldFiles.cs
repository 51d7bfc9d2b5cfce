using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>Brings up to date the files of a run that another program held open, and tells the user of them.</summary>
internal sealed class HeldFiles(string runFolder, Action<ChannelEvent> report)
{
    private readonly HashSet<string> _warned = [];

    /// <summary>Writes those that have been let go, and warns once of each that has not.</summary>
    public void CatchUp()
    {
        string[] held = StillHeld(runFolder);
        foreach (string path in _warned.Except(held))
        {
            report(new ChannelEvent(EventKind.Note, $"{path} is up to date again."));
        }

        foreach (string path in held.Except(_warned))
        {
            report(
                Warning($"{path} is open in another program, so it is out of date. Close it there to have it written.")
            );
        }

        _warned.Clear();
        _warned.UnionWith(held);
    }

    /// <summary>The last try of a command.</summary>
    public static void Finish(string runFolder, Action<ChannelEvent> report)
    {
        foreach (string path in StillHeld(runFolder))
        {
            report(
                Warning(
                    $"{path} is OUT OF DATE, because another program still has it open. Its contents are safe in "
                        + $"{Path.GetFileName(path)}{AtomicFile.PendingSuffix}. Close that program, then run: "
                        + $"labckf resume {RunFolder.Quote(runFolder)}"
                )
            );
        }
    }

    private static string[] StillHeld(string runFolder) =>
        [.. AtomicFile.Deferred(runFolder).Where(path => !AtomicFile.TryCatchUp(path))];

    private static ChannelEvent Warning(string message) => new(EventKind.Warning, message);
}
