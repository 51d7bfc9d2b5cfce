using System.Numerics;
using MathNet.Numerics.Distributions;
using static System.FormattableString;

namespace LabCkf.Dsp;

/// <summary>Turns a user's record of what was sent, points at any scale or their indices, into a frame.</summary>
internal static class SentSymbols
{
    /// <summary>
    /// Of the RMS. Points printed with three decimals still meet, and no constellation of 256 is this dense by design.
    /// </summary>
    private const double Tolerance = 2e-3;

    /// <summary>With this many symbols for each point, the chance that one is never sent is under 10⁻⁴.</summary>
    private const int SymbolsToShowAPoint = 16;

    /// <summary>The different values, or null if there are more than a constellation can have.</summary>
    public static List<Complex>? Alphabet(Complex[] values)
    {
        double tolerance = 1e-6 * Math.Sqrt(values.Average(value => value.Power()));
        var alphabet = new List<Complex>();
        var seen = new HashSet<Complex>();
        foreach (Complex value in values)
        {
            if (seen.Add(value) && !alphabet.Exists(point => (point - value).Magnitude <= tolerance))
            {
                alphabet.Add(value);
            }

            if (alphabet.Count > Constellation.MaxOrder || seen.Count > 64 * Constellation.MaxOrder)
            {
                return null;
            }
        }

        return alphabet;
    }

    /// <param name="constellation">Null to take it from the points that were sent.</param>
    /// <exception cref="BadInputException">They are not the constellation's points, at its probabilities.</exception>
    public static Frame ToFrame(Complex[] sent, Constellation? constellation)
    {
        List<Complex> alphabet = Alphabet(sent)
            ?? throw new BadInputException(
                $"The sent symbols take more than {Constellation.MaxOrder} different values, so they are no "
                    + "constellation's points. Give one value for each symbol, before pulse shaping."
            );
        Frame frame = alphabet.TrueForAll(value =>
            value.Imaginary == 0 && value.Real >= 0 && double.IsInteger(value.Real)
        )
            ? FromIndices(sent, alphabet, constellation)
            : FromPoints(sent, alphabet, constellation ?? Infer(alphabet, sent.Length));
        RequireComposition(frame);
        return frame;
    }

    private static Frame FromIndices(Complex[] sent, List<Complex> alphabet, Constellation? constellation)
    {
        int order = constellation?.Order
            ?? throw new BadInputException(
                "The sent symbols are indices, which mean nothing alone. Name their constellation: "
                    + "qam, a file or a run."
            );
        (double least, double most) = (alphabet.Min(value => value.Real), alphabet.Max(value => value.Real));
        int first =
            least == 0 && most < order ? 0
            : least >= 1 && most == order ? 1
            : throw new BadInputException(
                Invariant($"The sent indices run from {least} to {most}, and a constellation of {order} points ")
                    + Invariant($"has 0 to {order - 1}, or 1 to {order}. ")
                    + (
                        most <= 1
                            ? "They look like bits: give one index for each symbol."
                            : "Name the constellation that was sent, with --order for qam."
                    )
            );
        return new Frame(constellation, sent.Select(index => (ushort)(index.Real - first)).ToArray());
    }

    // Half of a record would pass for PAM, with the other half's signal scored as noise.
    private static Constellation Infer(List<Complex> alphabet, int symbols) =>
        alphabet.TrueForAll(point => point.Imaginary == 0)
            ? throw new BadInputException(
                "The sent symbols are real numbers. Give I and Q, as complex numbers or as two columns."
            )
        : alphabet.Count >= Constellation.MinOrder && symbols >= SymbolsToShowAPoint * alphabet.Count
            ? alphabet.OrderBy(point => point.Real).ThenBy(point => point.Imaginary).ToConstellation()
        : throw new BadInputException(
            $"The {symbols} sent symbols show {alphabet.Count} points, too few of either to tell the "
                + "constellation. Name it: qam, a file or a run."
        );

    private static Frame FromPoints(Complex[] sent, List<Complex> alphabet, Constellation constellation)
    {
        Complex[] points = constellation.ToPoints();
        int Nearest(Complex value) =>
            Enumerable.Range(0, points.Length).MinBy(point => (points[point] - value).Power());

        // The outermost value is one of the points, which leaves few scales to try.
        double reach = alphabet.Max(value => value.Magnitude);
        double scale = points
            .Select(point => point.Magnitude / reach)
            .OrderDescending()
            .FirstOrDefault(scale =>
                alphabet.TrueForAll(value => (points[Nearest(scale * value)] - (scale * value)).Magnitude <= Tolerance)
            );
        if (scale == 0)
        {
            throw new BadInputException(
                $"The sent symbols show {alphabet.Count} points, which are not the {constellation.Order} of this "
                    + "constellation at any scale. Name the one that was sent, or name none to take it from the "
                    + "symbols."
            );
        }

        Dictionary<Complex, ushort> indices = sent.Distinct()
            .ToDictionary(value => value, value => (ushort)Nearest(scale * value));
        return new Frame(constellation, Array.ConvertAll(sent, value => indices[value]));
    }

    /// <summary>
    /// The rates take the constellation's entropy for the sent one, which would flatter any other shaping.
    /// </summary>
    private static void RequireComposition(Frame frame)
    {
        const double HarmlessBits = 0.002,
            Chance = 1e-9;
        int order = frame.Constellation.Order,
            symbols = frame.Symbols.Length;
        Constellation points = frame.Constellation;
        int[] counts = new int[order];
        foreach (ushort symbol in frame.Symbols.Span)
        {
            counts[symbol]++;
        }

        double entropyBits = -counts
            .Where(count => count > 0)
            .Sum(count => (double)count / symbols * Math.Log2((double)count / symbols));
        double surprisalBits = counts
            .Select((count, point) => count == 0 ? 0 : -count * Math.Log2(Math.Max(1e-30, points.ProbabilityOf(point))))
            .Sum();
        double shortfallBits = (surprisalBits / symbols) - entropyBits;
        string expected = points.Probabilities is null ? "equally likely points" : "points at the given probabilities";
        if (
            shortfallBits > HarmlessBits
            && 1 - ChiSquared.CDF(order - 1, 2 * symbols * shortfallBits * Math.Log(2)) < Chance
        )
        {
            throw new BadInputException(
                Invariant($"The sent symbols are not {order} {expected}: ")
                    + Invariant($"they use {counts.Count(count => count > 0)} and carry {entropyBits:F3} of ")
                    + Invariant($"{points.EntropyBits:F3} bit. Check the constellation and its order, and remove ")
                    + "pilots and preambles. For probabilistic shaping, name a constellation file that has "
                    + "the probabilities."
            );
        }
    }
}
