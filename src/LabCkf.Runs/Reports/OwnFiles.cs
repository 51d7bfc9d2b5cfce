using System.Security.Cryptography;
using LabCkf.Files;

namespace LabCkf.Runs;

/// <summary>
/// The files that a command writes into a folder. A list of checksums tells them from those that the user has made or
/// retouched, which are never replaced.
/// </summary>
/// <param name="command">As the user types it.</param>
internal sealed class OwnFiles(string folder, string checksumsName, string command)
{
    private string Listing => Path.Combine(folder, checksumsName);

    /// <summary>Writes nothing unless it may write all.</summary>
    /// <returns>The paths written.</returns>
    /// <exception cref="BadInputException">A file that is not the command's own would be replaced.</exception>
    public string[] Write(IReadOnlyDictionary<string, byte[]> files)
    {
        string[] known = KnownChecksums();
        string[] replaced =
        [
            .. from path in files.Keys.Select(PathOf)
            where Path.Exists(path)
            select ChecksumOf(path) is { } sum && known.Contains(sum) ? sum : throw NotOurs(path),
        ];

        // The checksums go first and cover both old and new, so that writing which is cut short can be done again.
        MakeFolder();
        AtomicFile.WriteText(
            Listing,
            string.Concat(replaced.Union(files.Values.Select(Checksum)).Select(sum => sum + "\n"))
        );
        foreach ((string name, byte[] bytes) in files)
        {
            AtomicFile.Write(PathOf(name), stream => stream.Write(bytes));
        }

        return [.. files.Keys.Select(PathOf)];
    }

    /// <summary>The paths of those of the files that exist, just as the command wrote them.</summary>
    public string[] Unedited(IEnumerable<string> names)
    {
        string[] known = KnownChecksums();
        return [.. names.Select(PathOf).Where(path => File.Exists(path) && known.Contains(ChecksumOf(path)))];
    }

    private static string Checksum(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

    private static string? ChecksumOf(string path)
    {
        try
        {
            return Checksum(File.ReadAllBytes(path));
        }
        catch (Exception error) when (StorageException.IsCause(error))
        {
            return null;
        }
    }

    private string PathOf(string name) => Path.Combine(folder, name);

    private string[] KnownChecksums()
    {
        const StringSplitOptions Tidy = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;
        string[] lines = File.Exists(Listing) ? TextFile.Read(Listing).Split('\n', Tidy) : [];
        bool isOurs = lines.All(line => line.Length == 2 * SHA256.HashSizeInBytes && line.All(char.IsAsciiHexDigit));
        return isOurs ? lines : throw NotOurs(Listing);
    }

    private BadInputException NotOurs(string path) =>
        new($"{path} has been edited, or was not written by {command}. Rename it, or choose another --out.");

    private void MakeFolder()
    {
        try
        {
            Directory.CreateDirectory(folder);
        }
        catch (Exception error) when (StorageException.IsCause(error) || error is ArgumentException)
        {
            throw new BadInputException(
                $"Cannot make the folder '{folder}': {error.Message.TrimEnd('.')}. "
                    + "Give --out a folder that you can write to.",
                error
            );
        }
    }
}
