using System.Numerics;
using LabCkf.Numerics;

namespace LabCkf.Dsp;

/// <summary>A frame on the line: a QPSK pilot at the mean power, then spacing − 1 data symbols, and so on.</summary>
internal readonly record struct PilotLayout(int Spacing)
{
    private const ulong SequenceSeed = 0x9170;

    public double DataShare => 1 - (1.0 / Spacing);

    /// <summary>The same fixed sequence in every frame, as the receiver knows it.</summary>
    public static Complex[] Pilots(int count)
    {
        var random = new SeededRandom(SequenceSeed);
        Complex Next() => Complex.FromPolarCoordinates(1, Math.Tau * (random.Next(4) + 0.5) / 4);
        return [.. Enumerable.Range(0, count).Select(_ => Next())];
    }

    public int PilotsAmong(int lineSymbols) => ((lineSymbols - 1) / Spacing) + 1;

    /// <summary>A pilot is no point of the constellation, so it goes as the first point with an offset.</summary>
    public Frame Insert(Frame data)
    {
        Complex[] pilots = Pilots(((data.Symbols.Length - 1) / (Spacing - 1)) + 1);
        int length = data.Symbols.Length + pilots.Length;
        float[] offsetI = data.Offsets is { } own ? WithGaps<float>(own.I, length) : new float[length];
        float[] offsetQ = data.Offsets is { } ownQ ? WithGaps<float>(ownQ.Q, length) : new float[length];
        for (int pilot = 0; pilot < pilots.Length; pilot++)
        {
            Complex offset = pilots[pilot] - data.Constellation[0];
            (offsetI[pilot * Spacing], offsetQ[pilot * Spacing]) = ((float)offset.Real, (float)offset.Imaginary);
        }

        return data with
        {
            Symbols = WithGaps(data.Symbols.Span, length),
            Offsets = (offsetI, offsetQ),
        };
    }

    private T[] WithGaps<T>(ReadOnlySpan<T> data, int length)
    {
        var line = new T[length];
        for (int from = 0, pilot = 0; from < data.Length; from += Spacing - 1, pilot += Spacing)
        {
            data[from..Math.Min(data.Length, from + Spacing - 1)].CopyTo(line.AsSpan(pilot + 1));
        }

        return line;
    }
}
