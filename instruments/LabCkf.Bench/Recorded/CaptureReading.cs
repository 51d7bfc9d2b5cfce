using LabCkf.Dsp;
using static System.FormattableString;

namespace LabCkf.Bench;

/// <summary>What the bench's receiver made of saved captures of one waveform.</summary>
/// <param name="Received">
/// The waveform's frames, once for each time that the captures hold them, with the carrier's phase noise left in.
/// </param>
/// <param name="Links">One for each of those times.</param>
internal sealed record CaptureReading(
    IReadOnlyList<ReceivedFrame> Received,
    IReadOnlyList<LinkReport> Links,
    double ClippedFraction
)
{
    /// <exception cref="BadInputException">
    /// Some part of a capture fails one of the bench's checks. No part of it is then used.
    /// </exception>
    public static CaptureReading Of(
        IReadOnlyList<Capture> captures,
        Upload sent,
        IReceiver receiver,
        CancellationToken ct
    )
    {
        if (sent.Format.Multiplexing != Multiplexing.None && captures[0].Volts.Count != 4)
        {
            throw new BadInputException(
                "Two polarisations need four channels (XI, XQ, YI, YQ), and the capture has "
                    + $"{captures[0].Volts.Count}. "
                    + "Give all four, or --polarisations 1 if only X was sent."
            );
        }

        var receptions = new List<Reception>();
        Capture[] parts = [.. captures.SelectMany(capture => Parts(capture, sent))];
        foreach ((int index, Capture part) in parts.Index())
        {
            ct.ThrowIfCancellationRequested();
            Reception reception = receiver.Receive(part, sent);
            if (
                (reception.Rejection is { } rejection ? Explain(rejection, part, sent) : OneSided(reception.Link!)) is
                { } problem
            )
            {
                throw new BadInputException(
                    parts.Length > 1 && index > 0
                        ? Invariant($"In part {index + 1} of {parts.Length} of the capture: {problem}")
                        : problem
                );
            }

            receptions.Add(reception);
        }

        return new CaptureReading(
            [.. receptions.SelectMany(each => each.Frames!)],
            [.. receptions.Select(each => each.Link!)],
            captures.Average(capture => capture.ClippedFraction)
        );
    }

    /// <summary>The length of a capture that holds every frame, wherever it starts.</summary>
    public static double NeededSeconds(Upload sent) =>
        UploadPlan.ClockAllowance
        * UploadPlan.CaptureSymbols(sent.Format, sent.Loop.Length, sent.Loop.LongestFrameSymbols)
        / sent.Format.SymbolRateHz;

    /// <summary>A long record is so many captures, which share no sample.</summary>
    private static IEnumerable<Capture> Parts(Capture capture, Upload sent)
    {
        double needed = Math.Ceiling(NeededSeconds(sent) / capture.SampleIntervalSeconds);
        int count = capture.SamplesPerSymbol(sent.Format) >= 1 ? (int)(capture.Length / needed) : 0,
            length = capture.Length / Math.Max(1, count);
        return count < 2
            ? [capture]
            : Enumerable
                .Range(0, count)
                .Select(part => new Capture(
                    [.. capture.Volts.Select(volts => volts[(part * length)..((part + 1) * length)])],
                    capture.SampleIntervalSeconds,
                    capture.ClippedSamples / count
                ));
    }

    /// <summary>
    /// One real channel cannot hold a complex signal, yet with a frequency offset it can pass for a noisy one.
    /// </summary>
    private static string? OneSided(LinkReport link) =>
        link.SignalShares.Count > 1 && link.SignalShares.Max() > 0.97
            ? "Only one of the capture's channels holds the signal. "
                + "Check that the files are I and Q of the same acquisition, and the other channel's cable."
            : null;

    private static string Explain(Rejection rejection, Capture capture, Upload sent)
    {
        string rate = Si.Format(1 / capture.SampleIntervalSeconds, "Sa/s");
        double lengthSeconds = capture.Length * capture.SampleIntervalSeconds;
        return rejection.Kind switch
        {
            RejectionKind.CouldNotAlign when !(capture.SamplesPerSymbol(sent.Format) >= 1 + sent.Format.RollOff) =>
                $"Could not align: the capture has {rate}, and this waveform needs "
                    + $"{Si.Format(sent.Format.LeastSampleRateHz, "Sa/s")} or more. "
                    + "Check that it is a capture of this waveform, or correct its rate with --sample-rate.",
            RejectionKind.CouldNotAlign when rejection == Causes.NoPreamble =>
                "Could not align: this waveform's preamble is not in the capture, at any frequency offset or up "
                    + "to 2000 km "
                    + "of dispersion. The cause is not known: "
                    + "it may be a capture of another waveform, or made at another "
                    + $"rate. Check which export the AWG played and at what rate, and that the scope took {rate}.",
            RejectionKind.Partial when lengthSeconds < NeededSeconds(sent) => Invariant(
                $"The capture is too short: it has {capture.Length} samples at {rate} and needs "
            )
                + Invariant($"{Math.Ceiling(NeededSeconds(sent) / capture.SampleIntervalSeconds)}, a whole loop and ")
                + "one run more. Let the waveform loop and capture "
                + Invariant(
                    $"{LinkAdvice.Short(1.01 * NeededSeconds(sent), "s")}, or export a shorter one with --runs "
                )
                + "and --symbols.",
            RejectionKind.Stale => "The capture starts as this waveform and goes on as another. "
                + "Check that the AWG holds the whole waveform and loops it.",
            RejectionKind.PoorFit when capture.Volts.Count == 1 =>
                $"{rejection.Message} The capture has 1 channel(s): if the receiver has more, name each channel's file "
                    + "after --capture.",
            RejectionKind.PoorFit =>
                $"{rejection.Message} Check too that the channels are of one acquisition, with no samples cut out.",
            _ => rejection.Message,
        };
    }
}
