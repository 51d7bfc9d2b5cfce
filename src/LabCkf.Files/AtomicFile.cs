using System.Text;

namespace LabCkf.Files;

/// <summary>Writes a file so that, whenever the process dies or the disk fills, it holds either the old contents or the new.</summary>
internal static class AtomicFile
{
    public const string TemporarySuffix = ".tmp";
    private const int RenameTries = 20;

    public static void WriteText(string path, string text) =>
        Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(text)));

    /// <exception cref="StorageException">The file could not be written, and is as it was.</exception>
    public static void Write(string path, Action<Stream> write)
    {
        string temporary = path + TemporarySuffix;
        try
        {
            using (
                var file = new FileStream(
                    temporary,
                    FileMode.Create,
                    FileAccess.ReadWrite,
                    FileShare.Read,
                    bufferSize: 65536
                )
            )
            {
                write(file);
                file.Flush(flushToDisk: true);
            }

            Rename(temporary, path);
        }
        catch (Exception error) when (StorageException.IsCause(error))
        {
            Discard(temporary);
            throw new StorageException(path, error);
        }
    }

    // On Windows a virus scanner or an indexer may hold either file for a moment.
    private static void Rename(string from, string to)
    {
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                File.Move(from, to, overwrite: true);
                return;
            }
            catch (Exception error)
                when (StorageException.IsCause(error) && OperatingSystem.IsWindows() && attempt < RenameTries)
            {
                Thread.Sleep(100);
            }
        }
    }

    private static void Discard(string temporary)
    {
        try
        {
            File.Delete(temporary);
        }
        catch (Exception error) when (StorageException.IsCause(error))
        {
            // The first error is the one to report, and the next write replaces the leftover.
        }
    }
}
