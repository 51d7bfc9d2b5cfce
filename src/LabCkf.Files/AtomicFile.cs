using System.Text;

namespace LabCkf.Files;

/// <summary>Writes a file so that, after a kill or on a full disk, it holds the old contents or the new.</summary>
internal static class AtomicFile
{
    public const string TemporarySuffix = ".tmp";

    /// <summary>Marks the whole, newest contents of a file that another program would not let us replace.</summary>
    public const string PendingSuffix = ".labckf-pending";

    // A reader or an indexer holds a file for a moment. Anything longer is a program that has it open.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan PatienceBeforeDeferring = TimeSpan.FromSeconds(0.5);

    public static void WriteText(string path, string text) => Write(path, Utf8(text));

    /// <exception cref="StorageException">The file could not be written, and is as it was.</exception>
    public static void Write(string path, Action<Stream> write) =>
        ThroughDraft(path, write, draft =>
            BlockedFile.Rename(draft, path, File.Exists(path) ? Patience : BlockedFile.ScanTime)
        );

    /// <inheritdoc cref="WriteOrDefer"/>
    public static bool WriteTextOrDefer(string path, string text) => WriteOrDefer(path, Utf8(text));

    /// <summary>If another program holds the file, the contents wait beside it for <see cref="TryCatchUp"/>.</summary>
    /// <returns>False if they wait. The user is then due a warning.</returns>
    /// <exception cref="StorageException">They could not be stored at all.</exception>
    public static bool WriteOrDefer(string path, Action<Stream> write)
    {
        string pending = path + PendingSuffix;
        ThroughDraft(path, write, draft =>
        {
            // Once contents wait, newer ones go the same way, so that a kill cannot leave the older to win.
            if (File.Exists(pending) || !BlockedFile.TryRename(draft, path, PatienceBeforeDeferring))
            {
                BlockedFile.Rename(draft, File.Exists(path) ? pending : path, BlockedFile.ScanTime);
            }
        });
        return TryCatchUp(path);
    }

    /// <summary>Puts any contents that wait in their file's place.</summary>
    /// <returns>False if they still wait.</returns>
    public static bool TryCatchUp(string path)
    {
        try
        {
            return !File.Exists(path + PendingSuffix)
                || BlockedFile.TryRename(path + PendingSuffix, path, TimeSpan.Zero);
        }
        catch (IOException)
        {
            return false;
        }
    }

    /// <summary>The files in a folder whose contents wait.</summary>
    public static string[] Deferred(string folder) =>
        Directory.Exists(folder)
            ? [.. Directory.GetFiles(folder, "*" + PendingSuffix).Select(pending => pending[..^PendingSuffix.Length])]
            : [];

    /// <summary>Where to read the newest contents of a file.</summary>
    public static string Newest(string path) =>
        File.Exists(path + PendingSuffix) && File.Exists(path) ? path + PendingSuffix : path;

    /// <summary>Deletes a file and any contents that wait for it.</summary>
    public static void Delete(string path)
    {
        File.Delete(path + PendingSuffix);
        File.Delete(path);
    }

    private static Action<Stream> Utf8(string text) => stream => stream.Write(Encoding.UTF8.GetBytes(text));

    private static void ThroughDraft(string path, Action<Stream> write, Action<string> place)
    {
        const int BufferBytes = 65536;
        string draft = path + TemporarySuffix;
        try
        {
            using (var file = new FileStream(draft, FileMode.Create, FileAccess.ReadWrite, FileShare.Read, BufferBytes))
            {
                write(file);
                file.Flush(flushToDisk: true);
            }

            place(draft);
        }
        catch (Exception error) when (StorageException.IsCause(error))
        {
            Discard(draft);
            throw new StorageException(path, error);
        }
    }

    private static void Discard(string draft)
    {
        try
        {
            File.Delete(draft);
        }
        catch (Exception error) when (StorageException.IsCause(error))
        {
            // The first error is the one to report, and the next write replaces the leftover.
        }
    }
}
