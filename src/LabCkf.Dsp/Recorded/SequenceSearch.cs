using System.Numerics.Tensors;

namespace LabCkf.Dsp;

/// <summary>Finds which part of a long sequence a capture holds.</summary>
internal static class SequenceSearch
{
    private const int StretchSymbols = 4096;

    /// <summary>The symbol of the sequence that the capture starts with. Null if the capture is not of it.</summary>
    /// <remarks>
    /// The wide search has a place too, but from low frequencies alone. To them a PRBS looks much like its own mirror
    /// image half a period later. The steps from one symbol to the next tell the two apart.
    /// </remarks>
    public static int? PlaceOf(Capture capture, SignalFormat format, SymbolLoop sequence)
    {
        int symbols = (int)(capture.Length / capture.SamplesPerSymbol(format));
        var frontEnd = new FrontEnd(
            capture,
            [.. capture.Volts.Select(volts => ChannelLevel.Of(volts))],
            format,
            symbols
        );
        if (WideSearch.Find(frontEnd, sequence, new Tuning(0, 0)) is not { } tuning)
        {
            return null;
        }

        using var scratch = new Scratch();
        int length = Math.Min(StretchSymbols, symbols / 2);
        int first = (symbols - length) / 2;
        Signal sent = StepsOf([sequence.Unroll(0, scratch.Signal(sequence.Length + length))], scratch);
        HalfSymbolSignal[] channels =
        [
            .. Enumerable.Range(0, frontEnd.Channels).Select(channel => frontEnd.Search(channel, tuning, 0, scratch)),
        ];
        (int Place, float Score) Best(int halfSymbols)
        {
            using var temporary = new Scratch();
            Signal seen = StepsOf([.. channels.Select(channel => channel.From(halfSymbols, length))], temporary);
            ReadOnlySpan<float> scores = Spectra.Correlate(sent, seen, temporary).I;
            int place = TensorPrimitives.IndexOfMax(scores);
            return (place, scores[place]);
        }

        return new[] { Best(2 * first), Best((2 * first) + 1) }.MaxBy(each => each.Score).Place - first;
    }

    /// <summary>Re(z[n]·conj z[n − 1]) over the signals, less its mean. The carrier hardly changes it.</summary>
    private static Signal StepsOf(Signal[] signals, Scratch scratch)
    {
        Signal steps = scratch.Signal(signals[0].Length).Fill(0);
        foreach (Signal signal in signals)
        {
            TensorPrimitives.MultiplyAdd(signal.I[1..], signal.I[..^1], steps.I[1..], steps.I[1..]);
            TensorPrimitives.MultiplyAdd(signal.Q[1..], signal.Q[..^1], steps.I[1..], steps.I[1..]);
        }

        return steps.Add(-steps.Mean());
    }
}
