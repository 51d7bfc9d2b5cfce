using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>A late repeat of the signal, as a cable with a poor connector at each end makes.</summary>
/// <param name="LevelDb">Against the signal, in the cable that has the most of it.</param>
internal readonly record struct Reflection(double DelaySeconds, double LevelDb)
{
    private const double LeastLevel = 0.018;

    /// <summary>Anything nearer cannot be told from the shape of the link's band.</summary>
    private const int LeastDelaySymbols = 8;
    private const int PulseHalfSpan = 4;
    private const int StepsPerSymbol = 8;

    /// <summary>Reads the reflections off the taps that cancel them, strongest first.</summary>
    public static Reflection[] Find(Pass pass, double errorPower)
    {
        EchoTaps[] all = [.. WithinSpan(pass), .. pass.Echoes];
        ILookup<int?, EchoTaps> byCable = all.ToLookup(each => each.Cable);
        double LevelAt(double delay)
        {
            Complex common = Smoothed(byCable[null], delay);
            return byCable.Max(cable => (common + (cable.Key is null ? 0 : Smoothed(cable, delay))).Magnitude);
        }

        double least = Math.Max(LeastLevel, 8 * Math.Sqrt(errorPower / Equaliser.Training(pass.Clean).Length));

        // The equaliser's own taps are noisier than those that were picked to cancel a reflection.
        IEnumerable<(double Delay, double Level)> peaks = all.SelectMany(each =>
                each.Taps.Index().Where(tap => tap.Item.Magnitude > least / 4).Select(tap => LagOf(each, tap.Index))
            )
            .Where(lag => lag >= LeastDelaySymbols)
            .Distinct()
            .Where(lag => LevelAt(lag) >= Math.Max(LevelAt(lag - 1), LevelAt(lag + 1)))
            .Select(lag =>
                Enumerable
                    .Range(-StepsPerSymbol, (2 * StepsPerSymbol) + 1)
                    .Select(step => lag + ((double)step / StepsPerSymbol))
                    .MaxBy(LevelAt)
            )
            .Select(delay => (Delay: delay, Level: LevelAt(delay)))
            .Where(peak => peak.Level > (peak.Delay < pass.Equaliser.Taps / 2 ? 2 * least : least))
            .OrderByDescending(peak => peak.Level);

        // Cancelling two reflections, or one twice, takes a tap of their product at the sum of their delays.
        List<(double Delay, double Level)> seen = [];
        List<Reflection> found = [];
        foreach ((double delay, double level) in peaks)
        {
            bool IsProduct((double Delay, double Level) a) =>
                seen.Exists(b => Math.Abs(a.Delay + b.Delay - delay) < 2 && level < 3 * a.Level * b.Level);
            if (!seen.Exists(IsProduct) && !seen.Exists(other => Math.Abs(other.Delay - delay) < PulseHalfSpan))
            {
                found.Add(new(delay / pass.Equaliser.Capture.Format.SymbolRateHz, 20 * Math.Log10(level)));
            }

            seen.Add((delay, level));
        }

        return [.. found];
    }

    /// <summary>The equaliser and the transmitter's correction cancel the near ones.</summary>
    private static EchoTaps[] WithinSpan(Pass pass)
    {
        Equaliser equaliser = pass.Equaliser;
        int channels = equaliser.Capture.Channels.Length;
        Complex MainTap(int channel)
        {
            Complex onTime = Smoothed([new(null, 0, equaliser.Filters[channel])], 0);
            bool hasHalfway = equaliser.Capture.Halfway.Length > 0;
            return onTime + (hasHalfway ? Smoothed([new(null, 0, equaliser.Filters[channels + channel])], 0.5) : 0);
        }

        int strongest = Enumerable.Range(0, channels).MaxBy(channel => MainTap(channel).Magnitude);
        Complex main = MainTap(strongest);
        return
        [
            new(null, 0, [.. equaliser.Filters[strongest].Select(tap => tap / main)]),
            new(0, 0, [.. pass.Transmitter.Image.Select(tap => -tap)]),
            new(1, 0, pass.Transmitter.Image),
        ];
    }

    private static int LagOf(EchoTaps filter, int tap) => filter.Lag + (filter.Taps.Length / 2) - tap;

    /// <summary>
    /// The taps at any delay, seen through a Hann window on the band, which hides what its edges need.
    /// </summary>
    private static Complex Smoothed(IEnumerable<EchoTaps> filters, double delay)
    {
        Complex sum = 0;
        foreach (EchoTaps filter in filters)
        {
            for (int tap = 0; tap < filter.Taps.Length; tap++)
            {
                // The small shift avoids 0/0.
                double time = delay - LagOf(filter, tap) + 1e-6;
                sum +=
                    Math.Abs(time) > PulseHalfSpan
                        ? 0
                        : filter.Taps[tap] * double.SinPi(time) / (Math.PI * time * (1 - (time * time)));
            }
        }

        return sum;
    }
}
