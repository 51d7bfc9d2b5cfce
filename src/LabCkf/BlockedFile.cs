namespace LabCkf;

/// <summary>On Windows, a file that another program has open can be neither replaced, renamed nor deleted.</summary>
internal static class BlockedFile
{
    public const int SharingViolation = unchecked((int)0x80070020);
    private const int LockViolation = unchecked((int)0x80070021);
    private const int MappedByAnother = unchecked((int)0x800704C8);

    // What a Windows share answers on Linux and macOS.
    private const int BusyUnix = 16;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(50);

    /// <summary>Long enough for a virus scanner to finish with a new file.</summary>
    public static TimeSpan ScanTime { get; } = TimeSpan.FromSeconds(30);

    /// <summary>Called with both paths before each rename in this async flow, so that a test can fail it.</summary>
    public static AsyncLocal<Action<string, string>?> BeforeRename { get; } = new();

    /// <summary>Windows answers "access denied" where the file to be replaced is open.</summary>
    public static bool IsCause(Exception error) =>
        error
            is UnauthorizedAccessException
                or IOException { HResult: SharingViolation or LockViolation or MappedByAnother or BusyUnix };

    /// <summary>Renames a file over any other, trying again for as long as the patience lasts.</summary>
    public static void Rename(string from, string to, TimeSpan patience, CancellationToken cancellation = default)
    {
        for (TimeSpan waited = TimeSpan.Zero; ; waited += Pause)
        {
            try
            {
                BeforeRename.Value?.Invoke(from, to);
                File.Move(from, to, overwrite: true);
                return;
            }
            catch (Exception error) when (IsCause(error) && waited < patience)
            {
                cancellation.ThrowIfCancellationRequested();
                Thread.Sleep(Pause);
            }
        }
    }

    /// <returns>False if it is still blocked.</returns>
    public static bool TryRename(string from, string to, TimeSpan patience)
    {
        try
        {
            Rename(from, to, patience);
            return true;
        }
        catch (Exception error) when (IsCause(error))
        {
            return false;
        }
    }
}
