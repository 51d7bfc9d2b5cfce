using System.Security.AccessControl;
using System.Security.Principal;
using System.Text;
using LabCkf.Files;

namespace LabCkf.Bench;

/// <summary>The files that an instrument can have in the <see cref="LockFolder"/>. Each is its extension.</summary>
internal enum LockFile
{
    /// <summary>Held open by the command that uses the instrument.</summary>
    Lock,

    /// <summary>Held open by that command's guardian.</summary>
    Guard,

    /// <summary>An <see cref="UnsafeNote"/>.</summary>
    Unsafe,

    /// <summary>Asks the command to go to its safe state and stop.</summary>
    Stop,

    /// <summary>Its answer: it is on its way.</summary>
    Stopping,

    /// <summary>Asks the guardian to end a command that does not answer.</summary>
    End,
}

/// <summary>The folder through which the processes on one PC share instruments. Every user may write to it.</summary>
internal sealed class LockFolder(string root)
{
    private const UnixFileMode ReadWriteAll = (UnixFileMode)0b110_110_110;
    private const UnixFileMode OpenFolder = (UnixFileMode)0b111_111_111;
    private const int HoldTries = 3;
    private const int LongestNoteBytes = 1 << 16;

    public string Root => root;

    /// <summary>Holds a file open without sharing, which ends if the process dies. Null if it is held.</summary>
    public FileStream? TryHold(string stem, LockFile kind)
    {
        string path = PathOf(stem, kind);
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                Create();

                // Reading is all that a lock needs, and all that another user's file may allow.
                return new(path, FileMode.OpenOrCreate, FileAccess.Read, FileShare.None, 1, FileOptions.DeleteOnClose);
            }
            catch (IOException) when (File.Exists(path))
            {
                return null;
            }
            catch (Exception error) when (StorageException.IsCause(error))
            {
                // The holder may have let go at this very moment.
                if (attempt == HoldTries)
                {
                    throw Unusable(error);
                }
            }
        }
    }

    public bool Has(string stem, LockFile kind) => File.Exists(PathOf(stem, kind));

    /// <summary>Long ago, if there is no such file.</summary>
    public DateTimeOffset TimeOf(string stem, LockFile kind) => File.GetLastWriteTimeUtc(PathOf(stem, kind));

    /// <summary>Null if there is no such file, and empty if it cannot be read.</summary>
    public string? Read(string stem, LockFile kind)
    {
        try
        {
            return Has(stem, kind) ? TextFile.Read(PathOf(stem, kind), LongestNoteBytes) : null;
        }
        catch (BadInputException)
        {
            return Has(stem, kind) ? "" : null;
        }
    }

    /// <param name="text">A file with text is on the disk before this returns. An empty one is only a signal.</param>
    public void Write(string stem, LockFile kind, string text = "")
    {
        try
        {
            // Made anew, so that a link planted in the shared folder is never followed.
            File.Delete(PathOf(stem, kind));
            using var file = new FileStream(PathOf(stem, kind), FileMode.CreateNew, FileAccess.Write, FileShare.Read);
            if (!OperatingSystem.IsWindows() && File.GetUnixFileMode(file.SafeFileHandle) != ReadWriteAll)
            {
                File.SetUnixFileMode(file.SafeFileHandle, ReadWriteAll);
            }

            file.Write(Encoding.UTF8.GetBytes(text));
            file.Flush(flushToDisk: text.Length > 0);
        }
        catch (Exception error) when (StorageException.IsCause(error))
        {
            throw Unusable(error);
        }
    }

    /// <summary>For the way to the safe state, which no fault of this folder may bar.</summary>
    public void TryWrite(string stem, LockFile kind, string text = "")
    {
        try
        {
            Write(stem, kind, text);
        }
        catch (ChannelFailedException)
        {
            // The next command that takes a lock tells of it.
        }
    }

    public void TryDelete(string stem, LockFile kind)
    {
        try
        {
            File.Delete(PathOf(stem, kind));
        }
        catch (Exception error) when (StorageException.IsCause(error))
        {
            // A file left behind errs on the safe side.
        }
    }

    private string PathOf(string stem, LockFile kind) =>
        Path.Combine(root, $"{stem}.{kind.ToString().ToLowerInvariant()}");

    private ChannelFailedException Unusable(Exception error) =>
        new(
            $"Cannot keep instrument locks in {root}: {error.Message.TrimEnd('.')}. "
                + "Make it writable for every user, or set LABCKF_LOCK_DIR to a folder that is.",
            error
        );

    private void Create()
    {
        if (Directory.Exists(root))
        {
            return;
        }

        DirectoryInfo created = Directory.CreateDirectory(root);
        if (OperatingSystem.IsWindows())
        {
            DirectorySecurity access = created.GetAccessControl();
            access.AddAccessRule(
                new FileSystemAccessRule(
                    new SecurityIdentifier(WellKnownSidType.BuiltinUsersSid, null),
                    FileSystemRights.Modify,
                    InheritanceFlags.ObjectInherit,
                    PropagationFlags.None,
                    AccessControlType.Allow
                )
            );
            created.SetAccessControl(access);
        }
        else
        {
            created.UnixFileMode = OpenFolder;
        }
    }
}
