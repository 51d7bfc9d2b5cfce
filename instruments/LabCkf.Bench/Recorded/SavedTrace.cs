namespace LabCkf.Bench;

/// <summary>One channel of a file that a scope saved.</summary>
/// <param name="Name">For messages: the file, and the channel if the file has several.</param>
/// <param name="Segments">The volts of each trigger: one array, unless the scope was in a sequence mode.</param>
/// <param name="IntervalSeconds">Null if the file does not say.</param>
internal sealed record SavedTrace(string Name, IReadOnlyList<float[]> Segments, double? IntervalSeconds)
{
    /// <summary>On one channel, over all its segments.</summary>
    public const int MostSamples = 1 << 26;
    public const int MostChannels = 16;
    public const int MostSegments = 4096;

    /// <summary>Null if the file does not give the converter's range.</summary>
    public long? ClippedSamples { get; init; }

    /// <summary>
    /// By how much the channels of one acquisition may differ in length. None for text, where a row lost at the top
    /// would skew them.
    /// </summary>
    public int SpareSamples { get; init; } = 64;

    /// <summary>Says which rate was taken, if the file gives two.</summary>
    public string? RateNote { get; init; }

    public long Samples => Segments.Sum(segment => (long)segment.Length);

    /// <summary>A Tektronix IQ record is saved as one channel, in which I and Q take turns.</summary>
    public SavedTrace[] SplitIntoIq()
    {
        SavedTrace Part(string axis, int first) =>
            this with
            {
                Name = $"{Name}, {axis}",
                Segments = [.. Segments.Select(volts => volts.Where((_, n) => n % 2 == first).ToArray())],
                IntervalSeconds = 2 * IntervalSeconds,
            };

        return [Part("I", 0), Part("Q", 1)];
    }

    public static double RequireInterval(double seconds, string fileName) =>
        double.IsFinite(seconds) && seconds > 0
            ? seconds
            : throw Damaged(fileName, "it gives no usable sample interval");

    public static BadInputException CutShort(string fileName) =>
        Damaged(fileName, "it is shorter than its headers say");

    public static BadInputException PeakDetected(string fileName) =>
        new(
            $"{fileName} was taken in peak-detect mode, which keeps no waveform. "
                + "Capture again in normal, real-time mode."
        );

    public static BadInputException NoWaveform(string fileName) =>
        new($"{fileName} holds no analogue waveform against time. Save the scope's input channels.");

    public static BadInputException TooLarge(string fileName) =>
        new(
            $"{fileName} holds more than {MostSamples} samples a channel, {MostChannels} channels or "
                + $"{MostSegments} segments. Save a shorter record."
        );

    public static BadInputException Damaged(string fileName, string how) =>
        new($"{fileName} is damaged: {how}. Save or copy it again.");
}
