using System.Numerics;
using FftFlat;

namespace LabCkf.Dsp;

/// <summary>The filters that undo a measured transmitter, for I and Q of one polarisation.</summary>
/// <remarks>
/// Skew, imbalance, quadrature error and reflections cost next to no drive, and are undone in full. The roll-off that
/// I and Q share is raised to the power of −strength. For a given RMS and a linear equaliser, about ½ is best.
/// </remarks>
internal sealed class EmphasisFilter
{
    /// <summary>What has fallen by more than this is lost, and is given no more of the drive.</summary>
    private const double DeepestFallDb = 30;

    /// <summary>A block's samples at each end that the filter's tails spoil, besides its delays.</summary>
    private const int TailSamples = 512;

    private readonly int _overlap;
    private readonly double _leanRad;
    private readonly Bin[] _bins;

    public EmphasisFilter(TributaryResponse i, TributaryResponse q, SignalFormat format, double awgRateHz)
    {
        double echoSeconds = 1e-9 * i.EchoDelaysNs.Concat(q.EchoDelaysNs).DefaultIfEmpty().Max();
        double skewSeconds = 1e-12 * Math.Max(Math.Abs(i.SkewPs), Math.Abs(q.SkewPs));

        // Undoing a reflection makes weaker ones at twice and three times its delay.
        _overlap = TailSamples + (int)(((3 * echoSeconds) + skewSeconds) * awgRateHz);
        _leanRad = double.DegreesToRadians(q.QuadratureDeg);
        int size = (int)BitOperations.RoundUpToPowerOf2((uint)(4 * _overlap));
        double floorNepers =
            (i.GainDb.Zip(q.GainDb, (a, b) => (a + b) / 2).Max() - DeepestFallDb) / TributaryResponse.DbPerNeper;
        Complex Shared(double hz) => (i.SmoothLogAt(hz) + q.SmoothLogAt(hz)) / 2;
        double Gain(double frequency) => Math.Exp(Math.Max(floorNepers, Shared(frequency * format.SymbolRateHz).Real));
        double PassedPower(double frequency) =>
            Math.Pow(Pulse.Response(frequency, format.RollOff) * Gain(frequency), 2);
        Bin At(int bin)
        {
            double hz = bin * awgRateHz / size;
            double frequency = Math.Min(hz / format.SymbolRateHz, (1 + format.RollOff) / 2);

            // In the pulse's roll-off two frequencies carry the same information. The one that passes better gets more.
            double folded = Math.Sqrt(PassedPower(frequency) + PassedPower(1 - frequency));
            Complex shared = Shared(hz);
            return new Bin(
                Complex.Exp(shared - i.LogAt(hz)),
                Complex.Exp(shared - q.LogAt(hz)),
                Gain(frequency),
                folded,
                Math.Pow(Pulse.Response(frequency, format.RollOff), 2)
            );
        }

        _bins = [.. Enumerable.Range(0, (size / 2) + 1).Select(At)];
    }

    /// <summary>The transmitter's power, in dB from an arbitrary zero. More strength gives less.</summary>
    public double LevelDb(double strength)
    {
        double[] gains = SharedGains(strength);
        return 10
            * Math.Log10(_bins.Zip(gains, (bin, gain) => bin.PulsePower * Math.Pow(gain * bin.Gain, 2)).Average());
    }

    /// <summary>Filters a loop in place. Random symbols keep their RMS, over I and Q together.</summary>
    public void Apply(Signal loop, double strength)
    {
        double[] gains = SharedGains(strength);
        int size = 2 * (_bins.Length - 1);
        var fft = new FastFourierTransform(size);
        var block = new Complex[size];
        using var scratch = new Scratch();
        Signal plain = scratch.Copy(loop);
        Span<float> plainI = plain.I,
            plainQ = plain.Q,
            outI = loop.I,
            outQ = loop.Q;
        (double tan, double cos) = (Math.Tan(_leanRad), Math.Cos(_leanRad));
        for (int start = 0; start < loop.Length; start += size - (2 * _overlap))
        {
            int from = (((start - _overlap) % loop.Length) + loop.Length) % loop.Length;
            for (int n = 0; n < size; n++, from = from + 1 == loop.Length ? 0 : from + 1)
            {
                block[n] = new Complex(plainI[from] - (tan * plainQ[from]), plainQ[from] / cos);
            }

            fft.Forward(block);
            Filter(block, gains);
            fft.Inverse(block);
            for (int n = 0; n < Math.Min(size - (2 * _overlap), loop.Length - start); n++)
            {
                (outI[start + n], outQ[start + n]) = (
                    (float)block[_overlap + n].Real,
                    (float)block[_overlap + n].Imaginary
                );
            }
        }
    }

    /// <summary>Parts the spectrum of I + jQ into those of I and of jQ, and gives each its own filter.</summary>
    private void Filter(Complex[] spectrum, double[] gains)
    {
        for (int up = 0; up < _bins.Length; up++)
        {
            int down = (spectrum.Length - up) % spectrum.Length;
            Complex mirrored = Complex.Conjugate(spectrum[down]);
            Complex i = (spectrum[up] + mirrored) * _bins[up].OwnOfI * (gains[up] / 2);
            Complex q = (spectrum[up] - mirrored) * _bins[up].OwnOfQ * (gains[up] / 2);
            (spectrum[down], spectrum[up]) = (Complex.Conjugate(i - q), i + q);
        }
    }

    /// <summary>The gain that I and Q share in each bin, scaled to keep the RMS.</summary>
    private double[] SharedGains(double strength)
    {
        double[] gains = [.. _bins.Select(bin => bin.Gain * Math.Pow(bin.FoldedGain, -1 - strength))];
        double power = _bins
            .Zip(gains, (bin, gain) => bin.PulsePower * gain * gain * (bin.OwnOfI.Power() + bin.OwnOfQ.Power()) / 2)
            .Sum();
        double scale = Math.Cos(_leanRad) * Math.Sqrt(_bins.Sum(bin => bin.PulsePower) / power);
        return [.. gains.Select(gain => scale * gain)];
    }

    /// <param name="OwnOfI">Undoes all of I but what it shares with Q.</param>
    /// <param name="Gain">The magnitude that they share.</param>
    /// <param name="FoldedGain">The same for a receiver that takes one sample a symbol.</param>
    private readonly record struct Bin(
        Complex OwnOfI,
        Complex OwnOfQ,
        double Gain,
        double FoldedGain,
        double PulsePower
    );
}
