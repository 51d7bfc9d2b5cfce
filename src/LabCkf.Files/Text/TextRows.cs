using System.Buffers;
using System.Text.RegularExpressions;

namespace LabCkf.Files;

/// <summary>A line of a table, cut into cells.</summary>
internal sealed record TextRow(int Line, string[] Cells)
{
    /// <summary>Whether it may be a sentence, cut into words.</summary>
    public bool MayBeProse { get; init; }

    public string this[int column] => column < Cells.Length ? Cells[column] : "";
}

/// <summary>
/// Cuts a table as MATLAB, NumPy, pandas or a spreadsheet saves it into rows, one at a time. The separator is worked
/// out from the first rows.
/// </summary>
internal sealed partial class TextRows
{
    private const int SampledLines = 1000;
    private const int MaxCellsInLine = 1 << 21;

    private static readonly SearchValues<char> Blank = SearchValues.Create(" \t,;|\"");

    private readonly string _text;
    private readonly (int Number, string Text)[]? _listed;
    private readonly char _separator;
    private readonly int _firstDataLine;

    public TextRows(string text, string fileName)
    {
        FileName = fileName;
        _text = Narrow(text).Replace('−', '-').Replace('–', '-');
        _listed = BracketedList.Lines(_text);
        (int Number, string Text)[] sample = [.. Lines().Take(SampledLines)];
        string[] numeric = [.. sample.Select(line => line.Text).Where(line => NumericStart().IsMatch(line))];
        _separator = FindSeparator(numeric.Length > 0 ? numeric : [.. sample.Select(line => line.Text)]);

        int first = Array.FindIndex(sample, line =>
            Split(line.Number, line.Text) is var row
            && !IsComment(row)
            && HoldsData([.. row.Cells.Where(cell => cell.Length > 0)])
        );
        _firstDataLine =
            first >= 0
                ? sample[first].Number
                : throw new BadInputException($"{fileName} holds no numbers. Check that it is the right file.");
        Above = sample[..first].Reverse().Select(line => Heading(line.Number, line.Text));
    }

    public string FileName { get; }

    /// <summary>The titles, comments and headings above the numbers, nearest first.</summary>
    public IEnumerable<TextRow> Above { get; }

    /// <summary>From the first row of numbers on, without blank rows and comments. Cut afresh on each pass.</summary>
    public IEnumerable<TextRow> Data =>
        Lines()
            .Where(line => line.Number >= _firstDataLine)
            .Select(line => Split(line.Number, line.Text))
            .Where(row => !IsComment(row));

    public BadInputException Error(int line, string message) => new($"{FileName}, line {line}: {message}");

    private static string Narrow(string text) =>
        !text.AsSpan().ContainsAnyInRange('！', '～') ? text : string.Create(text.Length, text, (narrow, wide) =>
            {
                for (int at = 0; at < wide.Length; at++)
                {
                    narrow[at] = TextNumber.Narrow(wide[at]);
                }
            });

    private static bool IsComment(TextRow row) =>
        row[0] is ['#' or '%', ..] or ['`', '`', '`', ..] && !SpreadsheetError().IsMatch(row[0]);

    // "My 64 points" is a title, but "0,abc,1" or "#N/A,#N/A" is a faulty first row and must not be passed over.
    private static bool HoldsData(string[] cells) =>
        cells.Length > 0
        && 2
            * cells.Count(cell =>
                TextNumber.IsNumber(cell) || SpreadsheetError().IsMatch(cell) || Prefixed().IsMatch(cell)
            )
            >= cells.Length;

    private static char FindSeparator(string[] lines)
    {
        string[] bare = [.. lines.Select(line => Quoted().Replace(line, "0").Trim(' ', '\t').TrimEnd(';'))];
        bool Most(Func<string, bool> test) => 2 * bare.Count(test) > bare.Length;
        return Most(line => line.Contains(';', StringComparison.Ordinal)) ? ';'
            : Most(line => line.Contains('|', StringComparison.Ordinal)) ? '|'
            : Most(line => SpacedComma().IsMatch(line)) ? ','
            : Most(line => line.Contains('\t', StringComparison.Ordinal)) ? '\t'
            : Most(line => line.Contains(',', StringComparison.Ordinal) && line.Contains('.', StringComparison.Ordinal))
                ? ','
            : Most(line =>
                line.Contains(' ', StringComparison.Ordinal)
                || !line.Contains(',', StringComparison.Ordinal)
                || CommaComplex().IsMatch(line)
            )
                ? ' '
            : ',';
    }

    /// <summary>Closes up complex numbers, so that each is one cell.</summary>
    private static string Tidy(string line)
    {
        if (line.Contains('(', StringComparison.Ordinal))
        {
            line =
                Tuple().Match(line) is { Success: true } tuple ? tuple.Groups[1].Value
                : Word().IsMatch(line) ? line
                : Pair().Replace(line, "$1+$2i");
        }

        return line.AsSpan().ContainsAny("ijIJ") ? SpacedComplex().Replace(line, "$1$2") : line;
    }

    private IEnumerable<(int Number, string Text)> Lines() =>
        (_listed ?? LinesOfText())
            .Where(line => line.Text.AsSpan().ContainsAnyExcept(Blank))
            .Select(line => (line.Number, Tidy(line.Text)));

    private IEnumerable<(int Number, string Text)> LinesOfText()
    {
        for (int start = 0, number = 1; start < _text.Length; number++)
        {
            int end = _text.IndexOf('\n', start) is >= 0 and int found ? found : _text.Length;
            if (_text.AsSpan(start..end).ContainsAnyExcept(Blank))
            {
                yield return (number, _text[start..end]);
            }

            start = end + 1;
        }
    }

    private TextRow Heading(int number, string line)
    {
        // A unit after a space belongs to the name before it.
        string names = _separator == ' ' ? SpaceBeforeUnit().Replace(line, "") : line;
        return Split(number, names.TrimStart('#', '%')) with
        {
            MayBeProse = _separator == ' ' || line is ['#' or '%', ..],
        };
    }

    private TextRow Split(int number, string line)
    {
        var cells = new List<string>();
        bool quoted = false;
        int start = 0;
        line = line.TrimEnd(' ', ';');
        for (int at = 0; at <= line.Length; at++)
        {
            if (at == line.Length || (!quoted && (line[at] == _separator || (_separator == ' ' && line[at] == '\t'))))
            {
                ReadOnlySpan<char> cell = line.AsSpan(start..at).Trim().TrimStart('=').Trim("\"' ");
                if (_separator != ' ' || cell.Length > 0)
                {
                    cells.Add(
                        cells.Count < MaxCellsInLine
                            ? cell.ToString()
                            : throw Error(
                                number,
                                $"there are more than the limit of {MaxCellsInLine} values. Save them as a column."
                            )
                    );
                }

                start = at + 1;
            }
            else if (line[at] == '"')
            {
                quoted = !quoted;
            }
        }

        return new TextRow(number, [.. cells]);
    }

    [GeneratedRegex(@"^[\s""'(,;|=]*[-+]?[.,]?\d")]
    private static partial Regex NumericStart();

    [GeneratedRegex(@"^#(N/?[AV]|[A-Z/0]+[!?])$")]
    private static partial Regex SpreadsheetError();

    [GeneratedRegex("\"[^\"]*\"")]
    private static partial Regex Quoted();

    [GeneratedRegex(@",\s|\s,\D")]
    private static partial Regex SpacedComma();

    // MATLAB displays 1 + 2i, and papers print 1 + j2.
    [GeneratedRegex(@"(?<=\d) ([-+]) ([\d.]+(?:e[-+]?\d+)?\*?[ij]|[ij]\*?[\d.])", RegexOptions.IgnoreCase)]
    private static partial Regex SpacedComplex();

    [GeneratedRegex(@"^[-+]?\d+,\d+[-+](\d+,\d+[ij]|[ij]\d+,\d+)$")]
    private static partial Regex CommaComplex();

    [GeneratedRegex(@"^\s*\((?=[^()]*,)((?>[^()]*))\)[\s,;]*$")]
    private static partial Regex Tuple();

    // C++ and Fortran print a complex number as (re,im).
    [GeneratedRegex(@"\( *([-+]?[\d.]+(?:[eE][-+]?\d+)?) *, *\+?(-?[\d.]+(?:[eE][-+]?\d+)?) *\)")]
    private static partial Regex Pair();

    [GeneratedRegex(@"[G-Zg-z]\p{L}")]
    private static partial Regex Word();

    [GeneratedRegex(@"^0([xX][0-9A-Fa-f]+|b[01]+)$")]
    private static partial Regex Prefixed();

    [GeneratedRegex(@"(?<=\w) (?=[(\[])")]
    private static partial Regex SpaceBeforeUnit();
}
