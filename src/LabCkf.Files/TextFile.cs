using System.Text;

namespace LabCkf.Files;

/// <summary>The one place that decodes users' text files.</summary>
internal static class TextFile
{
    public const int DefaultMaxBytes = 1 << 20;

    private static readonly Encoding[] Marked =
    [
        Encoding.UTF32,
        new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        Encoding.UTF8,
        Encoding.Unicode,
        Encoding.BigEndianUnicode,
    ];

    /// <summary>The file's text, with "\n" ending its lines.</summary>
    /// <exception cref="BadInputException">It is missing, unreadable, too large or not text.</exception>
    public static string Read(string path, int maxBytes = DefaultMaxBytes)
    {
        using Stream file = UserFile.OpenSeekable(path, maxBytes);
        return Read(file, path, maxBytes);
    }

    /// <inheritdoc cref="Read(string, int)"/>
    public static string Read(Stream file, string path, int maxBytes)
    {
        string text = Decode(UserFile.ReadToEnd(file, path, maxBytes)).TrimEnd('\0', '\x1A');
        if (text.Contains('\0', StringComparison.Ordinal))
        {
            throw new BadInputException($"{path} is not a text file. Save it as plain text (UTF-8).");
        }

        return text.Replace("\uFEFF", "", StringComparison.Ordinal)
            .Replace("\u200B", "", StringComparison.Ordinal)
            .Replace("\r\r\n", "\n", StringComparison.Ordinal)
            .Replace("\r\n", "\n", StringComparison.Ordinal)
            .Replace('\r', '\n')
            .Replace('\u00A0', ' ')
            .Replace('\u202F', ' ');
    }

    private static string Decode(byte[] bytes)
    {
        if (Marked.FirstOrDefault(encoding => bytes.AsSpan().StartsWith(encoding.Preamble)) is { } marked)
        {
            return marked.GetString(bytes.AsSpan(marked.Preamble.Length));
        }

        if (bytes.Length >= 4 && bytes.Length % 2 == 0 && (bytes[0] == 0) != (bytes[1] == 0))
        {
            return (bytes[1] == 0 ? Encoding.Unicode : Encoding.BigEndianUnicode).GetString(bytes);
        }

        // Keys and numbers are ASCII, which all legacy code pages share, so a wrong guess can only touch comments and
        // names.
        return (
            System.Text.Unicode.Utf8.IsValid(bytes)
                ? Encoding.UTF8
                : CodePagesEncodingProvider.Instance.GetEncoding(1252)!
        ).GetString(bytes);
    }
}
