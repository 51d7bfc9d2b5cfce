using System.Numerics;
using System.Numerics.Tensors;

namespace LabCkf.Dsp;

/// <summary>How hard the AWG drives the link.</summary>
/// <param name="AmplitudeVpp">Of full scale.</param>
/// <param name="HeadroomDb">Full scale over the RMS of I or of Q.</param>
internal readonly record struct Drive(double AmplitudeVpp, double HeadroomDb)
{
    public double RmsVolts => AmplitudeVpp / 2 * Math.Pow(10, -HeadroomDb / 20);
}

/// <summary>Frames end to end, as symbols and as the AWG plays them.</summary>
/// <param name="Frames">Where each lies. The loop is repeated before and after them, for the filters to use up.</param>
/// <param name="Inside">What the filters' ends do not reach. It holds all the frames.</param>
internal sealed record Played(
    Signal Symbols,
    Oversampled Waveform,
    IReadOnlyList<SymbolRange> Frames,
    SymbolRange Inside
);

/// <summary>Our own transmitter, which needs no fitting: pulse, pre-distortion, clipping and drive.</summary>
/// <remarks>A pre-emphasis or a deskew is left to the fitted filter that follows.</remarks>
/// <param name="driveAt">The drive at a query's settings.</param>
internal sealed class TwinTransmitter(TwinPulse pulse, bool blocksMean, Func<OperatingPoint, Drive> driveAt)
{
    // A shorter loop is repeated, so that the equaliser has enough to learn from.
    private const int LeastSymbols = 8192;

    // For all the filters but the pulse and its match.
    private const int OtherFiltersSymbols = 48;

    private const int ProbeOrder = 64;

    public TwinPulse Pulse => pulse;

    /// <summary>The symbols at each end that the twin's filters use up.</summary>
    public int MarginSymbols => (2 * pulse.HalfSpanSymbols) + OtherFiltersSymbols;

    public double RmsVoltsAt(OperatingPoint point) => driveAt(point).RmsVolts;

    /// <param name="unitVolts">The RMS drive that gives the waveform unit power.</param>
    /// <param name="scratch">Holds the result.</param>
    public Played Play(IReadOnlyList<Frame> onLine, OperatingPoint point, double unitVolts, Scratch scratch)
    {
        (Signal symbols, SymbolRange[] places, SymbolRange inside) = Lay(onLine, scratch);
        Oversampled waveform = pulse.Shape(symbols, Oversampled.In(scratch, symbols.Length));
        if (point.Predistortion is { } shape)
        {
            Oversampled plain = waveform;
            waveform = Oversampled.In(scratch, symbols.Length).Clear();
            int edge = pulse.HalfSpanSymbols;
            TwinPredistorter.Apply(shape, plain, new(edge, symbols.Length - (2 * edge)), waveform);
            foreach ((Frame frame, SymbolRange place) in onLine.Zip(places))
            {
                if (frame.Predistortion is { } own)
                {
                    TwinPredistorter.Apply(own, plain, place, waveform);
                }
            }
        }

        Drive drive = driveAt(point);
        float fullScale = (float)(Math.Sqrt(0.5) * Math.Pow(10, drive.HeadroomDb / 20));
        foreach (Signal phase in waveform.Phases)
        {
            Clip(phase.I, fullScale);
            Clip(phase.Q, fullScale);
            phase.Scale(drive.RmsVolts / unitVolts);
        }

        return new Played(symbols, waveform, places, inside);
    }

    /// <summary>The RMS difference between what the AWG plays at two settings, over the weaker one's RMS.</summary>
    public double Distance(OperatingPoint from, OperatingPoint to)
    {
        using var scratch = new Scratch();
        Frame[] probe = [new(Qam.Create(ProbeOrder), SymbolSequences.Balanced(ProbeOrder, LeastSymbols, seed: 0))];
        double unitVolts = Math.Min(RmsVoltsAt(from), RmsVoltsAt(to));
        Signal At(OperatingPoint point)
        {
            Played played = Play(probe, point, unitVolts, scratch);
            return played.Waveform.Halfway.Slice(played.Inside);
        }

        return Math.Sqrt(At(from).SquaredDistance(At(to)) / LeastSymbols);
    }

    private static void Clip(Span<float> samples, float fullScale)
    {
        TensorPrimitives.Min(samples, fullScale, samples);
        TensorPrimitives.Max(samples, -fullScale, samples);
    }

    private (Signal Symbols, SymbolRange[] Places, SymbolRange Inside) Lay(IReadOnlyList<Frame> onLine, Scratch scratch)
    {
        int loopSymbols = onLine.Sum(frame => frame.Symbols.Length);
        var inside = new SymbolRange(MarginSymbols, Math.Max(loopSymbols, LeastSymbols));
        int vector = Vector<float>.Count;
        Signal symbols = scratch.Signal((inside.End + MarginSymbols + vector - 1) / vector * vector);
        var places = new SymbolRange[onLine.Count];
        int end = inside.Start;
        foreach ((int index, Frame frame) in onLine.Index())
        {
            (float[] i, float[] q) = frame.Modulate();
            places[index] = new SymbolRange(end, i.Length);
            new Signal(i, q).Add(blocksMean ? -frame.Constellation.Mean() : 0).CopyTo(symbols.Slice(places[index]));
            end += i.Length;
        }

        Repeat(symbols.I, new(inside.Start, loopSymbols));
        Repeat(symbols.Q, new(inside.Start, loopSymbols));
        return (symbols, places, inside);
    }

    private static void Repeat(Span<float> samples, SymbolRange loop)
    {
        for (int n = loop.End; n < samples.Length; n++)
        {
            samples[n] = samples[n - loop.Length];
        }

        for (int n = loop.Start - 1; n >= 0; n--)
        {
            samples[n] = samples[n + loop.Length];
        }
    }
}
