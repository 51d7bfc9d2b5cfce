using System.Globalization;

namespace LabCkf;

/// <summary>
/// Reads one key's part of a drift schedule: the key, then points, <c>repeat:N</c>, <c>walk:STEP</c> and
/// <c>within:LOW:HIGH</c>.
/// </summary>
internal sealed class DriftTrackParser(string text, string counted)
{
    private static double? Number(string word) =>
        double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value)
            ? value
            : null;

    private static double? Switch(string word) =>
        word switch
        {
            "1" or "TRUE" or "ON" => 1,
            "0" or "FALSE" or "OFF" => 0,
            _ => null,
        };

    private BadInputException Error(string what) => new($"The drift '{text}' {what}.");

    public DriftTrack Read(Parameters parameters)
    {
        string[] words = text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        Parameter parameter = Named(words[0], parameters);
        bool isSwitch = parameter.IsSwitch;
        var track = new DriftTrack(parameter, text.Contains("s:", StringComparison.OrdinalIgnoreCase), [])
        {
            Bounds = (parameter.Min.Value, parameter.Max.Value),
        };
        bool isBounded = false;
        foreach (string[] parts in words.Skip(1).Select(word => word.ToUpperInvariant().Split(':')))
        {
            isBounded |= parts[0] == "WITHIN";
            track = parts[0] switch
            {
                "WALK" => parts is [_, var step] && Number(step) is > 0 and < 1e30 and double size && !isSwitch
                    ? track with
                    {
                        WalkStep = size,
                    }
                    : throw Error(
                        isSwitch
                            ? "cannot walk, since it is a switch"
                            : "needs the walk's step as a number above 0, such as walk:0.02"
                    ),
                "WITHIN" => parts is [_, var low, var high]
                && Number(low) is { } min
                && Number(high) is { } max
                && min < max
                    ? track with
                    {
                        Bounds = (InRange(min, parameter), InRange(max, parameter)),
                    }
                    : throw Error("needs the walk's bounds in rising order, such as within:15:20"),
                "REPEAT" => parts is [_, var length]
                && Number(track.InSeconds ? length.TrimEnd('S') : length) is > 0 and double period
                    ? track with
                    {
                        Period = period,
                    }
                    : throw Error("needs the period as a number above 0 in the points' own unit, such as repeat:1000"),
                _ => WithPoint(track, parts, parameter, isSwitch),
            };
        }

        return track switch
        {
            { Points: [], WalkStep: 0 } or { Points: [], Period: not null } => throw Error(
                $"needs at least one point, such as 10:1 ({counted}:value)"
            ),
            { WalkStep: > 0, Parameter.SafeValue: not null } when !isBounded => throw Error(
                "needs bounds for its walk, to protect the receiver. Add them, such as within:10:14"
            ),
            { WalkStep: 0 } when isBounded => throw Error(
                "has bounds but no walk. Add one, such as walk:0.02, or remove them"
            ),
            { Points: [.., var last] } when last.At > track.Period => throw Error(
                "repeats before its last point. Lengthen the period"
            ),
            _ when track.Points.Any(point => point.Value < track.Bounds.Min || point.Value > track.Bounds.Max) =>
                throw Error("has a point outside the walk's bounds. Widen them"),
            _ => track,
        };
    }

    private Parameter Named(string word, Parameters parameters)
    {
        Parameter[] named =
        [
            .. parameters.All.Where(each =>
                each.Name.Equals(word, StringComparison.OrdinalIgnoreCase)
                || each.Key.Equals(word, StringComparison.OrdinalIgnoreCase)
            ),
        ];
        string names = string.Join(", ", parameters.All.Select(each => each.Name));
        return named switch
        {
            [var only] => only,
            [] => throw Error($"must start with a link key, one of {names}"),
            _ => throw Error($"could mean {string.Join(" or ", named.Select(each => each.Key))}. Write one in full"),
        };
    }

    private DriftTrack WithPoint(DriftTrack track, string[] halves, Parameter parameter, bool isSwitch)
    {
        if (
            halves.Length != 2
            || Number(halves[0].TrimEnd('S')) is not (>= 0 and double at)
            || (isSwitch ? Switch(halves[1]) : Number(halves[1])) is not double value
        )
        {
            throw Error(
                "needs points such as "
                    + (
                        isSwitch
                            ? $"10:0 ({counted}:0 or 1) or 60s:1, "
                            : $"10:2.5 ({counted}:value) or 60s:2.5, or a walk such as walk:0.02, "
                    )
                    + "with spaces between them"
            );
        }

        return halves[0].EndsWith('S') != track.InSeconds || (track.Points is [.., var last] && at < last.At)
            ? throw Error($"needs its points in rising order, all in {counted} or all in seconds")
            : track with
            {
                Points = [.. track.Points, (at, InRange(value, parameter))],
            };
    }

    private double InRange(double value, Parameter parameter) => parameter.Require(value, $"The drift '{text}'");
}
