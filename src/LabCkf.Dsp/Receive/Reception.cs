using System.Diagnostics.CodeAnalysis;

namespace LabCkf.Dsp;

internal enum RejectionKind
{
    /// <summary>The level is below the dark level, or the capture is noise alone.</summary>
    NoLight,

    /// <summary>This upload's preamble is not in the capture.</summary>
    CouldNotAlign,

    /// <summary>The capture, or a part of it, shows an earlier upload.</summary>
    Stale,

    /// <summary>The capture is too short, or holds samples that are no numbers.</summary>
    Partial,

    Clipped,

    /// <summary>The capture, or a part of it, is too far from what was sent.</summary>
    PoorFit,
}

/// <param name="Message">One line that names the cause and the remedy.</param>
internal sealed record Rejection(RejectionKind Kind, string Message);

/// <summary>What came of a capture: frames, or the reason why there are none.</summary>
/// <param name="Levels">One for each scope channel.</param>
/// <param name="Frames">
/// As sent: y = x·e^(jφ) + n on the constellation's scale, φ being the carrier's phase noise.
/// </param>
/// <param name="Link">
/// Ours gives it whenever the capture could be equalised, even if it was then rejected. Another receiver may give none.
/// </param>
internal sealed record Reception(
    IReadOnlyList<ChannelLevel> Levels,
    IReadOnlyList<ReceivedFrame>? Frames,
    Rejection? Rejection,
    LinkReport? Link
)
{
    [MemberNotNullWhen(true, nameof(Frames))]
    [MemberNotNullWhen(false, nameof(Rejection))]
    public bool Accepted => Rejection is null;

    /// <summary>One for all the polarisations, X first. It is refused if any of them is.</summary>
    public static Reception Join(IReadOnlyList<Reception> each)
    {
        if (each.Count == 1)
        {
            return each[0];
        }

        LinkReport[] links = [.. each.Select(one => one.Link).OfType<LinkReport>()];
        LinkReport? link =
            links.Length == each.Count
                ? links[0] with
                {
                    SnrDb = links.Average(one => one.SnrDb),
                    Polarisations = links,
                }
                : null;
        Rejection? OfOne(Reception one, int index) =>
            one.Rejection is { } own
                ? own with
                {
                    Message = $"On polarisation {(Polarisation)index}: {own.Message}",
                }
                : null;
        Rejection? rejection = each.All(one => !one.Accepted)
            ? each[0].Rejection
            : each.Select(OfOne).FirstOrDefault(own => own is not null);
        return new(
            each[0].Levels,
            rejection is null ? [.. each.SelectMany(one => one.Frames!)] : null,
            rejection,
            link
        );
    }
}
