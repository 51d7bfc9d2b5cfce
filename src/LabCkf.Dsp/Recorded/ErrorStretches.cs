using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace LabCkf.Dsp;

/// <summary>Finds stretches of a record whose errors are unlike the rest: far larger, or next to none.</summary>
/// <remarks>
/// The Gaussian receiver takes one variance for a run, so a few symbols of another kind cost far more than their share.
/// A stretch's evidence is the log-likelihood ratio of its errors, for an unusual noise against the usual one.
/// </remarks>
internal sealed class ErrorStretches
{
    private const int BlockSymbols = 32;
    private const double LoudRatio = 3;
    private const double QuietRatio = 0.1;

    /// <summary>Gaussian noise reaches this less than once in 10⁶ records of the greatest length.</summary>
    private const double Significant = 30;

    /// <summary>Of the error's energy. Less moves a rate by about 0.05 bit at most.</summary>
    private const double NotableShare = 0.04;

    private readonly double[] _errors;
    private readonly double _usualError;
    private readonly double[] _loudEvidence;
    private readonly double[] _quietEvidence;

    /// <param name="errors">|y − x|² of each symbol, with the carrier followed.</param>
    public ErrorStretches(double[] errors)
    {
        _errors = errors;
        _usualError = errors.Chunk(BlockSymbols).Select(block => block.Average()).Median();
        _loudEvidence = Evidence(LoudRatio, _usualError);

        // Where bursts are common they raise most blocks, but not the median symbol.
        _quietEvidence = Evidence(QuietRatio, errors.Median() / Math.Log(2));
    }

    /// <summary>The symbols at each end that are unlike the rest, and unlike anything in between.</summary>
    public (int Start, int End) OddEnds()
    {
        (int Start, int End) loud = OddEnds(_loudEvidence);
        (int Start, int End) quiet = OddEnds(_quietEvidence);
        return (Math.Max(loud.Start, quiet.Start), Math.Max(loud.End, quiet.End));
    }

    /// <param name="firstNumber">The place of the first symbol in the user's record, counted from 1.</param>
    public IEnumerable<string> Warnings(int firstNumber)
    {
        string Name(SymbolRange range) =>
            Invariant($"Symbols {firstNumber + range.Start} to {firstNumber + range.End - 1}");

        (SymbolRange quiet, double quietEvidence) = Strongest(_quietEvidence);
        if (quietEvidence > Significant)
        {
            yield return $"{Name(quiet)} have next to no noise, which flatters the rate. "
                + "If known symbols or decisions were put in their place, cut them out.";
        }

        double energy = _errors.Sum();
        (SymbolRange loud, double loudEvidence) = Strongest(_loudEvidence);
        double burstShare = _errors[loud.Start..loud.End].Sum(error => error - _usualError) / energy;
        double[] outliers = Array.FindAll(_errors, error => error > Significant * _usualError);
        double outlierShare = outliers.Sum() / energy;
        const string Remedy = "They are scored as they are. Cut them out, unless the link itself does that.";
        if (loudEvidence > Significant && burstShare > NotableShare && 2 * burstShare > outlierShare)
        {
            yield return Invariant($"{Name(loud)} are far off, and hold {100 * burstShare:0}% of the error. {Remedy}");
        }
        else if (outlierShare > NotableShare)
        {
            yield return Invariant($"{outliers.Length} scattered symbols are far off, ")
                + Invariant($"and hold {100 * outlierShare:0}% of the error. {Remedy}");
        }
    }

    private static (int Start, int End) OddEnds(double[] evidence)
    {
        (int start, double startEvidence) = StrongestOpening(evidence.Take(evidence.Length / 2));
        (int end, double endEvidence) = StrongestOpening(Enumerable.Reverse(evidence).Take(evidence.Length / 2));

        // Bursts that come in the middle too are the link's own, and to leave some out would flatter it.
        double bar = Math.Max(Significant, 2 * Strongest(evidence.AsSpan(start..^end)).Evidence);
        int longest = evidence.Length / 4;
        return (startEvidence > bar && start <= longest ? start : 0, endEvidence > bar && end <= longest ? end : 0);
    }

    private static (int Length, double Evidence) StrongestOpening(IEnumerable<double> evidence)
    {
        (int Length, double Evidence) best = (0, 0);
        double sum = 0;
        foreach ((int index, double each) in evidence.Index())
        {
            sum += each;
            best = sum > best.Evidence ? (index + 1, sum) : best;

            // A few dozen usual symbols end it, so that a later burst is not taken for a part of the opening.
            if (sum < best.Evidence - (Significant / 2))
            {
                break;
            }
        }

        return best;
    }

    /// <summary>The stretch with the greatest sum, by Kadane's method.</summary>
    private static (SymbolRange Range, double Evidence) Strongest(ReadOnlySpan<double> evidence)
    {
        (SymbolRange Range, double Evidence) best = default;
        (int start, double sum) = (0, 0);
        for (int n = 0; n < evidence.Length; n++)
        {
            (start, sum) = sum > 0 ? (start, sum + evidence[n]) : (n, evidence[n]);
            best = sum > best.Evidence ? (new SymbolRange(start, n + 1 - start), sum) : best;
        }

        return best;
    }

    // One wild symbol counts no more than an outlier, or it would outweigh hundreds of its neighbours.
    private double[] Evidence(double ratio, double usualError) => Array.ConvertAll(_errors, error =>
        {
            double size = Math.Min(Significant, error / (usualError + 1e-30));
            return (size * (1 - (1 / ratio))) - Math.Log(ratio);
        });
}
