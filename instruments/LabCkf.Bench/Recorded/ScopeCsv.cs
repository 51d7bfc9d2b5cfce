using System.Runtime.InteropServices;
using LabCkf.Files;

namespace LabCkf.Bench;

/// <summary>A capture as text: any header, then one row a sample, with or without a column of times. It is read as a stream.</summary>
internal sealed class ScopeCsv
{
    private const int MostHeaderLines = SavedTrace.MostSegments + 256;

    /// <summary>This many like rows in a run are samples; a header has a line or two of bare numbers at most.</summary>
    private const int OpeningRows = 32;

    private readonly string _fileName;
    private readonly ScopeCsvLayout _layout;
    private readonly double[] _row;
    private readonly (int Column, string Name, List<float> Volts)[] _channels;
    private readonly (int Column, double UnitSeconds, TimeAxis Axis)? _time;
    private readonly double? _statedSeconds;

    private ScopeCsv(string fileName, ScopeCsvLayout layout, List<string> header, List<string> opening)
    {
        (_fileName, _layout, _row) = (fileName, layout, new double[layout.Cells.Length]);
        double[][] rows = [.. opening.Select(line => layout.TryRead(line, _row) ? _row.ToArray() : [])];
        var columns = Enumerable
            .Range(0, _row.Length)
            .Select(column =>
                (
                    Index: column,
                    Values: rows.Select(row => row[column]).ToArray(),
                    Headings: header.TakeLast(2).Select(line => layout.Heading(line, column)).ToArray()
                )
            )
            .ToLookup(column => TimeAxis.IsAxis(column.Values, column.Headings));
        _channels =
        [
            .. columns[false]
                .Select(column =>
                    (
                        column.Index,
                        $"{Path.GetFileName(fileName)}, column {layout.Cells[column.Index] + 1}",
                        new List<float>()
                    )
                ),
        ];
        _time = columns[true]
            .Where(column => !TimeAxis.IsCount(column.Values) || TimeAxis.UnitSeconds(column.Headings) is not null)
            .Select(column =>
                ((int, double, TimeAxis)?)(column.Index, TimeAxis.UnitSeconds(column.Headings) ?? 1, new TimeAxis())
            )
            .FirstOrDefault();
        _statedSeconds = layout.StatedInterval(layout.HasSideNotes ? opening : header);
        if (_channels.Length is 0 or > SavedTrace.MostChannels)
        {
            throw _channels.Length == 0
                ? new BadInputException($"{fileName} holds times and no voltages. Save the scope's input channels.")
                : SavedTrace.TooLarge(fileName);
        }

        opening.ForEach(line => TryAdd(line));
    }

    public static IReadOnlyList<SavedTrace> Read(Stream file, string fileName)
    {
        using IEnumerator<(int Number, string Text)> lines = TextLines.Read(file, fileName).GetEnumerator();
        ScopeCsv table = Open(lines, fileName);

        // Some scopes end with a row or two of times alone, and people add a footer. Samples after such a row would be out of step.
        const int MostTrailingLines = 16;
        var unread = new List<(int Number, string Text)>();
        while (lines.MoveNext())
        {
            if (table.TryAdd(lines.Current.Text) ? unread.Count > 0 : Skip(lines.Current))
            {
                (int number, string text) = unread[0];
                throw new BadInputException(
                    $"{fileName}, line {number}: '{Spelling.Printable(text)}' is not {table._row.Length} number(s) like the rows above it. Save the capture again."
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
            $"{fileName} holds no table of samples. Give one sample a line, as time, I, Q, or have the scope save a .trc or .bin file."
        );
    }

    private bool TryAdd(string line)
    {
        if (!_layout.TryRead(line, _row))
        {
            return false;
        }

        if (_channels[0].Volts.Count == SavedTrace.MostSamples || _time?.Axis.Restarts.Count >= SavedTrace.MostSegments)
        {
            throw SavedTrace.TooLarge(_fileName);
        }

        _time?.Axis.Add(_row[_time.Value.Column]);
        foreach ((int column, _, List<float> volts) in _channels)
        {
            volts.Add((float)_row[column]);
        }

        return true;
    }

    private SavedTrace[] ToTraces()
    {
        double? stepSeconds = _time?.Axis.Step * _time?.UnitSeconds;

        // A stated interval has more digits than the times, but is not theirs if the scope thinned the record out.
        double? seconds =
            stepSeconds is null || Math.Abs((_statedSeconds / stepSeconds ?? 0) - 1) < 1e-5
                ? _statedSeconds
                : stepSeconds;
        int[] borders = [0, .. _time?.Axis.Restarts ?? [], _channels[0].Volts.Count];
        return
        [
            .. _channels.Select(channel => new SavedTrace(
                channel.Name,
                [
                    .. borders.Zip(borders.Skip(1), (start, end) =>
                        CollectionsMarshal.AsSpan(channel.Volts)[start..end].ToArray()
                    ),
                ],
                seconds
            )
            {
                SpareSamples = 0,
            }),
        ];
    }
}
