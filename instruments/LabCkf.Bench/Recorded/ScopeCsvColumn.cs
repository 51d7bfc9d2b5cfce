using System.Runtime.InteropServices;

namespace LabCkf.Bench;

/// <summary>
/// A column of a scope's text file. Unless its heading says, only its last row settles whether it is time.
/// </summary>
internal sealed class ScopeCsvColumn
{
    private readonly List<float>? _volts;

    /// <param name="opening">Its first values, which are not added here.</param>
    public ScopeCsvColumn(string name, double[] opening, string[] headings)
    {
        bool mayBeAxis = TimeAxis.NeverFalls(opening);
        bool isHeadedAsTime = mayBeAxis && TimeAxis.IsHeadedAsTime(headings);
        Name = name;
        Axis = isHeadedAsTime || (mayBeAxis && !TimeAxis.IsHeadedAsSignal(headings)) ? new TimeAxis() : null;
        UnitSeconds = TimeAxis.UnitSeconds(headings) ?? (TimeAxis.IsCount(opening) ? null : 1);
        _volts = isHeadedAsTime ? null : [];
    }

    public string Name { get; }

    /// <summary>Null once the column cannot be times or a count.</summary>
    public TimeAxis? Axis { get; private set; }

    /// <summary>Null if it only counts the rows.</summary>
    public double? UnitSeconds { get; }

    public bool IsHeadedAsTime => _volts is null;

    public bool IsAxis => IsHeadedAsTime || Axis is { HasRisen: true };

    public void Add(double value)
    {
        _volts?.Add((float)value);
        Axis?.Add(value);
        if (!IsHeadedAsTime && Axis is { RisesThroughout: false })
        {
            Axis = null;
        }
    }

    /// <summary>Whether it is a count, or times that a file gives once more for another channel.</summary>
    public bool Repeats(ScopeCsvColumn time) =>
        IsHeadedAsTime
        || (
            IsAxis
            && (UnitSeconds is null || (Axis!.Step is { } step && time.Axis!.Step is not null && time.Axis.Fits(step)))
        );

    public float[] Volts(int start, int end) => CollectionsMarshal.AsSpan(_volts)[start..end].ToArray();
}
