using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>Turns frames into a waveform that loops without a seam.</summary>
internal sealed class Transmitter : ITransmitter
{
    public Upload Shape(UploadRequest request)
    {
        (UploadPlan plan, IReadOnlyList<Frame> frames, ulong seed, _) = request;
        if (plan.Format.Multiplexing != Multiplexing.FourOutputs)
        {
            return request.FramesOnY.Count == 0
                ? Shape(request, Polarisation.X, SymbolLoop.Lay(plan, frames, seed, request.Coupling))
                : throw new ArgumentException("Only four outputs carry frames of their own on Y.", nameof(request));
        }

        (SymbolLoop onX, SymbolLoop onY) = SymbolLoop.LayBoth(plan, frames, request.FramesOnY, seed, request.Coupling);
        Upload x = Shape(request, Polarisation.X, onX);
        Upload y = Staggered(Shape(request, Polarisation.Y, onY), frames[0].Symbols.Length / 2);
        return x with { Y = y, CaptureSamples = Math.Max(x.CaptureSamples, y.CaptureSamples) };
    }

    /// <summary>
    /// The same loop, about so many symbols late. Frames often share their symbols, and a receiver cannot tell two
    /// polarisations apart while they carry the same ones at the same time.
    /// </summary>
    private static Upload Staggered(Upload upload, int symbols)
    {
        // By whole symbols and whole samples at once.
        int steps = (int)BigInteger.GreatestCommonDivisor(upload.I.Length, upload.Loop.Length);
        int late = Math.Max(1, symbols / (upload.Loop.Length / steps)) * (upload.I.Length / steps);
        return upload with
        {
            I = [.. upload.I[^late..], .. upload.I[..^late]],
            Q = [.. upload.Q[^late..], .. upload.Q[..^late]],
        };
    }

    private static Upload Shape(UploadRequest request, Polarisation polarisation, SymbolLoop loop)
    {
        (UploadPlan plan, _, _, Predistortion? predistortion) = request;
        (IReadOnlyList<Frame> frames, double skewSeconds) =
            polarisation == Polarisation.X
                ? (request.Frames, plan.Format.TransmitterSkewSeconds)
                : (request.FramesOnY, plan.Format.TransmitterSkewYSeconds);
        SignalFormat format = plan.Format with { HeadroomDb = request.HeadroomDb ?? plan.Format.HeadroomDb };
        Resampler shaper = Resampler.RootRaisedCosine(plan.Format.RollOff);
        using var scratch = new Scratch();
        double earlySymbols = request.PreEmphasis is { CorrectsSkew: true }
            ? 0
            : skewSeconds * plan.Format.SymbolRateHz;
        int overlap = shaper.Taps + (int)Math.Abs(earlySymbols);
        Signal symbols = loop.Unroll(-overlap, scratch.Signal(loop.Length + (2 * overlap)));

        int samples = plan.AwgSamples(loop.Length);
        float gain = (float)(Math.Sqrt(2) * format.DriveRms);
        float[] i = GC.AllocateUninitializedArray<float>(samples),
            q = GC.AllocateUninitializedArray<float>(samples);
        shaper.Resample(symbols.I, overlap, (double)loop.Length / samples, 0, gain, i);
        shaper.Resample(symbols.Q, overlap + earlySymbols, (double)loop.Length / samples, 0, gain, q);
        if (predistortion is not null)
        {
            var output = new Signal(i, q);
            Predistort(scratch.Copy(output), predistortion, frames, loop, format.DriveRms, output);
        }

        request.PreEmphasis?.Filters[(int)polarisation].Apply(new Signal(i, q), request.PreEmphasis.Strength);
        int clipped = Clip(i) + Clip(q);
        int captureSamples = plan.CaptureSamples(loop.Length, loop.LongestFrameSymbols);
        return new Upload(format, loop, i, q, clipped, captureSamples) { Coupling = request.Coupling };
    }

    private static void Predistort(
        Signal plain,
        Predistortion predistortion,
        IReadOnlyList<Frame> frames,
        SymbolLoop loop,
        double driveRms,
        Signal output
    )
    {
        double samplesPerSymbol = (double)plain.Length / loop.Length;
        new Predistorter(predistortion, samplesPerSymbol, driveRms).Apply(plain, 0, plain.Length, output);
        foreach ((Frame frame, SymbolRange place) in frames.Zip(loop.Frames))
        {
            if (frame.Predistortion is { } own)
            {
                int start = (int)((place.Start - 0.5) * samplesPerSymbol),
                    end = (int)((place.End - 0.5) * samplesPerSymbol);
                new Predistorter(own, samplesPerSymbol, driveRms).Apply(plain, start, end - start, output);
            }
        }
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
