using System.Numerics;
using System.Text;
using System.Text.RegularExpressions;
using LabCkf.Files;
using LabCkf.Runs;

namespace LabCkf.Wiring;

/// <summary>Finds the sent and the received symbols among the arrays or columns of a user's files.</summary>
internal static partial class SymbolFiles
{
    private const string Sent = "sent",
        Received = "received";

    /// <summary>Two records of the greatest length, both complex.</summary>
    private static readonly ArrayLimits Limits = ArrayLimits.Default with
    {
        MaxValues = 5 * Dsp.RecordedSymbols.MostSymbols,
    };

    /// <summary>
    /// Whether a file that was given in a constellation's place names both records. An export's are only samples beside
    /// its points.
    /// </summary>
    public static bool HoldsBoth(string path)
    {
        try
        {
            // A pipe has no length, and can be read only once.
            using ArrayFile? file =
                File.Exists(path) && new FileInfo(path).Length > 0 && MayNameBoth(path)
                    ? ArrayFile.Open(path, Limits)
                    : null;
            if (file is null || file.Entries.Any(entry => entry.Name == RunExport.ManifestName))
            {
                return false;
            }

            // Names that only hint at records give way to a constellation in the same file.
            bool Names(Regex name) =>
                Matching(file, Sent, name).Length > 0 && Matching(file, Received, name).Length > 0;
            return Names(RecordName())
                || (
                    Names(HintingName())
                    && (file.Table is not null || !PointSearch.HoldsPoints(file, except: Long(file)))
                );
        }
        catch (BadInputException)
        {
            return false;
        }
    }

    /// <param name="sent">Null if the other file holds both.</param>
    /// <param name="columns">As for <see cref="SymbolRecords.Read"/>.</param>
    /// <returns>The records of each polarisation. The first has the notes.</returns>
    public static SymbolRecords[] Load(ArrayPath? sent, ArrayPath received, string? columns, int polarisations)
    {
        using var file = ArrayFile.Open(received.Path, Limits);
        using ArrayFile? other = sent is null || sent.Path == received.Path ? null : ArrayFile.Open(sent.Path, Limits);
        bool isUnnamed =
            other is null
            && sent?.Name is null
            && received.Name is null
            && (Named(file, Sent).Length == 0 || Named(file, Received).Length == 0);
        (ArrayEntry[] sentParts, ArrayEntry[] receivedParts) = isUnnamed
            ? ByPosition(file)
            : (Choose(other ?? file, sent?.Name, Sent), Choose(file, received.Name, Received));
        var sentArrays = new SymbolArrays(other ?? file, sentParts);
        var receivedArrays = new SymbolArrays(file, receivedParts);
        SymbolRecords[] records =
            polarisations == 2
                ? SymbolRecords.ReadBoth(sentArrays, receivedArrays, columns)
                : [SymbolRecords.Read(sentArrays, receivedArrays, columns)];
        bool isGuess =
            received.Name is null
            && Matching(file, Received, RecordName()).Length == 0
            && Unnamed(file).Length > receivedParts.Length;
        if (isGuess)
        {
            string guess = $"The sent symbols are {sentArrays}, and the received ones {receivedArrays}.";
            records[0] = records[0] with { Notes = [guess, .. records[0].Notes] };
        }

        return records;
    }

    /// <summary>The sent symbols alone, for each polarisation that has a column of its own.</summary>
    /// <param name="polarisations">Null for as many as there are columns.</param>
    public static Complex[][] LoadSequence(ArrayPath path, int? polarisations)
    {
        using var file = ArrayFile.Open(path.Path, Limits);

        // A short pattern would not pass for a record, so its name is looked for among all the arrays.
        ArrayEntry[] parts =
            path.Name is null
            && Matching([.. file.Entries.Where(entry => entry.Sizes.Any(size => size > 4))], Sent, RecordName())
                is [var only]
                ? only
                : Choose(file, path.Name, Sent);
        var arrays = new SymbolArrays(file, parts);
        if (arrays.Columns > 2)
        {
            throw new BadInputException(
                $"{file.Name}: {arrays} has {arrays.Columns} columns. Give one for each polarisation."
            );
        }

        // Two columns of indices can be told from I and Q only by the option.
        Complex[] x = arrays.Read(0, columnsOfIndices: polarisations ?? 1);
        bool hasY =
            polarisations != 1
            && (
                arrays.Columns == 2
                || (polarisations == 2 && x.All(value => value.Imaginary == 0) && parts is [{ Sizes: [_, _] }])
            );
        return hasY ? [x, arrays.Read(1, columnsOfIndices: polarisations ?? 1)] : [x];
    }

    /// <summary>Listing a table means reading all of it, so its top is looked at first.</summary>
    private static bool MayNameBoth(string path)
    {
        using Stream file = UserFile.OpenSeekable(path, 0);
        byte[] top = new byte[4096];
        string text = Encoding.Latin1.GetString(top, 0, file.Read(top));
        return text.Contains('\0', StringComparison.Ordinal) || SentHeading().IsMatch(text);
    }

    /// <summary>The arrays that can be records. A constellation that lies beside them is passed over.</summary>
    /// <remarks>A long table keeps its short and broken columns, so that their faults are reported.</remarks>
    private static IReadOnlyList<ArrayEntry> Long(ArrayFile file)
    {
        ArrayEntry[] LongerThan(int length) =>
            [.. file.Entries.Where(entry => entry.Kind != ArrayKind.Text && entry.Sizes.Any(size => size > length))];

        return file.Table?.Data.Skip(Dsp.RecordedSymbols.LeastSymbols).Any() == true ? file.Entries
            : LongerThan(Constellation.MaxOrder) is [_, _, ..] records ? records
            : LongerThan(Dsp.RecordedSymbols.LeastSymbols);
    }

    /// <summary>By the usual names, or else by the only name that hints at the role, such as Stx.</summary>
    private static ArrayEntry[][] Named(ArrayFile file, string role) =>
        Matching(file, role, RecordName()) is [_, ..] usual ? usual
        : Matching(file, role, HintingName()) is [var only] ? [only]
        : [];

    /// <summary>Each candidate is one array, or I and Q. Points come before indices.</summary>
    private static ArrayEntry[][] Matching(ArrayFile file, string role, Regex name) => Matching(Long(file), role, name);

    private static ArrayEntry[][] Matching(IReadOnlyList<ArrayEntry> entries, string role, Regex name)
    {
        // Two real vectors x and y are the coordinates of one record.
        static bool IsCoordinate(ArrayEntry entry) =>
            entry is { Name: "x" or "y" or "X" or "Y", Kind: not ArrayKind.Complex, Sizes: [_] };
        bool hasCoordinates = entries.Count(IsCoordinate) == 2;
        var candidates = entries
            .Where(entry => !(hasCoordinates && IsCoordinate(entry)))
            .Select(entry => (Entry: entry, Parts: name.Match(Spelling.Plain(entry.Name)).Groups))
            .Where(each => each.Parts[role].Success)
            .GroupBy(each =>
                (
                    each.Parts["index"].Success,
                    each.Parts["i"].Success || each.Parts["q"].Success ? each.Parts["stem"].Value : each.Entry.Name
                )
            )
            .ToLookup(
                group => group.Key.Item1,
                group => group.OrderBy(each => each.Parts["q"].Success).Select(each => each.Entry).ToArray()
            );
        return [.. candidates[false].Any() ? candidates[false] : candidates[true]];
    }

    private static ArrayEntry[] Choose(ArrayFile file, string? name, string role)
    {
        ArrayEntry[][] named = name is null
            ? Named(file, role)
            :
            [
                [.. name.Split(',').Select(part => file.Find(part.Trim()))],
            ];
        ArrayEntry[] rest = named.Length > 0 ? [] : Unnamed(file);
        return named is [{ Length: 1 or 2 or 4 } only] ? only
            : rest is [_]
            || (rest is [{ Kind: not ArrayKind.Complex }, { Kind: not ArrayKind.Complex }] && file.Table is not null)
                ? InOrder(rest)
            : throw new BadInputException(
                $"{file.Name}: cannot tell which of {ArrayFile.Describe(file.Entries)} holds the {role} symbols. "
                    + $"Name it as --{role} FILE:NAME, or its two parts as FILE:I,Q."
            );
    }

    /// <summary>Without a column that only counts the rows.</summary>
    private static ArrayEntry[] Unnamed(ArrayFile file)
    {
        ArrayEntry[] entries = file.Entries is [_] || file.Table is not null ? [.. file.Entries] : [.. Long(file)];
        return
            entries is [{ Kind: not ArrayKind.Complex } first, _, ..]
            && file.Table is not null
            && file.Read(first).Real is [0 or 1, ..] values
            && values.Index().All(row => row.Item == values[0] + row.Index)
            ? entries[1..]
            : entries;
    }

    private static ArrayEntry[] InOrder(ArrayEntry[] parts) =>
        [.. parts.OrderBy(part => QName().IsMatch(Spelling.Plain(part.Name)))];

    /// <summary>Sent, then received. A wrong guess cannot pass the checks that follow.</summary>
    private static (ArrayEntry[] Sent, ArrayEntry[] Received) ByPosition(ArrayFile file)
    {
        ArrayEntry[] entries = Unnamed(file);
        int sentParts = entries switch
        {
            [_, { Kind: ArrayKind.Complex } or { Sizes: [_, _] }] => 1,
            [_, _, _]
            or [_, _, _, _]
                when file.Table is not null && entries[^2..].All(entry => entry.Kind != ArrayKind.Complex) =>
                entries.Length - 2,
            _ => throw new BadInputException(
                $"{file.Name} holds {ArrayFile.Describe(file.Entries)}, and both the sent and the received "
                    + "symbols are needed. Give each as --sent FILE and --received FILE, with :NAME after a file that "
                    + "holds several arrays."
            ),
        };
        return (InOrder(entries[..sentParts]), InOrder(entries[sentParts..]));
    }

    [GeneratedRegex(
        """
            ^(.*\.)?
            (?<stem>(sym(bol)?s?)?((?<sent>sent|tx|transmit(ted)?|x)|(?<received>received?|recv|rx|y))
            (sym(bol)?s?|points|data)?)
            ((?<index>index|indices|idx|ind)|(?<i>i|re|real)|(?<q>q|im|imag))?$
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex RecordName();

    [GeneratedRegex(
        """
            ^(?<stem>.*?((?<sent>tx|sent|transmit)|(?<received>rx|receiv|recv)).*?)
            ((?<index>index|indices|idx|ind)|(?<i>i|re|real)|(?<q>q|im|imag))?$
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex HintingName();

    [GeneratedRegex("sent|tx|transmit", RegexOptions.IgnoreCase)]
    private static partial Regex SentHeading();

    [GeneratedRegex("^(q|im|imag|imaginary|quadrature)$")]
    private static partial Regex QName();
}
