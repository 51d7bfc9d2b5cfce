using LabCkf.Dsp;
using LabCkf.Files;

namespace LabCkf.Bench;

/// <summary>
/// A capture as text: any header, then one row a sample, with or without a column of times. It is read as a stream.
/// </summary>
internal sealed class ScopeCsv
{
    private const int MostHeaderLines = SavedTrace.MostSegments + 256;

    /// <summary>This many like rows in a run are samples; a header has a line or two of bare numbers at most.</summary>
    private const int OpeningRows = 32;

    private readonly string _fileName;
    private readonly ScopeCsvLayout _layout;
    private readonly double[] _row;
    private readonly ScopeCsvColumn[] _columns;
    private readonly double? _statedSeconds;
    private readonly bool _isInterleavedIq;
    private int _rows;

    private ScopeCsv(string fileName, ScopeCsvLayout layout, List<string> header, List<string> opening)
    {
        (_fileName, _layout, _row) = (fileName, layout, new double[layout.Cells.Length]);
        double[][] rows = [.. opening.Select(line => layout.TryRead(line, _row) ? _row.ToArray() : [])];
        _columns =
        [
            .. layout.Cells.Select(
                (cell, column) =>
                    new ScopeCsvColumn(
                        $"{Path.GetFileName(fileName)}, column {cell + 1}",
                        [.. rows.Select(row => row[column])],
                        [.. header.TakeLast(2).Select(line => layout.Heading(line, column))]
                    )
            ),
        ];
        _statedSeconds = layout.StatedInterval(layout.HasSideNotes ? opening : header);
        _isInterleavedIq = header.Exists(line => line.StartsWith("IQ_centerFrequency", StringComparison.Ordinal));
        if (_columns.Count(column => column.Axis is null) > SavedTrace.MostChannels)
        {
            throw SavedTrace.TooLarge(fileName);
        }

        opening.ForEach(line => TryAdd(line));
    }

    public static IReadOnlyList<SavedTrace> Read(Stream file, string fileName)
    {
        using IEnumerator<(int Number, string Text)> lines = TextLines.Read(file, fileName).GetEnumerator();
        ScopeCsv table = Open(lines, fileName);

        // Some scopes end with a row or two of times alone, and people add a footer.
        // Samples after such a row would be out of step.
        const int MostTrailingLines = 16;
        var unread = new List<(int Number, string Text)>();
        while (lines.MoveNext())
        {
            if (table.TryAdd(lines.Current.Text) ? unread.Count > 0 : Skip(lines.Current))
            {
                (int number, string text) = unread[0];
                throw new BadInputException(
                    $"{fileName}, line {number}: '{Spelling.Printable(text)}' is not {table._row.Length} "
                        + "number(s) like the rows above it. Save the capture again."
                );
            }
        }

        return table.ToTraces();

        bool Skip((int Number, string Text) line)
        {
            unread.Add(line);
            return unread.Count > MostTrailingLines;
        }
    }

    private static ScopeCsv Open(IEnumerator<(int Number, string Text)> lines, string fileName)
    {
        List<string> header = [],
            opening = [];
        ScopeCsvLayout? layout = null;
        while (header.Count < MostHeaderLines && lines.MoveNext())
        {
            string line = lines.Current.Text;
            if (layout?.TryRead(line, new double[layout.Cells.Length]) != true)
            {
                header.AddRange(opening);
                opening.Clear();
                layout = ScopeCsvLayout.Of(line);
            }

            (layout?.TryRead(line, new double[layout.Cells.Length]) == true ? opening : header).Add(line);
            if (opening.Count == OpeningRows)
            {
                return new ScopeCsv(fileName, layout!, header, opening);
            }
        }

        throw new BadInputException(
            $"{fileName} holds no table of samples. Give one sample a line, as time, I, Q, or have the scope "
                + "save a .trc or .bin file."
        );
    }

    private bool TryAdd(string line)
    {
        if (!_layout.TryRead(line, _row))
        {
            return false;
        }

        foreach ((int index, ScopeCsvColumn column) in _columns.Index())
        {
            column.Add(_row[index]);
            if (_rows == SavedTrace.MostSamples || column.Axis?.Restarts.Count >= SavedTrace.MostSegments)
            {
                throw SavedTrace.TooLarge(_fileName);
            }
        }

        _rows++;
        return true;
    }

    private SavedTrace[] ToTraces()
    {
        // Only one column is time. Another that rises throughout is a slow signal.
        ScopeCsvColumn? time = _columns
            .OrderByDescending(column => column.IsHeadedAsTime)
            .FirstOrDefault(column => column is { IsAxis: true, UnitSeconds: not null });
        ScopeCsvColumn[] channels =
        [
            .. _columns.Where(column => column != time && !(time is null ? column.IsAxis : column.Repeats(time))),
        ];
        if (channels.Length is 0 or > SavedTrace.MostChannels)
        {
            throw channels.Length == 0
                ? new BadInputException($"{_fileName} holds times and no voltages. Save the scope's input channels.")
                : SavedTrace.TooLarge(_fileName);
        }

        (double? seconds, string? note) = Interval(time);
        int[] borders = [0, .. time?.Axis!.Restarts ?? [], _rows];
        SavedTrace[] traces =
        [
            .. channels.Select(channel => new SavedTrace(
                channel.Name,
                [.. borders.Zip(borders.Skip(1), channel.Volts)],
                seconds
            )
            {
                SpareSamples = 0,
                RateNote = note,
            }),
        ];
        return _isInterleavedIq && traces is [var both] ? both.SplitIntoIq() : traces;
    }

    /// <summary>
    /// A stated interval has more digits than the times, but is not theirs if the scope thinned the record out.
    /// </summary>
    private (double? Seconds, string? Note) Interval(ScopeCsvColumn? time)
    {
        if (time is not { Axis: { Step: { } step } axis, UnitSeconds: { } unit })
        {
            return (_statedSeconds, null);
        }

        return _statedSeconds is not { } stated ? (step * unit, null)
            : axis.Fits(stated / unit) ? (stated, null)
            : (
                step * unit,
                $"{_fileName} states {Si.Format(1 / stated, "Sa/s")}, but its times give "
                    + $"{Si.Format(1 / (step * unit), "Sa/s")}, which is used. Overrule it with --sample-rate."
            );
    }
}
