namespace LabCkf;

/// <summary>How one key moves: straight lines between points, a random walk, or the two added.</summary>
/// <param name="Points">In rising order of time. Two at one time make a step.</param>
internal sealed record DriftTrack(Parameter Parameter, bool InSeconds, (double At, double Value)[] Points)
{
    /// <summary>The points start again after this long.</summary>
    public double? Period { get; init; }

    /// <summary>The walk's standard deviation over one unit of time. Zero for none.</summary>
    public double WalkStep { get; init; }

    public ulong WalkSeed { get; init; }

    /// <summary>Where the walk is turned back: the key's own limits unless narrower ones were given.</summary>
    public (double Min, double Max) Bounds { get; init; }

    /// <param name="own">The key's value without this track. It holds until the first point.</param>
    /// <returns>Null while the track leaves the key alone.</returns>
    public double? ValueAt(double now, double? own)
    {
        double? line = Line(Period is { } period ? now % period : now);
        return WalkStep > 0 && (line ?? own) is { } centre
            ? Reflect(centre + (WalkStep * RandomWalk.At(WalkSeed, (long)now)))
            : line;
    }

    private double? Line(double now)
    {
        int passed = Array.FindLastIndex(Points, point => point.At <= now);
        if (passed < 0)
        {
            return null;
        }

        (double at, double value) = Points[passed];
        return passed + 1 < Points.Length && !Parameter.IsSwitch && value != Points[passed + 1].Value
            ? double.Lerp(value, Points[passed + 1].Value, (now - at) / (Points[passed + 1].At - at))
            : value;
    }

    private double Reflect(double value)
    {
        (double min, double max) = Bounds;
        if (value >= min && value <= max)
        {
            return value;
        }

        // Measured from the bound that was crossed, since the other may be as far away as a double goes.
        double width = max - min,
            beyond = (value < min ? min - value : value - max) % (2 * width);
        double inward = beyond <= width ? beyond : (2 * width) - beyond;
        return Math.Clamp(value < min ? min + inward : max - inward, min, max);
    }
}
