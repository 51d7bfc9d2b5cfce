namespace LabCkf.Bench;

internal static class Ramp
{
    /// <summary>The values after <paramref name="from"/>, in equal steps no larger than <paramref name="maxStep"/>. The last is exactly <paramref name="to"/>.</summary>
    public static IEnumerable<double> Steps(double from, double to, double maxStep)
    {
        int count = Math.Max(1, (int)Math.Ceiling((Math.Abs(to - from) / maxStep) - 1e-9));
        return Enumerable.Range(1, count).Select(step => step == count ? to : from + ((to - from) * step / count));
    }
}
