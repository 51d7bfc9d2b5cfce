using System.Text.Json.Nodes;
using LabCkf.Bench;
using LabCkf.Dsp;
using LabCkf.Files;
using LabCkf.Runs;
using static System.FormattableString;

namespace LabCkf.Wiring;

/// <summary>
/// A saved capture of known symbols, through the receiver and the phase recovery that a live bench uses.
/// </summary>
internal static class CaptureRecording
{
    /// <param name="target">An exported waveform.</param>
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
        var saved = ScopeFiles.Load(files, choices);

        // The receiver needs the symbols, and none of the samples that were played.
        Upload Played(WaveformFile each) =>
            new(format, each.Loop, [], [], 0, 0) { Coupling = reference.Signal.Coupling };
        WaveformFile? onY = format.Lanes == 2 ? waveform.Y : null;
        var known = new KnownSignal(
            Spelling.Printable(reference.Name),
            Played(waveform) with
            {
                Y = onY is null ? null : Played(onY),
            },
            [.. waveform.Runs, .. onY?.Runs ?? []],
            BenchDsp.Of(reference.Signal).Receiver,
            reference.Recovery(choices.WindowSymbols, choices.PilotSpacing)
        )
        {
            Origin = new() { ["waveform"] = Path.GetFullPath(waveform.Path) },
        };
        return Read(known, saved, cancellation);
    }

    public static Recording Read(KnownSignal known, ScopeFiles saved, CancellationToken cancellation)
    {
        (string name, Upload sent, Frame[] runs, IReceiver receiver, RecoveryChoice choice) = known;
        ICarrierRecovery recovery = choice.Create();
        (string[] files, SavedTrace[] traces, IReadOnlyList<Capture> captures, _) = saved;
        SignalFormat format = sent.Format;
        var reading = CaptureReading.Of(captures, sent, receiver, cancellation);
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
            ["capture"] = new JsonArray([.. files.Select(file => (JsonNode)Path.GetFullPath(file))]),
            ["channels"] = new JsonArray([.. traces.Select(trace => (JsonNode)trace.Name)]),
            ["sample_rate_hz"] = 1 / captures[0].SampleIntervalSeconds,
            ["loops"] = reading.Links.Count,
            ["window"] = choice.Settings.WindowSymbols,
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
            name,
            InTurns(runs, format.Lanes),
            received,
            $"the capture {Path.GetFileName(files[0])}, {choice.Kind.Describe(choice.Settings)}",
            known.Origin.With(findings),
            [
                .. SavedCapture.Notes(traces, saved.StatedRateHz),
                .. Notes(reading, format, runs[0].Constellation, isOurs: sent.Loop.Repetition is null),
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

    private static IEnumerable<ChannelEvent> Notes(
        CaptureReading reading,
        SignalFormat format,
        Constellation sent,
        bool isOurs
    )
    {
        LinkReport first = reading.Links[0];
        string Hertz(double value) =>
            Math.Abs(value) < 1e-7 * format.SymbolRateHz
                ? "too small to measure"
                : LinkAdvice.Short(value, "Hz", digits: 2);
        yield return new(
            EventKind.Note,
            Invariant($"{reading.Links.Count} {(isOurs ? "loop(s) of the waveform" : "part(s) of the capture")}. SNR ")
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
