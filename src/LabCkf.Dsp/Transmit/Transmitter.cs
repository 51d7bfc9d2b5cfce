namespace LabCkf.Dsp;

/// <summary>Turns frames into a waveform that loops without a seam.</summary>
internal static class Transmitter
{
    /// <param name="frames">In the order of sending. Frames 2k and 2k + 1 are received side by side.</param>
    /// <param name="preambleSeed">Must differ from that of every waveform that the AWG or the scope may still hold.</param>
    public static Upload Shape(UploadPlan plan, IReadOnlyList<Frame> frames, ulong preambleSeed)
    {
        SymbolLoop loop = SymbolLoop.Lay(plan, frames, preambleSeed);
        Resampler shaper = Resampler.RootRaisedCosine(plan.Format.RollOff);
        using var scratch = new Scratch();
        double earlySymbols = plan.Format.TransmitterSkewSeconds * plan.Format.SymbolRateHz;
        int overlap = shaper.Taps + (int)Math.Abs(earlySymbols);
        Signal symbols = loop.Unroll(-overlap, scratch.Signal(loop.Length + (2 * overlap)));

        int samples = plan.AwgSamples(loop.Length);
        float gain = (float)(Math.Sqrt(2) * plan.Format.DriveRms);
        float[] i = GC.AllocateUninitializedArray<float>(samples), q = GC.AllocateUninitializedArray<float>(samples);
        shaper.Resample(symbols.I, overlap, (double)loop.Length / samples, 0, gain, i);
        shaper.Resample(symbols.Q, overlap + earlySymbols, (double)loop.Length / samples, 0, gain, q);
        return new Upload(plan.Format, loop, i, q, Clip(i) + Clip(q), plan.CaptureSamples(loop.Length, loop.LongestFrameSymbols));
    }

    private static int Clip(Span<float> samples)
    {
        int clipped = 0;
        foreach (ref float sample in samples)
        {
            if (Math.Abs(sample) > 1)
            {
                sample = MathF.CopySign(1, sample);
                clipped++;
            }
        }

        return clipped;
    }
}
