using System.Numerics;

namespace LabCkf.Api;

/// <summary>
/// A run of symbols from one constellation. During training each probe is a frame with slightly different points.
/// </summary>
public sealed class SentFrame
{
    private readonly Frame _frame;
    private byte[]? _indices;

    internal SentFrame(Frame frame, ulong noiseSeed = 0) =>
        (_frame, NoiseSeed) = (frame, (int)(noiseSeed & int.MaxValue));

    /// <summary>The constellation, at unit mean power.</summary>
    public IReadOnlyList<Complex> Points => field ??= _frame.Constellation.ToPoints();

    /// <summary>For each symbol, its index in <see cref="Points"/>.</summary>
    public ReadOnlySpan<ushort> Symbols => _frame.Symbols.Span;

    /// <summary><see cref="Symbols"/> as bytes, for up to 256 points.</summary>
    /// <exception cref="InvalidOperationException">The constellation has more points than a byte can count.</exception>
    public ReadOnlySpan<byte> Indices =>
        IndexBytes.Width(_frame.Constellation.Order) == sizeof(byte)
            ? _indices ??= IndexBytes.Pack(Symbols, _frame.Constellation.Order)
            : throw new InvalidOperationException("Indices holds bytes. With more than 256 points, use Symbols.");

    /// <summary>
    /// A simulator that draws all its noise from this gives the same result on every run. It is 0 in a loss.
    /// </summary>
    public int NoiseSeed { get; }

    /// <summary>
    /// That of <see cref="Training.Symmetry"/> in a training frame. Above 1, your phase recovery must settle the
    /// ambiguity, as by pilots.
    /// </summary>
    public int Symmetry => _frame.Symmetry;

    /// <summary>The samples to send, one a symbol, in a new array.</summary>
    public Complex[] Modulate()
    {
        (float[] i, float[] q) = _frame.Modulate();
        return new ReceivedFrame(i, q).ToSamples();
    }
}
