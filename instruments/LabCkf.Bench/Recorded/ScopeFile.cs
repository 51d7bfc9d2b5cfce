namespace LabCkf.Bench;

/// <summary>Opens a saved capture. Its first bytes tell the format, since scopes and people name files freely.</summary>
internal static class ScopeFile
{
    private const long MostBytes = 4L << 30;

    /// <exception cref="BadInputException">It is missing, damaged, too large or of another format.</exception>
    public static IReadOnlyList<SavedTrace> Load(string path)
    {
        if (!File.Exists(path))
        {
            throw new BadInputException(Directory.Exists(path) ? $"{path} is a folder. Name the capture's files." : $"There is no file '{path}'. Check the path.");
        }

        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            return file.CanSeek ? Read(file, path) : throw new BadInputException($"{path} is a pipe or a device. Save the capture as a file.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"Cannot read {path}: {error.Message}", error);
        }
    }

    public static IReadOnlyList<SavedTrace> Read(Stream file, string fileName)
    {
        if (file.Length is 0 or > MostBytes)
        {
            throw new BadInputException(file.Length == 0 ? $"{fileName} is empty. Save or copy it again." : $"{fileName} is larger than the limit of {MostBytes >> 30} GiB. Save a shorter record.");
        }

        Span<byte> start = stackalloc byte[128];
        start = start[..file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
        file.Position = 0;
        int descriptor = start.IndexOf("WAVEDESC"u8);
        return descriptor >= 0 ? [LeCroyFile.Read(file, descriptor, fileName)]
            : start is [(byte)'A', (byte)'G', >= (byte)'0' and <= (byte)'9', ..] && start.Contains((byte)0) ? KeysightFile.Read(file, fileName)
            : Path.GetExtension(fileName).ToLowerInvariant() is ".trc" or ".bin" or ".wfm" or ".isf" or ".h5" or ".xlsx" or ".xls"
                ? throw new BadInputException($"{fileName} is neither a LeCroy .trc nor a Keysight .bin file. Have the scope save one of those, or CSV.")
                : ScopeCsv.Read(file, fileName);
    }
}
