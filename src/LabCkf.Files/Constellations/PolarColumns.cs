using System.Text.RegularExpressions;

namespace LabCkf.Files;

/// <summary>Points given as a radius and an angle. The angle's unit is never guessed.</summary>
internal static partial class PolarColumns
{
    private static readonly string[] RingCounts = ["points", "npoints", "numpoints", "count", "pointsperring"];

    /// <summary>Null unless the heading names both.</summary>
    public static ConstellationColumns? Find(TextTable table, string[] heading)
    {
        string[] names = ColumnNames.Plain(heading);
        int radius = Array.FindIndex(names, ColumnNames.IsRadius);
        int angle = Array.FindIndex(names, ColumnNames.IsAngle);
        return radius < 0 || angle < 0 || table.IsComplex(radius) ? null : Of(table, heading, radius, angle);
    }

    public static ConstellationColumns Of(TextTable table, string[] heading, int radius, int angle)
    {
        string[] names = ColumnNames.Plain(heading);
        string columns = ConstellationColumns.Quote(heading, Math.Min(radius, angle), Math.Max(radius, angle));
        if (ColumnNames.Find(names, RingCounts) is { } count && !table.Counts(count))
        {
            throw new BadInputException($"{table.Name} looks like a table of rings. Give a line for each point.");
        }

        if (heading[radius].Contains("dB", StringComparison.OrdinalIgnoreCase) || table.Reals(radius).Any(r => r < 0))
        {
            throw new BadInputException(
                $"{table.Name}: {columns} look polar, but the radius is in dB or negative. Give each point as i,q."
            );
        }

        (double radians, string unit) = Unit().Match(heading[angle]).Value.ToLowerInvariant() switch
        {
            "deg" or "°" => (Math.PI / 180, "degrees"),
            "pi" or "π" => (Math.PI, "multiples of π"),
            "rad" => (1, "radians"),
            _ => throw new BadInputException(
                $"{table.Name}: {columns} look polar, and the angle has no unit. "
                    + "Head it 'degrees' or 'radians', or give each point as i,q."
            ),
        };
        return new ConstellationColumns(radius, angle, ColumnNames.FindLabels(names), names)
        {
            RadiansPerUnit = radians,
            Note = $"The points are polar: {columns} of {table.Name}, with the angle in {unit}.",
        };
    }

    [GeneratedRegex("deg|°|(?<![a-z])pi|π|(?<!g)rad(?!.*(pi|π))", RegexOptions.IgnoreCase)]
    private static partial Regex Unit();
}
