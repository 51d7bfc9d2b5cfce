using System.Globalization;
using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Dsp;
using LabCkf.Files;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>
/// A saved capture of an exported waveform, through the receiver and the phase recovery that a live bench uses.
/// </summary>
internal static class CaptureRecording
{
    public static Recording Load(string target, string[] files, RecordedChoices choices, CancellationToken cancellation)
    {
        var waveform = WaveformFile.Load(target);
        WaveformReference reference = waveform.Reference;
        if (reference.HasPilots == true && choices is not { WindowSymbols: null, PilotSpacing: null })
        {
            throw new BadInputException(
                "The waveform holds its own pilots, so --window and --pilot-spacing have no effect. Leave them out."
            );
        }

        SignalFormat format = (
            reference.Signal with
            {
                DispersionPsPerNm = choices.DispersionPsPerNm ?? reference.Signal.DispersionPsPerNm,
                Multiplexing = MultiplexingOf(reference, choices),
            }
        ).Format;
        format.Validate();
        SavedTrace[] traces = Pick([.. files.SelectMany(ScopeFile.Load)], choices.ScopeChannels);
        Capture[] captures = SavedCapture.Join(traces, choices.SampleRateHz);

        // The receiver needs the symbols, and none of the samples that were played.
        Upload Played(WaveformFile each) =>
            new(format, each.Loop, [], [], 0, 0) { Coupling = reference.Signal.Coupling };
        WaveformFile? onY = format.Lanes == 2 ? waveform.Y : null;
        Upload sent = Played(waveform) with { Y = onY is null ? null : Played(onY) };
        var reading = CaptureReading.Of(captures, sent, BenchDsp.Of(reference.Signal).Receiver, cancellation);
        int window = choices.WindowSymbols ?? reference.WindowSymbols;
        ICarrierRecovery recovery = reference.Recovery(window, choices.PilotSpacing);
        Frame[] runs = [.. waveform.Runs, .. onY?.Runs ?? []];
        ReceivedFrame[] Recovered(ReceivedFrame[] ofOneLoop)
        {
            cancellation.ThrowIfCancellationRequested();
            return InTurns(recovery.RecoverUpload(sent, runs, ofOneLoop, isTest: true), format.Lanes);
        }

        ReceivedFrame[] received =
        [
            .. reading.Received.Chunk(reading.Received.Count / reading.Links.Count).SelectMany(Recovered),
        ];

        double? Mean(Func<LinkReport, double> figure) => BenchHost.Finite(reading.Links.Average(figure));
        var findings = new JsonObject
        {
            ["waveform"] = Path.GetFullPath(waveform.Path),
            ["capture"] = new JsonArray([.. files.Select(file => (JsonNode)Path.GetFullPath(file))]),
            ["channels"] = new JsonArray([.. traces.Select(trace => (JsonNode)trace.Name)]),
            ["sample_rate_hz"] = 1 / captures[0].SampleIntervalSeconds,
            ["loops"] = reading.Links.Count,
            ["window"] = window,
            ["dispersion_ps_per_nm"] = format.DispersionPsPerNm,
            ["dispersion_left_ps_per_nm"] = Mean(link => LinkFindings.PsPerNm(link.DispersionLeftSymbols, format)),
            ["snr_db"] = Mean(link => link.SnrDb),
            ["frequency_offset_hz"] = Mean(link => link.FrequencyOffsetHz),
            ["clock_offset_ppm"] = Mean(link => link.ClockOffsetPpm),
            ["linewidth_hz"] = Mean(link => link.LinewidthHz),
            ["mirrored"] = reading.Links[0].IsMirrored,
            ["scope_clipped_fraction"] = reading.ClippedFraction,
        }.WithFindings(reading.Links[0], format);
        return new Recording(
            Spelling.Printable(reference.Name),
            InTurns(runs, format.Lanes),
            received,
            $"the capture {Path.GetFileName(files[0])}, "
                + (reference.HasPilots == true ? "recovery by pilots" : Invariant($"window {window}")),
            findings,
            [
                .. SavedCapture.Notes(traces, choices.SampleRateHz),
                .. Notes(reading, format, waveform.Runs[0].Constellation),
            ]
        )
        {
            Lanes = format.Lanes,
        };
    }

    /// <summary>Two polarisations of one waveform can only be an emulator's.</summary>
    private static Multiplexing? MultiplexingOf(WaveformReference reference, RecordedChoices choices) =>
        choices.Polarisations switch
        {
            1 => null,
            2 => reference.Signal.Multiplexing ?? Multiplexing.DelayAndAdd,
            _ => reference.Signal.Multiplexing,
        };

    /// <summary>From all of X's and then all of Y's, to one of each in turn.</summary>
    private static T[] InTurns<T>(T[] items, int lanes) =>
        [.. items.Index().OrderBy(each => each.Index % (items.Length / lanes)).Select(each => each.Item)];

    private static SavedTrace[] Pick(SavedTrace[] traces, string? numbers) =>
        numbers is null
            ? traces
            :
            [
                .. numbers
                    .Split(',')
                    .Select(text =>
                        int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out int number)
                        && number >= 1
                        && number <= traces.Length
                            ? traces[number - 1]
                            : throw new BadInputException(
                                $"--scope-channels cannot be '{numbers}'. Give one, two or four of these numbers, "
                                    + $"with commas between them: {SavedCapture.List(traces)}."
                            )
                    ),
            ];

    private static IEnumerable<ChannelEvent> Notes(CaptureReading reading, SignalFormat format, Constellation sent)
    {
        LinkReport first = reading.Links[0];
        string Hertz(double value) =>
            Math.Abs(value) < 1e-7 * format.SymbolRateHz
                ? "too small to measure"
                : LinkAdvice.Short(value, "Hz", digits: 2);
        yield return new(
            EventKind.Note,
            Invariant($"{reading.Links.Count} loop(s) of the waveform. SNR ")
                + $"{LinkAdvice.DescribeSnr(reading.Links)}, frequency offset "
                + Invariant($"{Hertz(first.FrequencyOffsetHz)}, linewidth ")
                + Invariant($"{Hertz(reading.Links.Average(link => link.LinewidthHz))}.")
        );
        if (reading.Received[0].LostMeanOf(sent))
        {
            yield return new(EventKind.Warning, LinkAdvice.LostMean(sent));
        }

        foreach (Finding finding in LinkFindings.Of(first, format))
        {
            yield return new(finding.NeedsFixing ? EventKind.Warning : EventKind.Note, finding.ToString());
        }

        foreach (string skew in LinkAdvice.NotableSkews(first, format))
        {
            yield return new(EventKind.Note, skew);
        }

        if (first.IsMirrored)
        {
            yield return new(EventKind.Note, "I and Q are swapped, or one is inverted. That is corrected at no cost.");
        }

        if (first.DispersionReversed)
        {
            yield return new(EventKind.Note, "The dispersion fits with the opposite sign, which was used.");
        }

        if (reading.ClippedFraction > BenchChannel.NotableClippedFraction)
        {
            yield return new(
                EventKind.Warning,
                Invariant($"The scope clipped {100 * reading.ClippedFraction:0.00}% of its samples, which costs ")
                    + "rate. Widen its range."
            );
        }
    }
}
