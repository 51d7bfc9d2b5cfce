using LabCkf.Files;
using LabCkf.Instruments;
using LabCkf.Scpi;

namespace LabCkf.Bench;

/// <summary>A .trc file: one channel, as the scope sends it over the wire.</summary>
internal static class LeCroyFile
{
    private const long MostBytes = (2L * SavedTrace.MostSamples) + (1 << 20);

    /// <param name="descriptorAt">Where WAVEDESC starts, after a block header if there is one.</param>
    public static SavedTrace Read(Stream file, int descriptorAt, string fileName)
    {
        if (file.Length > MostBytes)
        {
            throw SavedTrace.TooLarge(fileName);
        }

        byte[] block = new byte[file.Length - descriptorAt];
        file.Position = descriptorAt;
        file.ReadExactly(block);
        if (LeCroyWaveform.UnknownTemplate(block) is { } template)
        {
            throw new BadInputException(
                $"{fileName} has the LeCroy template {Spelling.Printable(template)}, which is not read. Save CSV."
            );
        }

        LeCroyWaveform waveform;
        try
        {
            waveform = LeCroyWaveform.Decode(block);
        }
        catch (InstrumentErrorException)
        {
            throw SavedTrace.Damaged(fileName, "it is cut short, or its descriptor does not fit its samples");
        }

        int samples = waveform.Volts.Length,
            segments = Math.Max(1, waveform.Segments);
        if (
            samples == 0
            || samples % segments != 0
            || !(double.IsFinite(waveform.SampleIntervalSeconds) && waveform.SampleIntervalSeconds > 0)
        )
        {
            throw SavedTrace.Damaged(fileName, "its descriptor gives no usable length or sample interval");
        }

        return samples > SavedTrace.MostSamples || segments > SavedTrace.MostSegments
            ? throw SavedTrace.TooLarge(fileName)
            : new SavedTrace(
                Path.GetFileName(fileName),
                segments == 1 ? [waveform.Volts] : [.. waveform.Volts.Chunk(samples / segments)],
                waveform.SampleIntervalSeconds
            )
            {
                ClippedSamples = waveform.ClippedSamples,
            };
    }
}
