using LabCkf.Dsp;
using static System.FormattableString;

namespace LabCkf.Bench;

/// <summary>A capture of QAM in plain words: what was found, and what is worth fixing.</summary>
internal static class LinkAdvice
{
    private const string Transmitter = "transmitter";
    private const string TransmitterY = "transmitter Y";
    private const double NotableSkewSymbols = 0.2;
    private const string Immeasurable = "too small to measure";

    public static IEnumerable<(string Name, string Value)> Findings(
        BenchSettings bench,
        Measurement probe,
        double rangeVolts,
        double? powerDbm
    )
    {
        if (powerDbm is { } dbm)
        {
            yield return ("Received power", dbm > -200 ? Invariant($"{dbm:0.00} dBm") : "none");
        }

        yield return (
            "Level",
            string.Join(
                ", ",
                bench.Scope.Channels.Zip(probe.Reception.Levels, (channel, level) =>
                    Invariant($"CH{channel} {Short(level.RmsVolts, "V")}")
                )
            ) + $" RMS on a screen of {Short(rangeVolts, "V")}"
        );
        yield return (
            "Clipping",
            Invariant($"{100 * probe.Upload.ClippedFraction:0.000}% of samples at the DAC, ")
                + Invariant($"{100 * probe.Capture.ClippedFraction:0.000}% at the scope")
        );
        if (probe.Reception.Link is not { } link)
        {
            yield break;
        }

        double leastHz = 1e-7 * bench.Signal.SymbolRateBaud;
        yield return ("SNR", DescribeSnr([link]));
        yield return (
            "Frequency offset",
            Math.Abs(link.FrequencyOffsetHz) < leastHz ? Immeasurable : Short(link.FrequencyOffsetHz, "Hz")
        );
        yield return ("Clock offset", Invariant($"{Math.Round(link.ClockOffsetPpm, 1) + 0.0:0.0} ppm"));
        yield return (
            "Linewidth",
            link.LinewidthHz < leastHz
                ? Immeasurable
                : $"{Short(link.LinewidthHz, "Hz", digits: 2)}, both lasers together"
        );
        foreach ((string place, IqError error) in IqErrors(link))
        {
            yield return (
                $"Skew, {place}",
                Invariant($"{Skew(bench, error)} (Q late), with Q ")
                    + Invariant($"{Math.Round(error.GainDb, 2) + 0.0:+0.00;-0.00} dB and ")
                    + Invariant($"{Math.Round(error.PhaseDegrees, 1) + 0.0:+0.0;-0.0} degrees off")
            );
        }

        foreach (Finding finding in LinkFindings.Of(link, bench.Signal.Format))
        {
            yield return (finding.Name, finding.What);
        }

        if (link.SignalShares.Count == 4)
        {
            yield return (
                "Polarisation",
                Invariant($"{100 * (link.SignalShares[0] + link.SignalShares[1]):0}% of the ")
                    + (link.Polarisations.Count == 2 ? "sent X arrives in X" : "signal in X")
            );
        }

        if (link.Mirrored.Count > 0)
        {
            yield return (
                "Cables",
                link.IsMirrored ? "I and Q are swapped, or one is inverted" : "I and Q are the right way round"
            );
        }
    }

    /// <summary>The mean over some captures, and that of each polarisation if there are two.</summary>
    public static string DescribeSnr(IReadOnlyList<LinkReport> links)
    {
        double Of(Polarisation polarisation) => links.Average(link => link.Polarisations[(int)polarisation].SnrDb);
        return Invariant($"{links.Average(link => link.SnrDb):0.0} dB after the equaliser")
            + (
                links[0].Polarisations.Count == 2
                    ? Invariant($" (X {Of(Polarisation.X):0.0}, Y {Of(Polarisation.Y):0.0})")
                    : ""
            );
    }

    /// <summary>Most urgent first. Empty when nothing is worth the trouble.</summary>
    public static IEnumerable<string> Fixes(BenchSettings bench, Measurement probe, double rangeVolts, int order)
    {
        if (probe.Reception.Rejection is { } rejection)
        {
            yield return rejection.Message;
        }

        foreach (
            string fix in LevelFixes(bench, probe, rangeVolts)
                .Concat(probe.Reception.Link is { } link ? LinkFixes(bench, link, order) : [])
        )
        {
            yield return fix;
        }
    }

    /// <summary>For a saved capture, which has no table of findings.</summary>
    public static IEnumerable<string> NotableSkews(LinkReport link, SignalFormat format) =>
        IqErrors(link)
            .Where(each => Math.Abs(each.Error.SkewSeconds) * format.SymbolRateHz > NotableSkewSymbols)
            .Select(each =>
                $"Q is {Short(Math.Abs(each.Error.SkewSeconds), "s")} "
                + (each.Error.SkewSeconds > 0 ? "later " : "earlier ")
                + $"than I ({each.Place}). That is corrected."
            );

    public static string DescribeCoupling(BenchSettings bench, Coupling coupling) =>
        (coupling == Coupling.Ac ? "AC" : "DC")
        + (bench.Signal.Coupling is null ? ", measured" : ", as the bench file says")
        + (coupling == Coupling.Ac ? "; training holds the mean at zero" : "; a constellation's mean arrives");

    public static string LostMean(Constellation constellation) =>
        Invariant($"The constellation's mean, at {constellation.MeanDb():0} dB, does not arrive, ")
        + "as behind an AC-coupled transmitter. The points are scored as they arrive, without it. "
        + "Train with --zero-mean for such a link.";

    /// <summary>Three digits are as many as one capture can tell.</summary>
    public static string Short(double value, string unit, int digits = 3)
    {
        double step = double.IsNormal(value) ? Math.Pow(10, Math.Floor(Math.Log10(Math.Abs(value))) + 1 - digits) : 1;
        return Si.Format((Math.Round(value / step) * step) + 0.0, unit);
    }

    private static IEnumerable<string> LevelFixes(BenchSettings bench, Measurement probe, double rangeVolts)
    {
        IReadOnlyList<ChannelLevel> levels = probe.Reception.Levels;
        double suitedVolts = Converters.RangeFor(levels);
        if (probe.Capture.ClippedFraction > BenchChannel.NotableClippedFraction)
        {
            yield return bench.Scope.RangeVolts is null
                ? "The scope clips on its widest range. Attenuate the signal."
                : "The scope clips. Raise 'scope.range_v', or leave it out to have it fitted.";
        }
        else if (suitedVolts < rangeVolts / 3 && probe.Reception.Rejection?.Kind != RejectionKind.NoLight)
        {
            yield return bench.Scope.RangeVolts is null
                ? "The signal is small even for the scope's finest range. Give the receiver more light or more gain."
                : "The signal fills little of the scope's screen. "
                    + Invariant($"Set 'scope.range_v' to {suitedVolts}, or leave it out to have it fitted.");
        }

        if (probe.Upload.ClippedFraction > BenchChannel.NotableClippedFraction)
        {
            yield return "The DAC clips. Raise 'signal.headroom_db'; 12 suits shaped constellations.";
        }

        for (int n = 0; n < levels.Count; n++)
        {
            if (levels.Count > 1 && levels[n].RmsVolts < levels[n ^ 1].RmsVolts / 4)
            {
                yield return Invariant(
                    $"CH{bench.Scope.Channels[n]} is much weaker than CH{bench.Scope.Channels[n ^ 1]}. "
                ) + "Check its cable, and 'channels' in [awg] and [scope].";
            }
            else if (Math.Abs(levels[n].MeanVolts) > 2 * levels[n].RmsVolts && probe.Reception.Accepted)
            {
                yield return Invariant(
                    $"CH{bench.Scope.Channels[n]} sits at {Short(levels[n].MeanVolts, "V")}, which wastes "
                ) + "the scope's range. Balance the receiver or add a DC block.";
            }
        }
    }

    private static IEnumerable<string> LinkFixes(BenchSettings bench, LinkReport link, int order)
    {
        double baud = bench.Signal.SymbolRateBaud;
        foreach (Finding finding in LinkFindings.Of(link, bench.Signal.Format).Where(each => each.NeedsFixing))
        {
            yield return finding.ToString();
        }

        if (
            link.Mirrored.Count > 0
            && Math.Abs(link.FrequencyOffsetHz) > 0.7 * SignalFormat.MaxOffsetPerSymbolRate * baud
        )
        {
            yield return $"The lasers are {Short(Math.Abs(link.FrequencyOffsetHz), "Hz")} apart. That is followed, but "
                + "it takes as much more of the receiver's band. Tune them closer.";
        }

        if (Math.Abs(link.ClockOffsetPpm) > 30)
        {
            yield return "The AWG's and the scope's clocks are far apart. Give them one 10 MHz reference.";
        }

        if (link.LinewidthHz > 3e-5 * baud)
        {
            yield return "The phase noise is strong for this symbol rate. "
                + "Use narrower lasers, a higher symbol rate or a shorter --window.";
        }

        foreach ((string place, IqError error) in IqErrors(link))
        {
            if (Math.Abs(error.SkewSeconds) * baud > NotableSkewSymbols)
            {
                (string key, double statedPs) =
                    place == TransmitterY
                        ? ("transmitter_skew_y_ps", bench.Signal.Format.TransmitterSkewYSeconds * 1e12)
                        : ("transmitter_skew_ps", bench.Signal.TransmitterSkewPs);
                yield return place.StartsWith(Transmitter, StringComparison.Ordinal)
                    ? Invariant($"I and Q reach the modulator {Skew(bench, error)} apart. Set ")
                        + Invariant($"'signal.{key}' to {statedPs + (error.SkewSeconds * 1e12):0.0}.")
                    : $"I and Q are {Skew(bench, error).TrimStart('-')} apart ({place}). "
                        + "That is corrected, but it is safer to match the cables or deskew the scope's channels.";
            }

            if (Math.Abs(error.GainDb) > 1.5 || Math.Abs(error.PhaseDegrees) > 8)
            {
                yield return $"I and Q are unequal or not at right angles ({place}). "
                    + "Check the gains, the connectors and the modulator's quadrature bias.";
            }
        }

        double leakDb = link.Each.Max(one => one.CarrierLeakDb);
        if (link.EndsToldApart && leakDb > -20)
        {
            yield return Invariant($"The carrier leaks through at {leakDb:0} dB. ")
                + "Bias the modulator's I and Q arms at their nulls.";
        }

        if (link.IsMirrored)
        {
            yield return "I and Q are swapped, or one is inverted. "
                + "That is corrected at no cost; swapping 'scope.channels' removes this note.";
        }

        if (link.DispersionLeftSymbols > Tuning.HarmlessDispersionSymbols)
        {
            yield return "Dispersion is left for the receiver to search for, at the start of each run. "
                + "To save that, set 'signal.dispersion_ps_per_nm' to "
                + Invariant($"{LinkFindings.PsPerNm(link.DispersionSymbols, bench.Signal.Format):0}.");
        }
        else if (link.DispersionReversed)
        {
            yield return "The dispersion fits with the opposite sign, which was used. "
                + "Change the sign of 'signal.dispersion_ps_per_nm', or swap 'awg.channels'.";
        }

        double bits = Math.Log2(order),
            qamBits = AwgnQuadrature.Mi(Qam.Create(order), link.SnrDb);
        if (qamBits > bits - 0.02)
        {
            yield return Invariant(
                $"At {link.SnrDb:0} dB, {order}-QAM is all but error-free, so training has little to gain. "
            ) + "Attenuate the signal or raise --order.";
        }
        else if (qamBits < 0.55 * bits)
        {
            yield return Invariant(
                $"{link.SnrDb:0} dB is little for {order} points, and the phase search will often fail. "
            ) + "Raise the SNR or lower --order.";
        }
    }

    public static IEnumerable<(string Place, IqError Error)> IqErrors(LinkReport link)
    {
        string end = link.EndsToldApart ? "receiver" : "both ends";
        for (int pair = 0; pair < link.ReceiverIq.Count; pair++)
        {
            LinkReport strongest = link.Each.MaxBy(one => one.SignalShares[2 * pair])!;
            if (strongest.ReceiverIq[pair] is { } error)
            {
                yield return (link.ReceiverIq.Count == 1 ? end : $"{end} {(Polarisation)pair}", error);
            }
        }

        // An emulator's two polarisations come from one modulator.
        bool hasTwo = link.Polarisations.Count == 2 && link.CopyDelaySeconds is null;
        if (link.EndsToldApart)
        {
            yield return (hasTwo ? $"{Transmitter} X" : Transmitter, link.TransmitterIq);
        }

        if (link.EndsToldApart && hasTwo)
        {
            yield return (TransmitterY, link.Polarisations[1].TransmitterIq);
        }
    }

    private static string Skew(BenchSettings bench, IqError error) =>
        bench.Signal.SymbolRateBaud >= 1e9
            ? Invariant($"{Math.Round(error.SkewSeconds * 1e12, 1) + 0.0:0.0} ps")
            : Invariant($"{Math.Round(error.SkewSeconds * 1e9, 2) + 0.0:0.00} ns");
}
