using System.Globalization;
using System.Reflection;

namespace LabCkf.VirtualBench;

/// <summary>Link settings that change as a run goes on: <c>snr_db 10:17 50:14; light 30s:0 45s:1</c>.</summary>
/// <remarks>A point is captures:value or seconds:value. Numbers follow straight lines between points, and switches step.</remarks>
internal sealed class DriftSchedule(string text)
{
    private static readonly Dictionary<string, PropertyInfo> Keys = typeof(VirtualLinkSettings).GetProperties(BindingFlags.Instance | BindingFlags.Public)
        .ToDictionary(property => property.GetCustomAttribute<SettingAttribute>()!.Key, StringComparer.OrdinalIgnoreCase);

    private readonly Track[] _tracks = [.. text.Split([';', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries).Select(ParseTrack)];

    public VirtualLinkSettings Apply(VirtualLinkSettings link, long captures, TimeSpan elapsed)
    {
        VirtualLinkSettings drifted = link with { };
        foreach ((PropertyInfo key, bool inSeconds, (double At, double Value)[] points) in _tracks)
        {
            double now = inSeconds ? elapsed.TotalSeconds : captures;
            int passed = Array.FindLastIndex(points, point => point.At <= now);
            if (passed < 0)
            {
                continue;
            }

            (double at, double value) = points[passed];
            if (passed + 1 < points.Length && key.PropertyType != typeof(bool))
            {
                value = double.Lerp(value, points[passed + 1].Value, (now - at) / (points[passed + 1].At - at));
            }

            key.SetValue(drifted, Convert.ChangeType(value, key.PropertyType, CultureInfo.InvariantCulture));
        }

        return drifted;
    }

    private static Track ParseTrack(string track)
    {
        string[] words = track.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        BadInputException Error(string what) => new($"The drift '{track}' {what}.");
        PropertyInfo key = Keys.GetValueOrDefault(words[0]) ?? throw Error($"must start with a link key, one of {string.Join(", ", Keys.Keys)}");
        SettingAttribute setting = key.GetCustomAttribute<SettingAttribute>()!;
        bool isSwitch = key.PropertyType == typeof(bool);
        bool inSeconds = track.Contains("s:", StringComparison.OrdinalIgnoreCase);
        List<(double At, double Value)> points = [];
        foreach (string[] halves in words.Skip(1).Select(word => word.ToUpperInvariant().Split(':')))
        {
            if (halves.Length != 2 || Number(halves[0].TrimEnd('S')) is not (>= 0 and double at) || (isSwitch ? Switch(halves[1]) : Number(halves[1])) is not double value)
            {
                throw Error($"needs points such as {(isSwitch ? "10:0 (captures:0 or 1) or 60s:1" : "10:2.5 (captures:value) or 60s:2.5")}, with spaces between them");
            }

            if (halves[0].EndsWith('S') != inSeconds || (points.Count > 0 && at < points[^1].At))
            {
                throw Error("needs its points in rising order, all in captures or all in seconds");
            }

            points.Add(value >= setting.Min && value <= setting.Max
                ? (at, value)
                : throw Error(FormattableString.Invariant($"must keep {setting.Key} within {setting.Min} to {setting.Max}")));
        }

        return points.Count > 0 ? new Track(key, inSeconds, [.. points]) : throw Error("needs at least one point, such as 10:1 (captures:value)");
    }

    private static double? Number(string word) =>
        double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value) ? value : null;

    private static double? Switch(string word) => word switch { "1" or "TRUE" or "ON" => 1, "0" or "FALSE" or "OFF" => 0, _ => null };

    private sealed record Track(PropertyInfo Key, bool InSeconds, (double At, double Value)[] Points);
}
