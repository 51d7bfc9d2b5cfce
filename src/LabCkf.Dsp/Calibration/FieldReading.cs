using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>A scope channel's part in a field.</summary>
/// <param name="DelaySymbols">How late the channel is.</param>
internal readonly record struct FieldPart(int Channel, double DelaySymbols, Complex Weight);

/// <summary>How a pair of scope channels adds up to the field of one polarisation of the receiver.</summary>
/// <param name="TurnsPerSymbol">The carrier's frequency, which is taken off.</param>
/// <param name="Position">The sample of the sounding's loop that arrives at <see cref="MarginSymbols"/>.</param>
internal sealed record FieldReading(IReadOnlyList<FieldPart> Parts, double TurnsPerSymbol, int Position)
{
    /// <summary>Left out at each end of a capture, for the filter and for the skew between channels.</summary>
    public const int MarginSymbols = 512;

    /// <summary>The slowest carrier on which the two ends' errors can be told apart, in symbol rates.</summary>
    public const double LeastTurnsPerSymbol = 1.0 / 2000;

    /// <summary>What a carrier that is too slow to be taken off still turns by.</summary>
    public double TurnsLeftPerSymbol { get; init; }

    public bool Turns => TurnsPerSymbol != 0;

    /// <summary>The last time at which a capture can be read, in symbols.</summary>
    public static double EndOf(Capture capture, SignalFormat format) =>
        (capture.Length / capture.SamplesPerSymbol(format)) - MarginSymbols;

    /// <returns>A function from a time in symbols and a count to that many samples of the field.</returns>
    public Func<double, int, Complex[]> Open(Sounding sounding, Capture capture)
    {
        MixedChannel[] channels =
        [
            .. Parts.Select(part => new MixedChannel(sounding, capture, part.Channel, TurnsPerSymbol)),
        ];
        return (time, samples) =>
        {
            var field = new Complex[samples];
            foreach ((FieldPart part, MixedChannel channel) in Parts.Zip(channels))
            {
                channel.AddTo(field, time + part.DelaySymbols, part.Weight);
            }

            return field;
        };
    }
}
