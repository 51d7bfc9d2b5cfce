using System.Text.RegularExpressions;

namespace LabCkf.Bench;

/// <summary>Follows a column of times, row by row. Scopes print them with few digits, so the interval comes from the two ends.</summary>
internal sealed partial class TimeAxis
{
    private const int Stride = 64;

    /// <summary>Five significant digits, whose rounding the receiver still follows as a clock offset.</summary>
    private const double PrintedPrecision = 1e-4;

    private readonly List<double> _marks = [];
    private double _previous = double.NegativeInfinity,
        _last;
    private int _rows;

    /// <summary>The rows at which time starts again, as it does for each segment of a sequence.</summary>
    public List<int> Restarts { get; } = [];

    /// <summary>Over the first segment, in the column's own unit. Null if the times are not evenly spaced.</summary>
    public double? Step
    {
        get
        {
            int rows = Restarts.Count > 0 ? Restarts[0] : _rows;
            double step = (_last - _marks[0]) / (rows - 1),
                slack = (step / 2) + (PrintedPrecision * Math.Max(Math.Abs(_last), Math.Abs(_marks[0])));
            return
                double.IsFinite(step)
                && step > 0
                && _marks.Index().All(mark => Math.Abs(_marks[0] + (mark.Index * Stride * step) - mark.Item) <= slack)
                ? step
                : null;
        }
    }

    public static TimeAxis Of(double[] times)
    {
        var axis = new TimeAxis();
        Array.ForEach(times, axis.Add);
        return axis;
    }

    /// <summary>Whether a column's first values are times or a count. A signal does not rise for long.</summary>
    public static bool IsAxis(double[] values, IEnumerable<string> headings) =>
        values.Zip(values.Skip(1)).All(pair => pair.First <= pair.Second)
        && (values[^1] > values[0] || headings.Any(TimeHeading().IsMatch));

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

    public void Add(double time)
    {
        if (time < _previous)
        {
            Restarts.Add(_rows);
        }

        if (Restarts.Count == 0)
        {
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

    [GeneratedRegex(@"(?:^|[\s(\[_/])([pnuµμm])s[)\]]?$", RegexOptions.IgnoreCase)]
    private static partial Regex Unit();
}
