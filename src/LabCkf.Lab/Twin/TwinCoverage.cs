using System.Numerics;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>Says where a constellation goes beyond the points at which captures showed the link.</summary>
internal sealed class TwinCoverage(CapturedLink link)
{
    // At unit mean power. It is a third of the distance between the points of 64-QAM.
    private const double NearDistance = 0.1;
    private const double NotablyFurther = 1.02;
    private const int FairSymbols = 50_000;

    private readonly Complex[] _sent =
    [
        .. link.Frames.SelectMany(frame => frame.OnLine.Constellation.ToPoints()).Distinct(),
    ];

    public IEnumerable<string> Cautions(IEnumerable<(string Name, Constellation Points)> scored)
    {
        if (link.Symbols < FairSymbols)
        {
            yield return Invariant(
                $"Under {FairSymbols} symbols are few for a twin, and training can fit their noise."
            );
        }

        double reach = _sent.Max(point => point.Magnitude);
        foreach ((string name, Constellation constellation) in scored)
        {
            Complex[] points = [.. constellation.ToPoints()];
            int outside = points.Count(point => point.Magnitude > NotablyFurther * reach);
            int between = points.Count(point =>
                point.Magnitude <= NotablyFurther * reach && !_sent.Any(sent => (sent - point).Magnitude < NearDistance)
            );
            if (outside > 0)
            {
                double beyond = (points.Max(point => point.Magnitude) / reach) - 1;
                yield return Invariant($"The twin extrapolates for {outside} of the {points.Length} points of {name}: ")
                    + Invariant($"they lie up to {100 * beyond:0}% further out than any that was captured, ")
                    + "where the link may compress more.";
            }

            if (between > 0)
            {
                yield return Invariant($"The twin interpolates for {between} of the {points.Length} points of {name}: ")
                    + Invariant($"the captures show the link at {_sent.Length} points, and at none near these.");
            }
        }
    }
}
