using System.Numerics.Tensors;
using LabCkf.Dsp;
using static System.FormattableString;

namespace LabCkf.Bench;

/// <summary>Joins saved channels into captures, one for each segment.</summary>
internal static class SavedCapture
{
    /// <param name="sampleRateHz">The user's word, which overrules the files'.</param>
    /// <exception cref="BadInputException">They are not one, two or four channels of one acquisition.</exception>
    public static Capture[] Join(IReadOnlyList<SavedTrace> traces, double? sampleRateHz)
    {
        if (traces.Count is not (1 or 2 or 4))
        {
            throw new BadInputException(
                $"The capture has {traces.Count} channel(s) ({List(traces)}), and needs two (I, Q) or four (XI, XQ, "
                    + "YI, YQ), or one from a heterodyne receiver. "
                    + "Choose them with --scope-channels, as in --scope-channels 1,2."
            );
        }

        SavedTrace first = traces[0];
        foreach ((int index, SavedTrace trace) in traces.Index().Skip(1))
        {
            RequireOneAcquisition(first, trace);
            if (
                traces
                    .Take(index)
                    .FirstOrDefault(other =>
                        other.Segments[0].AsSpan().SequenceEqual(trace.Segments[0]) && !IsFlat(trace.Segments[0])
                    ) is
                { } twin
            )
            {
                throw new BadInputException(
                    $"{twin.Name} and {trace.Name} hold the same samples. Give each channel once."
                );
            }
        }

        double intervalSeconds =
            1 / sampleRateHz
            ?? traces.Select(trace => trace.IntervalSeconds).FirstOrDefault(seconds => seconds is not null)
            ?? throw new BadInputException(
                $"{first.Name} has neither evenly spaced times nor a sample interval. "
                    + "Give the scope's rate with --sample-rate, as in --sample-rate 80e9."
            );
        return
        [
            .. Enumerable
                .Range(0, first.Segments.Count)
                .Select(segment => new Capture(
                    [.. traces.Select(trace => trace.Segments[segment])],
                    intervalSeconds,
                    traces.Sum(trace => trace.ClippedSamples / trace.Segments.Count ?? PiledUp(trace.Segments[segment]))
                )),
        ];
    }

    /// <summary>How the files' rate was chosen, unless the user gave one.</summary>
    public static IEnumerable<ChannelEvent> Notes(IEnumerable<SavedTrace> traces, double? sampleRateHz) =>
        traces
            .Select(trace => sampleRateHz is null ? trace.RateNote : null)
            .OfType<string>()
            .Distinct()
            .Select(note => new ChannelEvent(EventKind.Note, note));

    public static string List(IReadOnlyList<SavedTrace> traces) =>
        string.Join("; ", traces.Select((trace, index) => Invariant($"{index + 1}: {trace.Name}")));

    private static void RequireOneAcquisition(SavedTrace first, SavedTrace other)
    {
        static string Describe(SavedTrace trace) =>
            Invariant($"{trace.Name} has {trace.Samples} ")
            + Invariant(
                $"samples{(trace.IntervalSeconds is { } seconds ? $" at {Si.Format(1 / seconds, "Sa/s")}" : "")} "
            )
            + Invariant($"in {trace.Segments.Count} segment(s)");

        if (
            other.Segments.Count != first.Segments.Count
            || Math.Abs(other.Samples - first.Samples) > first.SpareSamples
            || Math.Abs((other.IntervalSeconds / first.IntervalSeconds ?? 1) - 1) > 1e-4
        )
        {
            throw new BadInputException(
                $"The channels are not of one acquisition: {Describe(first)}, and {Describe(other)}. "
                    + "Stop the scope, then save them all."
            );
        }
    }

    private static bool IsFlat(float[] volts) => !volts.AsSpan().ContainsAnyExcept(volts[0]);

    /// <summary>
    /// Where a file keeps volts alone, clipping shows as samples that share the highest or the lowest value.
    /// </summary>
    private static long PiledUp(float[] volts) =>
        IsFlat(volts)
            ? 0
            : Math.Max(
                0,
                volts.AsSpan().Count(TensorPrimitives.Max<float>(volts))
                    + volts.AsSpan().Count(TensorPrimitives.Min<float>(volts))
                    - 2
            );
}
