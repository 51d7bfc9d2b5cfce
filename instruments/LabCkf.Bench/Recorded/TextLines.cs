using System.Text;
using LabCkf.Files;

namespace LabCkf.Bench;

/// <summary>The lines of a text file that may be too large to hold, in any Unicode encoding.</summary>
internal static class TextLines
{
    private const int LongestLine = 4096;

    /// <summary>Blank lines are counted and left out.</summary>
    public static IEnumerable<(int Number, string Text)> Read(Stream file, string fileName)
    {
        // Characters that only pad or decorate are dropped.
        // With the zeros goes the difference between UTF-16 without a mark and ASCII.
        const int MostPadding = 4096;
        using var reader = new StreamReader(
            file,
            Encoding.UTF8,
            detectEncodingFromByteOrderMarks: true,
            bufferSize: 1 << 14,
            leaveOpen: true
        );
        char[] block = new char[1 << 14],
            line = new char[LongestLine];
        int length = 0,
            number = 1,
            padding = 0;
        char previous = '\0';
        for (int count; (count = reader.Read(block)) > 0; )
        {
            for (int at = 0; at < count; at++)
            {
                char c = block[at];
                if (c is not ('\r' or '\n' or '\0' or '\x1A' or '\uFEFF' or '\u200B'))
                {
                    padding = length < line.Length && (c >= ' ' || c == '\t') ? 0 : throw NotATable(fileName);
                    line[length++] = c switch
                    {
                        '−' or '–' => '-',
                        '\u00A0' or '\u202F' => ' ',
                        _ => TextNumber.Narrow(c),
                    };
                }
                else if (++padding > MostPadding)
                {
                    throw NotATable(fileName);
                }
                else if (c is not ('\r' or '\n'))
                {
                    continue;
                }
                else if (c == '\r' || previous != '\r')
                {
                    if (!line.AsSpan(0, length).Trim(" \t,;|\"").IsEmpty)
                    {
                        yield return (number, new string(line, 0, length));
                    }

                    (length, number) = (0, number + 1);
                }

                previous = c;
            }
        }

        if (!line.AsSpan(0, length).Trim(" \t,;|\"").IsEmpty)
        {
            yield return (number, new string(line, 0, length));
        }
    }

    private static BadInputException NotATable(string fileName) =>
        new(
            $"{fileName} is neither text with one sample a line nor a scope's file. "
                + $"Save one of these: {ScopeFile.Formats}."
        );
}
