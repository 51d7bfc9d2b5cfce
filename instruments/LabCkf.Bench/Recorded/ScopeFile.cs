using LabCkf.Files;

namespace LabCkf.Bench;

/// <summary>
/// Opens a saved capture. Its first bytes tell the format, since scopes and people name files freely.
/// </summary>
internal static class ScopeFile
{
    public const string Formats =
        "LeCroy .trc, Keysight .bin or .h5, Rigol .bin, Tektronix .wfm or .isf, SigMF, CSV, .npy, .npz or .mat";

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

        IReadOnlyList<SavedTrace> traces = ReadByFormat(file, fileName);
        return traces.FirstOrDefault(trace => !trace.Segments.All(IsFinite)) is { } broken
            ? throw new BadInputException(
                $"{fileName} has samples that are not finite numbers, in {broken.Name}. "
                    + "Capture again within the scope's range, or cut them off."
            )
            : traces;
    }

    private static bool IsFinite(float[] volts) => Array.TrueForAll(volts, float.IsFinite);

    private static IReadOnlyList<SavedTrace> ReadByFormat(Stream file, string fileName)
    {
        byte[] start = new byte[128];
        start = start[..file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
        file.Position = 0;
        bool isBinary = start.Contains((byte)0);
        return start switch
        {
            _ when SigMfFile.Recognises(fileName) => SigMfFile.Read(file, fileName),
            _ when start.AsSpan().IndexOf("WAVEDESC"u8) is >= 0 and int descriptor =>
            [
                LeCroyFile.Read(file, descriptor, fileName),
            ],
            [(byte)'A' or (byte)'R', (byte)'G', >= (byte)'0' and <= (byte)'9', ..] when isBinary => KeysightFile.Read(
                file,
                fileName
            ),
            _ when KeysightH5File.Recognises(start) => KeysightH5File.Read(file, fileName),
            _ when TektronixWfmFile.Recognises(start) => TektronixWfmFile.Read(file, fileName),
            _ when TektronixIsfFile.Recognises(start) => TektronixIsfFile.Read(file, fileName),
            [0x93, (byte)'N', ..] or [(byte)'P', (byte)'K', 3, 4, ..] => ArrayCapture.Read(file, fileName),
            _ when isBinary && start.AsSpan().StartsWith("MATLAB "u8) => ArrayCapture.Read(file, fileName),
            _ => ReadText(file, start, fileName),
        };
    }

    private static IReadOnlyList<SavedTrace> ReadText(Stream file, byte[] start, string fileName)
    {
        ForeignFormats.Refuse(start, fileName);
        return
            IsNamedAsCapture(fileName) || Path.GetExtension(fileName).ToLowerInvariant() is ".h5" or ".xlsx" or ".xls"
            ? throw new BadInputException(
                $"{fileName} is damaged, or in a layout that is not read, such as Rigol's .wfm or Siglent's .bin. "
                    + $"Save one of these: {Formats}."
            )
            : ScopeCsv.Read(file, fileName);
    }
}
