using LabCkf.Files;

namespace LabCkf.Bench;

/// <summary>Opens a saved capture. Its first bytes tell the format, since scopes and people name files freely.</summary>
internal static class ScopeFile
{
    private const long MostBytes = 4L << 30;

    /// <summary>Whether the name ends as only scopes' files do.</summary>
    public static bool IsNamedAsCapture(string path) =>
        Path.GetExtension(path).ToLowerInvariant()
            is ".trc"
                or ".bin"
                or ".wfm"
                or ".isf"
                or ".sigmf"
                or ".sigmf-meta"
                or ".sigmf-data";

    /// <exception cref="BadInputException">It is missing, damaged, too large or of another format.</exception>
    public static IReadOnlyList<SavedTrace> Load(string path)
    {
        using Stream file = UserFile.OpenSeekable(path, ArrayLimits.Default.MaxTextBytes);
        try
        {
            return Read(file, path);
        }
        catch (IOException error)
        {
            throw new BadInputException($"Cannot read {path}: {error.Message}", error);
        }
    }

    public static IReadOnlyList<SavedTrace> Read(Stream file, string fileName)
    {
        if (file.Length is 0 or > MostBytes)
        {
            throw new BadInputException(
                file.Length == 0
                    ? $"{fileName} is empty. Save or copy it again."
                    : $"{fileName} is larger than the limit of {MostBytes >> 30} GiB. Save a shorter record."
            );
        }

        Span<byte> start = stackalloc byte[128];
        start = start[..file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
        file.Position = 0;
        int descriptor = start.IndexOf("WAVEDESC"u8);
        return descriptor >= 0 ? [LeCroyFile.Read(file, descriptor, fileName)]
            : start is [(byte)'A', (byte)'G', >= (byte)'0' and <= (byte)'9', ..] && start.Contains((byte)0)
                ? KeysightFile.Read(file, fileName)
            : start is [0x93, (byte)'N', ..] or [(byte)'P', (byte)'K', 3, 4, ..]
            || start.StartsWith("MATLAB "u8) && start.Contains((byte)0)
                ? ArrayCapture.Read(file, fileName)
            : Path.GetExtension(fileName).ToLowerInvariant()
                is ".trc"
                    or ".bin"
                    or ".wfm"
                    or ".isf"
                    or ".h5"
                    or ".xlsx"
                    or ".xls"
                ? throw new BadInputException(
                    $"{fileName} is neither a LeCroy .trc nor a Keysight .bin file. Have the scope save one of those, or CSV."
                )
            : ScopeCsv.Read(file, fileName);
    }
}
