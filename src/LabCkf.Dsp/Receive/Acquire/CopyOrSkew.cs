using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>
/// Decides between two readings of a capture whose X and Y channels show the same symbols at different times: an
/// emulator lined up with the receiver, or one signal through cables of two lengths.
/// </summary>
internal static class CopyOrSkew
{
    /// <summary>−25 dB. Few emulators line up better than this.</summary>
    private const double LeastCrosstalk = 0.003;

    /// <summary>An emulator's copies are as strong as each other, within 1 dB.</summary>
    private const double LeastEqualPowerRatio = 0.8;

    /// <summary>The local oscillator is taken to have at least this part of the linewidth.</summary>
    private const double LeastShareOfLinewidth = 0.3;
    private const int WindowSymbols = 32;
    private const double Sigmas = 3.5;

    public enum Verdict
    {
        Copy,
        Skew,
        Unknown,
    }

    /// <param name="first">The earlier pair of channels, equalised alone.</param>
    /// <param name="readSecond">The same for the later pair.</param>
    public static Verdict Decide(
        Reception first,
        Func<Reception> readSecond,
        Synchronisation found,
        SignalFormat format
    )
    {
        if (first.Link?.WeakerPairShare > LeastCrosstalk)
        {
            return Verdict.Copy;
        }

        Verdict byPower = found.Doubt?.PowerRatio < LeastEqualPowerRatio ? Verdict.Skew : Verdict.Unknown;
        if (first is not { Frames: { } early, Link: { } link } || readSecond().Frames is not { } late)
        {
            return byPower;
        }

        // An emulator's later copy meets the local oscillator later. A cable's has met it at the same time.
        double delay = Math.Abs(found.CopyDelaySymbols ?? 0);
        (double lead, double doubt) = PhaseLead(early, late, found.Loop, delay);
        double ofCopy = LeastShareOfLinewidth * delay * Math.Tau * link.LinewidthHz / format.SymbolRateHz;
        return lead > Sigmas * doubt ? Verdict.Copy
            : lead + (Sigmas * doubt) < ofCopy ? Verdict.Skew
            : byPower;
    }

    /// <summary>
    /// The mean product of the two phases' difference and their common change around it, with its standard error.
    /// </summary>
    private static (double Lead, double Doubt) PhaseLead(
        IReadOnlyList<ReceivedFrame> early,
        IReadOnlyList<ReceivedFrame> late,
        SymbolLoop loop,
        double delaySymbols
    )
    {
        int reach = 1 + (int)(delaySymbols / WindowSymbols);
        List<double> products = [];
        foreach ((SymbolRange place, ReceivedFrame a, ReceivedFrame b) in loop.Frames.Zip(early, late))
        {
            Signal sent = new Signal(loop.I, loop.Q).Slice(place);
            (Complex[] first, Complex[] second) = (Carriers(a, sent), Carriers(b, sent));
            Complex[] differences = [.. second.Zip(first, (y, x) => y * Complex.Conjugate(x))];
            Complex steady = differences.Aggregate(Complex.Zero, Complex.Add);
            double Change(Complex[] carriers, int window) =>
                (carriers[window + reach] / carriers[window - reach]).Phase;

            for (int window = reach; window < first.Length - reach; window++)
            {
                products.Add(
                    (differences[window] / steady).Phase * (Change(first, window) + Change(second, window)) / 2
                );
            }
        }

        double mean = products.DefaultIfEmpty().Average();
        return (mean, Math.Sqrt(products.Sum(product => Math.Pow(product - mean, 2))) / products.Count);
    }

    private static Complex[] Carriers(ReceivedFrame frame, Signal sent) =>
        [
            .. Enumerable
                .Range(0, sent.Length / WindowSymbols)
                .Select(window => new SymbolRange(window * WindowSymbols, WindowSymbols))
                .Select(range => Correlation.Of(new Signal(frame.I, frame.Q).Slice(range), sent.Slice(range), 1)[0]),
        ];
}
