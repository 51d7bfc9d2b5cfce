using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>
/// The complex gain of received over sent symbols, in blocks just long enough to measure it to about 0.1 rad.
/// </summary>
internal sealed class RecordedCarrier
{
    private readonly Complex[] _sent,
        _received;
    private readonly int _blockSymbols;
    private readonly (Complex Product, double Energy)[] _blocks;

    /// <param name="turnRad">A steady turn a symbol, taken off first.</param>
    public RecordedCarrier(Complex[] sent, Complex[] received, int blockSymbols, double turnRad)
    {
        (_sent, _received, _blockSymbols, TurnRad) = (sent, received, Math.Min(blockSymbols, sent.Length), turnRad);
        _blocks = new (Complex, double)[sent.Length / _blockSymbols];
        for (int n = 0; n < sent.Length; n++)
        {
            ref (Complex Product, double Energy) block = ref _blocks[BlockOf(n)];
            block = (block.Product + (Steadied(n) * Complex.Conjugate(sent[n])), block.Energy + sent[n].Power());
        }
    }

    public double TurnRad { get; }

    /// <summary>The one least-squares gain for the whole record.</summary>
    public Complex Gain =>
        _blocks.Aggregate(Complex.Zero, (sum, block) => sum + block.Product) / _blocks.Sum(block => block.Energy);

    /// <summary>The gain's size, with each block's own phase taken off.</summary>
    public double FollowedGain => _blocks.Sum(block => block.Product.Magnitude) / _blocks.Sum(block => block.Energy);

    /// <summary>The phase's mean turn a symbol, from the first block to the last.</summary>
    public double DriftRad =>
        TurnRad
        + (
            _blocks
                .Zip(_blocks.Skip(1), (before, after) => (after.Product * Complex.Conjugate(before.Product)).Phase)
                .Sum() / Math.Max(1, (_blocks.Length - 1) * _blockSymbols)
        );

    /// <summary>The received symbols on the sent ones' scale, with each block's own phase taken off.</summary>
    public IEnumerable<Complex> Followed()
    {
        double gain = FollowedGain;
        Complex[] corrections =
        [
            .. _blocks.Select(block => Complex.FromPolarCoordinates(1 / gain, -block.Product.Phase)),
        ];
        return Enumerable.Range(0, _sent.Length).Select(n => Steadied(n) * corrections[BlockOf(n)]);
    }

    private int BlockOf(int n) => Math.Min(n / _blockSymbols, _blocks.Length - 1);

    private Complex Steadied(int n) =>
        TurnRad == 0 ? _received[n] : _received[n] * Complex.FromPolarCoordinates(1, -TurnRad * n);
}
