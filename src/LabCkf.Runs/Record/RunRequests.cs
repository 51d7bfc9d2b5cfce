using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>
/// What a monitor asks of the command that drives a run, as empty files in the run's folder. So it works between
/// processes, and only for a user who may write there.
/// </summary>
/// <param name="session">Names one command's work on the run, so that no request can reach a later resume.</param>
internal sealed class RunRequests(string runFolder, Guid session)
{
    private const string Suffix = ".labckf-request";

    private readonly string _pause = Path.Combine(runFolder, $"pause-{session:N}{Suffix}");
    private readonly string _stop = Path.Combine(runFolder, $"stop-{session:N}{Suffix}");

    public Guid Session => session;

    public bool IsPauseAsked => File.Exists(_pause);

    /// <summary>On a network drive that has dropped out, every file seems to be gone. That is no request.</summary>
    public bool IsPauseWithdrawn => IsFolderThere && !IsPauseAsked && IsFolderThere;

    public bool IsStopAsked => File.Exists(_stop);

    private bool IsFolderThere => File.Exists(Path.Combine(runFolder, RunFolder.ManifestName));

    /// <summary>Removes those of every session. Never throws.</summary>
    public static void Clear(string runFolder)
    {
        try
        {
            Array.ForEach(Directory.GetFiles(runFolder, "*" + Suffix), File.Delete);
        }
        catch (Exception error) when (StorageException.IsCause(error))
        {
            // One that stays names a session that is over, and so does nothing.
        }
    }

    public void AskToPause() => Leave(_pause);

    public void AskToContinue() => File.Delete(_pause);

    public void AskToStop() => Leave(_stop);

    private static void Leave(string path)
    {
        if (!File.Exists(path))
        {
            File.Open(path, FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete).Dispose();
        }
    }
}
