using MathNet.Numerics.Statistics;

namespace LabCkf.Runs;

/// <summary>
/// Follows the measurements of the constellation in service, and tells a change of the link from their noise.
/// </summary>
/// <remarks>
/// A step that no false lock could explain is told at once. Smaller changes are told from medians, since a false lock
/// takes one measurement far down without anything having changed.
/// </remarks>
internal sealed class RateWatch
{
    private const int RecentCount = 5,
        SettlingCount = 15,
        JumpCount = 32,
        LeastJumps = 8;

    // The difference of two medians of five has 0.8 median jumps of Gaussian noise, so this is four and a half
    // deviations.
    private const double JumpsOfNoise = 3.6;

    // One measurement alone must be this many deviations out, beyond what a false lock could do.
    private const double StepSigmas = 5;

    // The jumps so far are forgotten if a new link or constellation is this many times noisier, or steadier.
    private const double OtherNoiseRatio = 3;

    // About what the worst false lock costs a frame. It is assumed until the link has long shown none so bad.
    private const double WorstBurstBits = 0.5,
        BurstMemory = 0.99;

    private readonly List<double> _recent = [],
        _jumps = [];
    private double _settledBits = double.NaN;
    private int _unsettledCount = SettlingCount;

    /// <summary>The deepest dip of a single frame, fading.</summary>
    public double BurstBits { get; private set; } = WorstBurstBits;

    // About the standard deviation of one measurement.
    private double JumpBits => _jumps.Count > 0 ? _jumps.Median() : 0;

    /// <param name="frameRates">One measurement's.</param>
    /// <returns>By how much the rate has moved since the last change, if that is a change.</returns>
    public double? Add(double[] frameRates, double changeBits)
    {
        double rateBits = frameRates.Average();
        if (StepBits(frameRates, changeBits) is { } stepBits)
        {
            Restart(frameRates);
            _recent.Add(rateBits);
            return stepBits;
        }

        if (_recent.Count > 0)
        {
            Push(_jumps, Math.Abs(rateBits - _recent[^1]), JumpCount);
        }

        Push(_recent, rateBits, SettlingCount);
        double levelBits = _recent.TakeLast(RecentCount).Median(),
            usualBits = frameRates.Length > 1 ? frameRates.Median() : levelBits;
        BurstBits = Math.Clamp(usualBits - frameRates.Min(), BurstMemory * BurstBits, WorstBurstBits);
        if (double.IsNaN(_settledBits))
        {
            _settledBits = rateBits;
        }

        double movedBits = levelBits - _settledBits;
        if (
            _recent.Count >= RecentCount
            && _jumps.Count >= LeastJumps
            && Math.Abs(movedBits) > Math.Max(changeBits, JumpsOfNoise * JumpBits)
        )
        {
            (_settledBits, _unsettledCount) = (levelBits, SettlingCount);
            return movedBits;
        }

        // The level that raised an alarm or won a trial is an extreme one.
        // Were it kept, the ordinary rate would raise the next alarm.
        if (_unsettledCount > 0 && --_unsettledCount == 0)
        {
            _settledBits = _recent.Median();
        }

        return null;
    }

    /// <summary>Starts afresh from this measurement: another constellation has gone into service.</summary>
    public void Restart(params double[] frameRates)
    {
        _recent.Clear();
        (_settledBits, _unsettledCount) = (frameRates.Average(), SettlingCount);
        double noiseBits = NoiseBits(frameRates);
        if (noiseBits > 0 && Math.Abs(Math.Log(noiseBits / JumpBits)) > Math.Log(OtherNoiseRatio))
        {
            _jumps.Clear();
            _jumps.Add(noiseBits);
        }
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteDoubles([_settledBits, BurstBits]);
        writer.Write(_unsettledCount);
        foreach (List<double> values in new[] { _recent, _jumps })
        {
            writer.Write(values.Count);
            writer.WriteDoubles([.. values]);
        }
    }

    public void Load(BinaryReader reader)
    {
        (_settledBits, BurstBits, _unsettledCount) = (reader.ReadDouble(), reader.ReadDouble(), reader.ReadInt32());
        foreach (List<double> values in new[] { _recent, _jumps })
        {
            values.AddRange(Enumerable.Range(0, reader.ReadCount(JumpCount)).Select(_ => reader.ReadDouble()));
        }
    }

    private static double NoiseBits(double[] frameRates) =>
        frameRates.Length > 1 ? frameRates.StandardDeviation() / Math.Sqrt(frameRates.Length) : 0;

    private double? StepBits(double[] frameRates, double changeBits)
    {
        double levelBits = _recent.Count > 0 ? _recent.TakeLast(RecentCount).Median() : _settledBits;
        double movedBits = frameRates.Average() - levelBits;
        double noiseBits = Math.Max(JumpBits, NoiseBits(frameRates));
        double explainedBits = (WorstBurstBits / frameRates.Length) + (StepSigmas * noiseBits);
        return Math.Abs(movedBits) > changeBits + explainedBits ? movedBits : null;
    }

    private static void Push(List<double> values, double value, int most)
    {
        values.Add(value);
        values.RemoveRange(0, Math.Max(0, values.Count - most));
    }
}
