namespace LabCkf.Files;

/// <summary>Standards and papers often list only the part of a constellation that its symmetry repeats.</summary>
internal static class PartialConstellation
{
    /// <summary>Null if the points surround the origin.</summary>
    public static string? Doubt(Constellation points, string name)
    {
        float[] i = points.I.ToArray();
        float[] q = points.Q.ToArray();
        if (KeepsToOneSide(i) && KeepsToOneSide(q))
        {
            return $"The {points.Order} points of {name} lie in one quadrant, and are scored as they stand. If they "
                + $"stand for {4 * points.Order}, as in the tables of ATSC 3.0, give all: [x; -conj(x); conj(x); -x].";
        }

        return AvoidsAxis(i) || AvoidsAxis(q)
            ? $"The points of {name} all lie on one side of an axis, and are scored as they stand. "
                + "Check that they are the whole constellation, as I and Q and not as radius and angle."
            : null;
    }

    private static bool KeepsToOneSide(float[] values) => values.Min() < 0 != values.Max() > 0;

    private static bool AvoidsAxis(float[] values) => values.Min() > 0 || values.Max() < 0;
}
