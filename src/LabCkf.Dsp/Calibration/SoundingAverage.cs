using System.Numerics;

namespace LabCkf.Dsp;

/// <summary>Averages the loops of a capture, following the carrier's phase and the clock from block to block.</summary>
internal sealed class SoundingAverage
{
    private const int TimingSamples = 512;
    private const int PhaseSamples = 128;

    /// <summary>The part of a block's timing error that is mended. A steady lag is a harmless delay.</summary>
    private const double TimingGain = 0.5;

    private readonly Complex[] _model;
    private readonly Complex[] _slope;
    private readonly double _slopePowerShare;

    /// <param name="model">A loop of the field as it is expected. A rough one will do.</param>
    public SoundingAverage(Complex[] model)
    {
        _model = model;
        _slope = [.. model.Select((_, n) => (model[Place(n + 1)] - model[Place(n - 1)]) / 2)];
        _slopePowerShare = _slope.Sum(each => each.Power()) / model.Sum(each => each.Power());
    }

    /// <param name="read">As <see cref="FieldReading.Open"/> gives.</param>
    /// <param name="end">The last time that can be read, in symbols.</param>
    /// <param name="position">The sample of the loop that arrives first.</param>
    public Complex[] Of(Func<double, int, Complex[]> read, double end, int position, double symbolsPerSample)
    {
        var sums = new Complex[_model.Length];
        int[] counts = new int[_model.Length];
        double time = FieldReading.MarginSymbols;
        for (; time + (TimingSamples * symbolsPerSample) < end; position = Place(position + TimingSamples))
        {
            Complex[] block = read(time, TimingSamples);
            time += (TimingSamples + (TimingGain * Align(block, position))) * symbolsPerSample;
            for (int n = 0; n < block.Length; n++)
            {
                sums[Place(position + n)] += block[n];
                counts[Place(position + n)]++;
            }
        }

        return [.. sums.Zip(counts, (sum, count) => sum / Math.Max(1, count))];
    }

    /// <summary>Turns the block to the model's phase, and returns how many samples late it is.</summary>
    private double Align(Complex[] block, int position)
    {
        double alongModel = double.Epsilon,
            alongSlope = 0;
        for (int start = 0; start < block.Length; start += PhaseSamples)
        {
            Complex match = 0;
            for (int n = start; n < start + PhaseSamples; n++)
            {
                match += block[n] * Complex.Conjugate(_model[Place(position + n)]);
            }

            alongModel += match.Magnitude;
            Complex back = Complex.FromPolarCoordinates(1, -match.Phase);
            for (int n = start; n < start + PhaseSamples; n++)
            {
                block[n] *= back;
                alongSlope += (block[n] * Complex.Conjugate(_slope[Place(position + n)])).Real;
            }
        }

        // A late signal is z(t − δ) ≈ z − δ·z′.
        return Math.Clamp(-alongSlope / alongModel / _slopePowerShare, -1, 1);
    }

    // The grid's length is a power of two.
    private int Place(int sample) => sample & (_model.Length - 1);
}
