using System.Globalization;
using System.Text.RegularExpressions;

namespace LabCkf.Files;

/// <summary>What Octave's save writes when it is given no format, even to a file named .mat.</summary>
internal static partial class OctaveTextReader
{
    public static bool Recognises(string text) =>
        text.StartsWith('#') && Variable().IsMatch(text.AsSpan(0, Math.Min(text.Length, 1000)));

    public static IEnumerable<ArrayEntry> List(string text)
    {
        for (Match variable = Variable().Match(text); variable.Success; )
        {
            Match next = variable.NextMatch();
            int start = variable.Index + variable.Length;
            yield return Entry(variable, text.AsMemory(start, (next.Success ? next.Index : text.Length) - start));
            variable = next;
        }
    }

    private static ArrayEntry Entry(Match variable, ReadOnlyMemory<char> body)
    {
        string name = variable.Groups["name"].Value,
            type = variable.Groups["type"].Value;
        bool scalar = type is "bool" || type.EndsWith("scalar", StringComparison.Ordinal);
        long[] shape = scalar
            ? [1, 1]
            :
            [
                .. variable
                    .Groups["size"]
                    .Captures.Select(size => long.Parse(size.Value, CultureInfo.InvariantCulture)),
            ];
        if (shape.Length < 2 || !PlainType().IsMatch(type))
        {
            return ArrayEntry.Unreadable(name, "is not a plain matrix. Save the file with save -v7.");
        }

        bool complex = type.Contains("complex", StringComparison.Ordinal);
        ArrayKind kind = complex ? ArrayKind.Complex : ArrayKind.Real;
        return new ArrayEntry(name, kind, shape, () =>
        {
            int[] sizes = [.. shape.Select(size => (int)size)];
            double[][] parts = ReadParts(body.Span, sizes.Aggregate(1, (count, size) => count * size), complex ? 2 : 1);
            return variable.Groups["byColumn"].Success
                ? NumericArray.FromColumnMajor(name, kind, sizes, parts[0], parts.ElementAtOrDefault(1))
                : new NumericArray(name, kind, sizes, parts[0], parts.ElementAtOrDefault(1));
        });
    }

    private static double[][] ReadParts(ReadOnlySpan<char> body, int count, int partCount)
    {
        double[][] parts =
            count <= body.Length
                ? [.. Enumerable.Range(0, partCount).Select(_ => new double[count])]
                : throw new EndOfStreamException();
        int read = 0;
        foreach (Range word in body.SplitAny(" \t\n(),"))
        {
            if (!body[word].IsEmpty)
            {
                parts[read % partCount][
                    read < count * partCount
                        ? read / partCount
                        : throw new InvalidDataException("a matrix has more values than its size says")
                ] = TextNumber.Real(body[word]);
                read++;
            }
        }

        return read == count * partCount ? parts : throw new EndOfStreamException();
    }

    [GeneratedRegex(
        @"^# name: (?<name>.{1,256})\n# type: (?:global )?(?<type>.{1,64})\n"
            + @"(?:# rows: (?<size>[0-9]{1,9})\n# columns: (?<size>[0-9]{1,9})\n"
            + @"|(?<byColumn># ndims: [0-9]{1,2}\n)(?: (?<size>[0-9]{1,9})){2,32}\n)?",
        RegexOptions.Multiline
    )]
    private static partial Regex Variable();

    [GeneratedRegex(@"^(bool|(float )?(complex |bool |u?int[0-9]+ )?(scalar|matrix))$")]
    private static partial Regex PlainType();
}
