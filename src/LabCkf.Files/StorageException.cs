namespace LabCkf.Files;

/// <summary>A file could not be written. What was stored before is whole.</summary>
internal sealed class StorageException(string path, Exception cause) : Exception(Describe(path, cause), cause)
{
    private const int NoSpaceUnix = 28;
    private const int DiskFullWindows = unchecked((int)0x80070070);
    private const int HandleDiskFullWindows = unchecked((int)0x80070027);

    public static bool IsCause(Exception error) => error is IOException or UnauthorizedAccessException;

    private static string Describe(string path, Exception cause) =>
        cause.HResult is NoSpaceUnix or DiskFullWindows or HandleDiskFullWindows
            ? $"Cannot write {path}: the disk is full. Free some space."
            : $"Cannot write {path}: {cause.Message.TrimEnd('.')}. "
                + "Check the folder's permissions, and close any program that has the file open.";
}
