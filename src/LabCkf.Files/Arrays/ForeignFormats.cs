namespace LabCkf.Files;

/// <summary>Formats that get mistaken for ours, so that a refusal can name them.</summary>
internal static class ForeignFormats
{
    public const string Pickle =
        "a Python pickle, which is never opened because it can run code. "
        + "Save plain arrays with numpy.save or numpy.savez.";
    public const string Spreadsheet = "a spreadsheet. Save the sheet as CSV.";

    /// <param name="start">The file's first bytes.</param>
    public static void Refuse(ReadOnlySpan<byte> start, string fileName)
    {
        string extension = Path.GetExtension(fileName).ToLowerInvariant();
        string? format = start switch
        {
            [0x80, >= 2 and <= 5, ..] => Pickle,
            [0xD0, 0xCF, 0x11, 0xE0, ..] => Spreadsheet,
            [0x1F, 0x8B, ..] => "compressed with gzip. Unpack it first.",
            [0x89, (byte)'H', (byte)'D', (byte)'F', ..] =>
                "HDF5, but not a MAT-file. Save it with numpy.savez, or with save -v7 in MATLAB or Octave.",
            _ when extension is ".pkl" or ".pickle"
                    || start.StartsWith("cnumpy"u8)
                    || start.StartsWith("(dp0\n"u8)
                    || start.StartsWith("(lp0\n"u8) => Pickle,
            _ when start.StartsWith("Octave-1-"u8) => "in Octave's own binary format. Save it with save -v7.",
            _ when start.StartsWith("version https://git-lfs"u8) =>
                "a Git LFS pointer, not the data. Fetch the data with git lfs pull.",
            _ when extension == ".mat" && (start.Contains((byte)0) || start.StartsWith("MATLAB"u8)) =>
                "a damaged MAT-file, or one of version 4. Save it again with save -v7.",
            _ when extension is ".npy" or ".npz" && start.Contains((byte)0) =>
                "damaged, or not a NumPy file. Save it again with numpy.save or numpy.savez.",
            _ => null,
        };
        if (format is not null)
        {
            throw new BadInputException($"{fileName} is {format}");
        }
    }
}
