using MathNet.Numerics.Statistics;

namespace LabCkf.Runs;

/// <summary>Follows the measurements of the constellation in service, and tells a change of the link from their noise.</summary>
/// <remarks>It works with medians, since a false lock takes one measurement far down without anything having changed.</remarks>
internal sealed class RateWatch
{
    private const int RecentCount = 5,
        SettlingCount = 15,
        JumpCount = 32,
        LeastJumps = 8;

    // The difference of two medians of five has 0.8 median jumps of Gaussian noise, so this is four and a half deviations.
    private const double JumpsOfNoise = 3.6;

    // About what the worst false lock costs a frame. It is assumed until the link has long shown none so bad.
    private const double WorstBurstBits = 0.5,
        BurstMemory = 0.99;

    private readonly List<double> _recent = [],
        _jumps = [];
    private double _settledBits = double.NaN;
    private int _unsettledCount = SettlingCount;

    /// <summary>The deepest dip of a single frame, fading.</summary>
    public double BurstBits { get; private set; } = WorstBurstBits;

    /// <param name="frameRates">One measurement's.</param>
    /// <returns>By how much the rate has moved since the last change, if that is a change.</returns>
    public double? Add(double[] frameRates, double changeBits)
    {
        double rateBits = frameRates.Average();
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
            && Math.Abs(movedBits) > Math.Max(changeBits, JumpsOfNoise * _jumps.Median())
        )
        {
            (_settledBits, _unsettledCount) = (levelBits, SettlingCount);
            return movedBits;
        }

        // The level that raised an alarm or won a trial is an extreme one. Were it kept, the ordinary rate would raise the next alarm.
        if (_unsettledCount > 0 && --_unsettledCount == 0)
        {
            _settledBits = _recent.Median();
        }

        return null;
    }

    /// <summary>Another constellation has gone into service, with this rate.</summary>
    public void Restart(double rateBits)
    {
        _recent.Clear();
        (_settledBits, _unsettledCount) = (rateBits, SettlingCount);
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

    private static void Push(List<double> values, double value, int most)
    {
        values.Add(value);
        values.RemoveRange(0, Math.Max(0, values.Count - most));
    }
}
