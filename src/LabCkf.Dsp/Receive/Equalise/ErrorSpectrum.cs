using System.Numerics.Tensors;

namespace LabCkf.Dsp;

/// <summary>
/// The spectrum of what the equaliser left, on the carrier. It shows spurs and trouble at the band's edges.
/// </summary>
internal sealed class ErrorSpectrum
{
    private const int MostSymbols = 1 << 15;

    /// <summary>A scope interleaves a number of converters that divides this.</summary>
    private const int Interleaving = 320;
    private const int MostSpurs = 16;
    private const int NeighbourBins = 128;
    private const double Significant = 20;

    private readonly SampledCapture _capture;
    private readonly float[] _power;
    private readonly int _symbols;
    private readonly double _error;

    public ErrorSpectrum(SampledCapture capture, Signal errorOnCarrier)
    {
        using var scratch = new Scratch();
        _capture = capture;
        _symbols = Math.Min(MostSymbols, Spectra.SizeFor(errorOnCarrier.Length + 1) / 2);
        Signal middle = errorOnCarrier.Slice((errorOnCarrier.Length - _symbols) / 2, _symbols);
        _error = middle.MeanPower();
        _power = Spectra.Spectrum(middle, 2 * _symbols, scratch).ToPowers().ToArray();
    }

    /// <summary>The tones that are not yet known, strongest first, in turns for each of the scope's samples.</summary>
    public IEnumerable<double> NewSpurs() =>
        Enumerable
            .Range(-Interleaving / 2, Interleaving + 1)
            .Where(harmonic => harmonic != 0)
            .Select(harmonic => (double)harmonic / Interleaving)
            .Where(spur => Math.Abs(_capture.TurnsPerSymbolOf(spur)) < (1 + _capture.Format.RollOff) / 2)
            .Where(spur =>
                _capture.Spurs.All(known => BinOf(known.TurnsPerSample) != BinOf(spur)) && StandsOut(BinOf(spur))
            )
            .DistinctBy(BinOf)
            .OrderByDescending(spur => _power[BinOf(spur)])
            .Take(MostSpurs - _capture.Spurs.Count);

    /// <summary>
    /// The part of the error by which the band's edges are worse than what lies next to them. At one sample a symbol
    /// the two edges fold onto each other, and a filter cannot treat them apart.
    /// </summary>
    public double EdgeExcess()
    {
        int half = (int)(Math.Clamp(_capture.Format.RollOff / 2, 0.03, 0.2) * _power.Length);
        int edge = _power.Length / 2;
        double Sum(int reach) => TensorPrimitives.Sum<float>(_power.AsSpan(edge - reach, 2 * reach));
        double excess = Sum(half) - (Sum(2 * half) - Sum(half));
        double doubt = 3 * Sum(2 * half) / Math.Sqrt(2 * half);
        return excess > doubt ? excess / _power.Length / _symbols / _error : 0;
    }

    private int BinOf(double spur) =>
        (int)Math.Round(_capture.TurnsPerSymbolOf(spur) * _power.Length) & (_power.Length - 1);

    private bool StandsOut(int bin)
    {
        int first = Math.Clamp(bin - (NeighbourBins / 2), 0, _power.Length - NeighbourBins);
        return _power[bin] / _symbols / _symbols > Worth.LeastGain(_error) / 2
            && _power[bin] > Significant * _power[first..(first + NeighbourBins)].Order().ElementAt(NeighbourBins / 2);
    }
}
