using LabCkf.Files;

namespace LabCkf.Bench;

/// <summary>
/// How a binary file stores samples: volts = code × <paramref name="VoltsPerCode"/> + <paramref name="VoltsAtZero"/>.
/// </summary>
internal sealed record SampleFormat(StoredNumber Number, double VoltsPerCode = 1, double VoltsAtZero = 0)
{
    private const int BlockSamples = 4096;

    /// <summary>Reads so many samples of each channel, where the channels take turns.</summary>
    public float[][] Read(Stream file, long samples, int channels, string fileName)
    {
        int stride = channels * Number.Bytes;
        if (samples > (file.Length - file.Position) / stride)
        {
            throw SavedTrace.CutShort(fileName);
        }

        if (samples < 1 || !double.IsNormal(VoltsPerCode) || !double.IsFinite(VoltsAtZero))
        {
            throw SavedTrace.Damaged(fileName, "it gives no usable length or scale");
        }

        int count = samples <= SavedTrace.MostSamples ? (int)samples : throw SavedTrace.TooLarge(fileName);
        float[][] volts = [.. Enumerable.Range(0, channels).Select(_ => new float[count])];
        byte[] block = new byte[Math.Min(count, BlockSamples) * stride];
        for (int first = 0; first < count; first += BlockSamples)
        {
            int length = Math.Min(BlockSamples, count - first);
            file.ReadExactly(block, 0, length * stride);
            for (int channel = 0; channel < channels; channel++)
            {
                for (int n = 0; n < length; n++)
                {
                    double code = Number.Decode(block.AsSpan((n * stride) + (channel * Number.Bytes)));
                    volts[channel][first + n] = (float)((code * VoltsPerCode) + VoltsAtZero);
                }
            }
        }

        return volts;
    }
}
