namespace LabCkf.Runs;

/// <summary>
/// A figure could not be drawn, as where the drawing library has no build for the machine. No result depends on one.
/// </summary>
internal sealed class FigureException(Exception cause)
    : Exception(
        "The figure could not be drawn on this machine "
            + $"({cause.GetBaseException().Message.Split('\n')[0].Split(". ")[0].TrimEnd('.', '\r')}). "
            + "The numbers are unaffected.",
        cause
    )
{
    public static T Guard<T>(Func<T> draw)
    {
        try
        {
            return draw();
        }
        catch (Exception error)
        {
            throw new FigureException(error);
        }
    }
}
