using LabCkf.Dsp;
using static System.FormattableString;
using static LabCkf.Bench.LinkAdvice;

namespace LabCkf.Bench;

/// <summary>Something that a link has and a perfect one lacks.</summary>
/// <param name="What">A phrase that can follow "The link has".</param>
/// <param name="Advice">What the receiver does about it, and what a person can do.</param>
/// <param name="NeedsFixing">It costs rate, or puts a score in doubt.</param>
internal sealed record Finding(string Name, string What, string Advice, bool NeedsFixing = false)
{
    public override string ToString() => $"The link has {What}. {Advice}";
}

/// <summary>
/// What the receiver found of its own accord, in the same words for a live bench and a saved capture.
/// </summary>
internal static class LinkFindings
{
    private const double PsPerNmPerKm = 17;

    /// <summary>In a coaxial cable, at 0.7 of the speed of light.</summary>
    private const double CableMetresPerSecond = 2.1e8;
    private const double NotableReflectionDb = -25;
    private const double NotableSpurDb = -30;
    private const double NotableEdgeGainDb = 1.5;
    private const int MostNamed = 4;
    private const double LeastSnrDb = 2;

    /// <remarks>A signal that is cut off or drowned shows all kinds of things that are not there.</remarks>
    public static IEnumerable<Finding> Of(LinkReport link, SignalFormat format) =>
        link.ExceedsBand || !(link.SnrDb > LeastSnrDb)
            ? Detection(link, format)
            :
            [
                .. Emulator(link, format),
                .. Detection(link, format),
                .. Dispersion(link, format),
                .. Reflections(link).Take(MostNamed).Select(Describe),
                .. Cables(link, format),
                .. Bandwidths(link),
                .. Spurs(link),
                .. Motion(link),
            ];

    /// <summary>Those of either polarisation, each once, strongest first.</summary>
    public static IEnumerable<Reflection> Reflections(LinkReport link)
    {
        Reflection[] all = [.. link.Each.SelectMany(one => one.Reflections).OrderByDescending(each => each.LevelDb)];
        static bool Coincide(Reflection a, Reflection b) => Math.Abs((a.DelaySeconds / b.DelaySeconds) - 1) < 0.02;
        return all.Where((each, index) => !all[..index].Any(stronger => Coincide(stronger, each)));
    }

    public static double PsPerNm(double dispersionSymbols, SignalFormat format) =>
        dispersionSymbols / (format with { DispersionPsPerNm = 1 }).DispersionSymbols;

    private static Finding Describe(Reflection reflection) =>
        new(
            "Reflection",
            Invariant($"a reflection of {reflection.LevelDb:0} dB, {Delay(reflection.DelaySeconds)} late"),
            "It is cancelled. Look for poor connectors at the ends of about "
                + $"{Short(reflection.DelaySeconds * CableMetresPerSecond / 2, "m", digits: 2)} of cable, "
                + "behind the AWG or before the scope.",
            reflection.LevelDb > NotableReflectionDb
        );

    private static string Delay(double seconds) =>
        seconds is >= 1e-9 and < 1e-7 ? Invariant($"{seconds * 1e9:0.0} ns") : Short(seconds, "s", digits: 2);

    private static IEnumerable<Finding> Emulator(LinkReport link, SignalFormat format)
    {
        if (link.CopyDelaySeconds is not { } seconds)
        {
            yield break;
        }

        string what = $"a copy of the signal on the other polarisation, {Delay(seconds)} late";
        const string LeftOut = "Only the first copy is scored, since adding them would flatter the score. ";
        yield return format.Multiplexing == Multiplexing.DelayAndAdd
            ? new("Emulator", what, "Each copy is scored on its own.")
            : new(
                "Emulator",
                what + ", as from a delay-and-add emulator",
                LeftOut
                    + (
                        link.CopyMayBeSkew
                            ? "Longer cables on Y look the same: turn the polarisation a little to tell. "
                            : ""
                    )
                    + "Give --polarisations 2 to score both.",
                NeedsFixing: true
            );
    }

    private static IEnumerable<Finding> Dispersion(LinkReport link, SignalFormat format)
    {
        if (link.DispersionLeftSymbols > Tuning.HarmlessDispersionSymbols)
        {
            double psPerNm = PsPerNm(link.DispersionSymbols, format);
            yield return new(
                "Dispersion",
                Invariant($"{psPerNm:0} ps/nm of dispersion, as much as {Math.Abs(psPerNm) / PsPerNmPerKm:0} km of ")
                    + "standard fibre",
                format.DispersionPsPerNm == 0
                    ? "It is undone."
                    : Invariant($"{PsPerNm(link.DispersionLeftSymbols, format):0} ps/nm of dispersion is left by the ")
                        + Invariant($"stated {format.DispersionPsPerNm:0} ps/nm, and is undone too.")
            );
        }
    }

    private static IEnumerable<Finding> Detection(LinkReport link, SignalFormat format)
    {
        string offset = Short(Math.Abs(link.FrequencyOffsetHz), "Hz");
        if (link.ExceedsBand)
        {
            yield return new(
                "Scope's band",
                $"lasers {offset} apart, which puts a part of the signal outside the scope's band",
                "Tune them closer, or raise the scope's rate.",
                NeedsFixing: true
            );
        }

        if (link.SignalShares.Count == 1)
        {
            bool overlaps = Math.Abs(link.FrequencyOffsetHz) < format.SymbolRateHz / 2;
            yield return new(
                "Heterodyne",
                $"a heterodyne receiver, with an IF of {offset}",
                overlaps
                    ? $"Under {Short(format.LeastSampleRateHz / 2, "Hz")} the signal overlaps its own mirror image, "
                        + "which costs rate. Tune the lasers farther apart, or give both I and Q."
                    : "One channel then gives both I and Q.",
                overlaps
            );
        }
    }

    private static IEnumerable<Finding> Cables(LinkReport link, SignalFormat format)
    {
        if (link.PairSkewSeconds is { } seconds && Math.Abs(seconds) * format.SymbolRateHz > 1)
        {
            yield return new(
                "Skew, X to Y",
                $"the scope's Y channels {Short(Math.Abs(seconds), "s")} "
                    + $"{(seconds > 0 ? "later" : "earlier")} than its X",
                "That is corrected, but it is safer to match the cables."
            );
        }
    }

    private static IEnumerable<Finding> Bandwidths(LinkReport link) =>
        IqErrors(link)
            .Where(each => Math.Abs(each.Error.EdgeGainDb) > NotableEdgeGainDb)
            .Select(each => new Finding(
                $"Bandwidth, {each.Place}",
                Invariant(
                    $"less bandwidth in {(each.Error.EdgeGainDb < 0 ? "Q than in I" : "I than in Q")} ({each.Place}), "
                ) + Invariant($"by {Math.Abs(each.Error.EdgeGainDb):0.0} dB near the band's edge"),
                "It is equalised, which raises the noise. Compare the two cables and amplifiers.",
                NeedsFixing: true
            ));

    private static IEnumerable<Finding> Spurs(LinkReport link)
    {
        if (link.ConverterImageDb is { } imageDb)
        {
            yield return new(
                "Images",
                Invariant($"images of {imageDb:0} dB, from unequal gains among the scope's interleaved converters"),
                "The gains are made equal. Let the scope warm up, and run its own calibration.",
                imageDb > NotableSpurDb
            );
        }

        if (link.Spurs.Count > 0)
        {
            IEnumerable<string> tones = link
                .Spurs.Take(MostNamed)
                .Select(spur => Invariant($"{spur.LevelDb:0} dB at {Short(spur.FrequencyHz, "Hz", digits: 4)}"));
            yield return new(
                "Spurs",
                $"spurs from the scope's interleaved converters: {string.Join(", ", tones)}",
                "They are cancelled. Let the scope warm up, and run its own calibration.",
                link.Spurs[0].LevelDb > NotableSpurDb
            );
        }
    }

    private static IEnumerable<Finding> Motion(LinkReport link)
    {
        if (link.ClockWanderSeconds > 0)
        {
            yield return new(
                "Jitter",
                $"a clock that wanders by {Short(link.ClockWanderSeconds, "s", digits: 2)} within a capture",
                "It is followed. One 10 MHz reference for the AWG and the scope may steady it."
            );
        }

        if (link.FrequencyWanderHz > 0)
        {
            yield return new(
                "Laser wander",
                $"lasers whose offset wanders by {Short(link.FrequencyWanderHz, "Hz", digits: 2)} within a capture",
                "It is not counted as linewidth, and is left to the phase recovery. "
                    + "Switch off any dither in the lasers."
            );
        }

        if (link.PolarisationRadPerSecond > 0)
        {
            yield return new(
                "Polarisation drift",
                $"a polarisation that turns at {Short(link.PolarisationRadPerSecond, "rad/s", digits: 2)} "
                    + "on the Poincaré sphere",
                "It is followed."
            );
        }
    }
}
