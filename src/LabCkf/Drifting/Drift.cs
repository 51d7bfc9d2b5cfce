using LabCkf.Numerics;

namespace LabCkf;

/// <summary>
/// Keys of settings records that change as a run goes on: <c>snr_db 10:17 50:14; linewidth_hz walk:500</c>.
/// </summary>
/// <remarks>A value depends only on the moment and the seed, so a schedule needs no state to resume.</remarks>
internal sealed class Drift
{
    private const long WalkStream = 0xD21F7;

    /// <param name="counted">What a point's plain number counts, such as "captures".</param>
    /// <param name="parameters">What may drift. The text names each without its table.</param>
    /// <exception cref="BadInputException">The text is no schedule for these, or goes beyond a limit.</exception>
    public Drift(string text, string counted, ulong seed, Parameters parameters)
    {
        string[] parts = text.Replace('−', '-')
            .Split([';', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        DriftTrack Parse(string part, int number) =>
            new DriftTrackParser(part, counted).Read(parameters) with
            {
                WalkSeed = SeededRandom.Derive(seed, WalkStream, number),
            };
        Tracks = [.. parts.Select(Parse)];
    }

    public IReadOnlyList<DriftTrack> Tracks { get; }

    /// <summary>The values at that moment. A key whose first point is still to come is left out.</summary>
    /// <param name="ownValue">Where a walk starts, if that is not the parameter's own value.</param>
    public OperatingPoint At(long count, double seconds, Func<Parameter, double?>? ownValue = null)
    {
        var values = new Dictionary<string, double>();
        foreach (DriftTrack track in Tracks)
        {
            Parameter parameter = track.Parameter;
            double? own = values.TryGetValue(parameter.Key, out double earlier)
                ? earlier
                : ownValue?.Invoke(parameter) ?? parameter.Value;
            if (track.ValueAt(track.InSeconds ? seconds : count, own) is { } value)
            {
                values[parameter.Key] = parameter.IsWhole ? Math.Round(value) : value;
            }
        }

        return new OperatingPoint(values);
    }

    /// <summary>What each key that drifts stands at, by the name that the schedule gives it.</summary>
    public IEnumerable<(string Key, double? Value)> ValuesAt(OperatingPoint point) =>
        Tracks
            .Select(track => track.Parameter)
            .Distinct()
            .Select(parameter => (LabelOf(parameter), point.Find(parameter.Key) ?? parameter.Value));

    private string LabelOf(Parameter parameter) =>
        Tracks.Any(other => other.Parameter.Name == parameter.Name && other.Parameter != parameter)
            ? parameter.Key
            : parameter.Name;
}
