namespace LabCkf.Files;

/// <summary>Opens a file that the user named, and says plainly why if it cannot.</summary>
internal static class UserFile
{
    /// <param name="maxPipeBytes">A pipe cannot seek, so it is copied to memory.</param>
    public static Stream OpenSeekable(string path, int maxPipeBytes)
    {
        if (Directory.Exists(path))
        {
            throw new BadInputException($"{path} is a folder. Name a file.");
        }

        try
        {
            // Shared for writing, since Excel and editors on Windows keep their files open.
            var file = new FileStream(
                AtomicFile.Newest(path),
                FileMode.Open,
                FileAccess.Read,
                FileShare.ReadWrite | FileShare.Delete
            );
            if (file.CanSeek)
            {
                return file;
            }

            using (file)
            {
                return new MemoryStream(ReadToEnd(file, path, maxPipeBytes));
            }
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new BadInputException($"There is no file '{path}'. Check the path.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw CannotRead(path, error);
        }
    }

    public static byte[] ReadToEnd(Stream stream, string path, int maxBytes)
    {
        long stated = stream.CanSeek ? stream.Length - stream.Position : 0;
        using var copy = new MemoryStream(stated <= maxBytes ? (int)stated : throw TooLarge(path, maxBytes));
        byte[] block = new byte[16384];
        try
        {
            // Pipes and devices state no length, so count.
            for (int count; (count = stream.Read(block)) > 0; )
            {
                copy.Write(block, 0, copy.Length + count <= maxBytes ? count : throw TooLarge(path, maxBytes));
            }
        }
        catch (IOException error)
        {
            throw CannotRead(path, error);
        }

        return copy.Length == copy.Capacity ? copy.GetBuffer() : copy.ToArray();
    }

    private static BadInputException TooLarge(string path, int maxBytes) =>
        new(
            $"{path} is larger than the limit of "
                + $"{(maxBytes > 1 << 20 ? $"{maxBytes >> 20} MiB" : $"{maxBytes >> 10} KiB")}. "
                + "Check that it is the right file."
        );

    private static BadInputException CannotRead(string path, Exception error) =>
        new($"Cannot read {path}: {error.Message}", error);
}
