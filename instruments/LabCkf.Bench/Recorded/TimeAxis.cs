using System.Text.RegularExpressions;

namespace LabCkf.Bench;

/// <summary>
/// Follows a column of times, row by row. Scopes print them with few digits, so the interval comes from the rows where
/// they first and last change.
/// </summary>
internal sealed partial class TimeAxis
{
    private const int Stride = 64;
    private const int LeastSegmentRows = 32;

    /// <summary>Five significant digits, whose rounding the receiver still follows as a clock offset.</summary>
    private const double PrintedPrecision = 1e-4;

    private readonly List<double> _marks = [];
    private double _previous = double.NegativeInfinity;
    private double _last;
    private int _rows;
    private int _repeats;

    /// <summary>The largest jump after a repeated time, which is the last printed digit's worth.</summary>
    private double _resolution;
    private Change? _firstChange;
    private Change? _lastChange;

    /// <summary>The rows at which time starts again, as it does for each segment of a sequence.</summary>
    public List<int> Restarts { get; } = [];

    /// <summary>Over the first segment, in the column's own unit. Null if the times are not evenly spaced.</summary>
    public double? Step
    {
        get
        {
            if (_firstChange is not { } first || _lastChange is not { } last)
            {
                return null;
            }

            double step = (last.Time - first.Time) / (last.Row - first.Row);
            double rounding = Math.Max(_resolution, PrintedPrecision * Math.Max(Math.Abs(_last), Math.Abs(_marks[0])));
            double slack = (_resolution > 0 ? 2 * step : step / 2) + rounding;
            return
                double.IsFinite(step)
                && step > 0
                && _marks.Index().All(mark => Math.Abs(_marks[0] + (mark.Index * Stride * step) - mark.Item) <= slack)
                ? step
                : null;
        }
    }

    /// <summary>Whether the whole column rises as time does. A slow signal also falls, a little at a time.</summary>
    public bool RisesThroughout { get; private set; } = true;

    public bool HasRisen => _firstChange is not null;

    public static TimeAxis Of(double[] times)
    {
        var axis = new TimeAxis();
        Array.ForEach(times, axis.Add);
        return axis;
    }

    /// <summary>Whether the values could start a column of times or a count.</summary>
    public static bool NeverFalls(double[] values) => values.Zip(values.Skip(1)).All(pair => pair.First <= pair.Second);

    public static bool IsHeadedAsTime(IEnumerable<string> headings) => headings.Any(TimeHeading().IsMatch);

    public static bool IsHeadedAsSignal(IEnumerable<string> headings) => headings.Any(SignalHeading().IsMatch);

    public static bool IsCount(double[] values) =>
        double.IsInteger(values[0]) && values.Zip(values.Skip(1)).All(pair => pair.Second - pair.First == 1);

    /// <summary>Null unless a heading names a unit, as "Time (ns)" and "time_us" do.</summary>
    public static double? UnitSeconds(IEnumerable<string> headings) =>
        headings
            .Select(heading => Unit().Match(heading))
            .FirstOrDefault(unit => unit.Success)
            ?.Groups[1]
            .Value.ToLowerInvariant() switch
        {
            null => null,
            "p" => 1e-12,
            "n" => 1e-9,
            "m" => 1e-3,
            _ => 1e-6,
        };

    /// <summary>Whether an interval in the column's own unit fits the times, as far as their rounding tells.</summary>
    public bool Fits(double step) =>
        Step is not { } own
        || Math.Abs((step / own) - 1) < 1e-3 + (2.0 / (_lastChange!.Value.Row - _firstChange!.Value.Row));

    public void Add(double time)
    {
        if (time < _previous)
        {
            Restarts.Add(_rows);
            RisesThroughout &=
                HasRisen && _previous - time > (_last - _marks[0]) / 2 && Restarts[0] >= LeastSegmentRows;
        }

        if (Restarts.Count == 0)
        {
            if (_rows > 0 && time > _previous)
            {
                _lastChange = new Change(_rows, (_previous + time) / 2);
                _firstChange ??= _lastChange;
                _resolution = _repeats > 0 ? Math.Max(_resolution, time - _previous) : _resolution;
            }

            _repeats = time == _previous ? _repeats + 1 : 0;
            _last = time;
            if (_rows % Stride == 0)
            {
                _marks.Add(time);
            }
        }

        (_previous, _rows) = (time, _rows + 1);
    }

    [GeneratedRegex(@"^(time|second|x-axis)", RegexOptions.IgnoreCase)]
    private static partial Regex TimeHeading();

    [GeneratedRegex(@"^(volt|ampl|ch(annel)? ?\d|m?v$)|[(\[]m?v[)\]]", RegexOptions.IgnoreCase)]
    private static partial Regex SignalHeading();

    [GeneratedRegex(@"(?:^|[\s(\[_/])([pnuµμm])s[)\]]?$", RegexOptions.IgnoreCase)]
    private static partial Regex Unit();

    /// <param name="Time">Midway between two printed times, which is where rounding tips over.</param>
    private readonly record struct Change(int Row, double Time);
}
