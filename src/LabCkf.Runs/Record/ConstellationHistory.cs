using System.Globalization;
using System.Numerics;
using LabCkf.Files;

namespace LabCkf.Runs;

/// <param name="Iteration">How many iterations had been done; 0 for the start.</param>
/// <param name="Constellation">To six decimals, and without labels.</param>
internal sealed record HistoryEntry(long Iteration, Constellation Constellation);

/// <summary>
/// history.csv: how the constellation came about, a row for each moment, and never more than <see cref="MostEntries"/>
/// rows.
/// </summary>
/// <remarks>
/// It is for looking at, so a file that cannot be written, as when a spreadsheet holds it, never stops a run.
/// </remarks>
internal sealed class ConstellationHistory
{
    public const string FileName = "history.csv";
    public const int MostEntries = 512;
    private const int RecentEntries = MostEntries / 4;
    private const int MaxBytes = 32 << 20;
    private const string HeaderStart = "iteration,i0,q0";

    private readonly string _path;
    private readonly bool _isForeign;
    private readonly List<(long Iteration, string Row)> _rows;
    private bool _fileMatches;
    private bool _hasProbabilities;

    public ConstellationHistory(string runFolder)
    {
        _path = Path.Combine(runFolder, FileName);
        string? text = TryRead(_path);

        // A run of an earlier release may have been given a file of this name by its owner.
        _isForeign = text is { Length: > 0 } && !text.StartsWith(HeaderStart, StringComparison.Ordinal);
        _rows = [.. Parse(text).Select(entry => (entry.Iteration, Format(entry.Iteration, entry.Constellation)))];
    }

    /// <summary>
    /// For a caller that has a new constellation in every iteration: the first 64, and then 32 for each doubling.
    /// </summary>
    public static bool IsDue(long iteration) =>
        iteration % (1L << Math.Max(0, BitOperations.Log2((ulong)iteration) - 5)) == 0;

    /// <summary>Oldest first, and empty where the run has none. Safe while the run is being written.</summary>
    public static IReadOnlyList<HistoryEntry> Read(string runFolder) =>
        [.. Parse(TryRead(Path.Combine(runFolder, FileName)))];

    /// <summary>
    /// Entries from this iteration on are dropped first: after a kill, the run has gone back to its checkpoint.
    /// </summary>
    public void Add(long iteration, Constellation constellation)
    {
        _fileMatches &= _rows.RemoveAll(row => row.Iteration >= iteration) == 0;
        _rows.Add((iteration, Format(iteration, constellation)));

        // The first row with probabilities brings their headings.
        _fileMatches &= _hasProbabilities || constellation.Probabilities is null;
        _hasProbabilities |= constellation.Probabilities is not null;
        if (_rows.Count > MostEntries)
        {
            Thin();
        }

        if (_isForeign)
        {
            return;
        }

        if (_fileMatches && TryAppend(_rows[^1].Row))
        {
            return;
        }

        try
        {
            string header = string.Concat(
                Enumerable
                    .Range(0, constellation.Order)
                    .Select(point => FormattableString.Invariant($",i{point},q{point}"))
            );
            IEnumerable<int> shaped = Enumerable.Range(0, _hasProbabilities ? constellation.Order : 0);
            header += string.Concat(shaped.Select(point => FormattableString.Invariant($",p{point}")));
            string rows = string.Concat(_rows.Select(row => row.Row));
            _fileMatches = AtomicFile.WriteTextOrDefer(_path, $"iteration{header}\n{rows}");
        }
        catch (StorageException)
        {
            _fileMatches = false;
        }
    }

    private static string Format(long iteration, Constellation constellation)
    {
        IEnumerable<string> cells =
        [
            iteration.ToString(CultureInfo.InvariantCulture),
            .. constellation.Coordinates.ToArray().Select(value => value.ToString("F6", CultureInfo.InvariantCulture)),
            .. (constellation.Probabilities ?? []).Select(p => p.ToString("G6", CultureInfo.InvariantCulture)),
        ];
        return string.Join(',', cells) + "\n";
    }

    private static string? TryRead(string path)
    {
        try
        {
            return File.Exists(path) ? TextFile.Read(path, MaxBytes) : null;
        }
        catch (BadInputException)
        {
            return null;
        }
    }

    // What follows the last line end is torn.
    private static IEnumerable<HistoryEntry> Parse(string? text)
    {
        string[] lines = text?.StartsWith(HeaderStart, StringComparison.Ordinal) == true ? text.Split('\n') : [""];
        int order = lines[0].Count(letter => letter == 'q');
        return lines.Skip(1).SkipLast(1).Select(row => ParseRow(row, order)).OfType<HistoryEntry>();
    }

    private static HistoryEntry? ParseRow(string row, int order)
    {
        try
        {
            string[] cells = row.Split(',');
            double[] values = [.. cells.Skip(1).Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))];
            return new HistoryEntry(
                long.Parse(cells[0], CultureInfo.InvariantCulture),
                values.Length == 3 * order ? new(values.AsSpan(..^order), null, values[^order..]) : new(values)
            );
        }
        catch (Exception error) when (error is FormatException or OverflowException or BadInputException)
        {
            return null;
        }
    }

    private bool TryAppend(string row)
    {
        try
        {
            File.AppendAllText(_path, row);
            return true;
        }
        catch (Exception error) when (StorageException.IsCause(error))
        {
            return false;
        }
    }

    // The start and the newest stay. Of the rest, the entry whose loss leaves the smallest gap goes first.
    private void Thin()
    {
        while (_rows.Count > MostEntries - RecentEntries)
        {
            _rows.RemoveAt(
                Enumerable
                    .Range(1, _rows.Count - RecentEntries - 1)
                    .MinBy(row => _rows[row + 1].Iteration - _rows[row - 1].Iteration)
            );
        }

        _fileMatches = false;
    }
}
