using LabCkf.Files;

namespace LabCkf.Wiring;

/// <summary>Writes an export's files into a folder: all of them or none, and over nothing.</summary>
internal static class ExportFolder
{
    /// <summary>The name, or else the first of name-2, name-3 … that is free.</summary>
    public static string Numbered(string name) =>
        Enumerable
            .Range(1, int.MaxValue)
            .Select(number => number == 1 ? name : $"{name}-{number}")
            .First(path => !Path.Exists(path));

    public static void Write(string folder, IReadOnlyList<(string Name, Action<string> Write)> files)
    {
        if (
            files.Select(file => file.Name).FirstOrDefault(name => Path.Exists(Path.Combine(folder, name))) is { } taken
        )
        {
            throw new BadInputException(
                $"{folder} already holds {taken}, and export overwrites nothing. Choose another --out."
            );
        }

        try
        {
            Directory.CreateDirectory(folder);
        }
        catch (Exception error) when (StorageException.IsCause(error) || error is ArgumentException)
        {
            throw new BadInputException(
                $"Cannot export to '{folder}': {error.Message.TrimEnd('.')}. "
                    + "Give --out a folder that you can write to.",
                error
            );
        }

        var written = new List<string>();
        try
        {
            foreach ((string name, Action<string> write) in files)
            {
                write(Path.Combine(folder, name));
                written.Add(Path.Combine(folder, name));
            }
        }
        catch (StorageException)
        {
            // Half an export would stand in the way of the next try.
            written.ForEach(File.Delete);
            throw;
        }
    }
}
