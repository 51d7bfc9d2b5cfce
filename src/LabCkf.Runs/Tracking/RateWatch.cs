using MathNet.Numerics.Statistics;

namespace LabCkf.Runs;

/// <summary>Follows the measurements of the constellation in service, and tells a change of the link from their noise.</summary>
/// <remarks>It works with medians, since a false lock takes one measurement far down without anything having changed.</remarks>
internal sealed class RateWatch
{
    private const int RecentCount = 5, JumpCount = 32, LeastJumps = 8;

    // The difference of two medians of five has 0.8 median jumps of Gaussian noise, so this is four and a half deviations.
    private const double JumpsOfNoise = 3.6;

    // About what the worst false lock costs a frame. It is assumed until the link has long shown none so bad.
    private const double WorstBurstBits = 0.5, BurstMemory = 0.99;

    private readonly List<double> _recent = [], _jumps = [];
    private double _settledBits = double.NaN;

    /// <summary>The rate of late. NaN before the first measurement.</summary>
    public double LevelBits => _recent.Count == 0 ? _settledBits : _recent.Median();

    /// <summary>The deepest dip of a single frame, fading.</summary>
    public double BurstBits { get; private set; } = WorstBurstBits;

    /// <returns>By how much the rate has moved since the last change, if that is a change.</returns>
    public double? Add(Reading inService, double changeBits)
    {
        if (_recent.Count > 0)
        {
            Push(_jumps, Math.Abs(inService.Rate - _recent[^1]), JumpCount);
        }

        Push(_recent, inService.Rate, RecentCount);
        double usualBits = inService.FrameRates.Length > 1 ? inService.FrameRates.Median() : LevelBits;
        BurstBits = Math.Clamp(usualBits - inService.FrameRates.Min(), BurstMemory * BurstBits, WorstBurstBits);
        if (double.IsNaN(_settledBits))
        {
            _settledBits = inService.Rate;
        }

        double movedBits = LevelBits - _settledBits;
        if (_recent.Count < RecentCount || _jumps.Count < LeastJumps || Math.Abs(movedBits) <= Math.Max(changeBits, JumpsOfNoise * _jumps.Median()))
        {
            return null;
        }

        _settledBits = LevelBits;
        return movedBits;
    }

    /// <summary>Another constellation has gone into service, with this rate.</summary>
    public void Restart(double rateBits)
    {
        _recent.Clear();
        _settledBits = rateBits;
    }

    public void Save(BinaryWriter writer)
    {
        writer.WriteDoubles([_settledBits, BurstBits]);
        foreach (List<double> values in new[] { _recent, _jumps })
        {
            writer.Write(values.Count);
            writer.WriteDoubles([.. values]);
        }
    }

    public void Load(BinaryReader reader)
    {
        (_settledBits, BurstBits) = (reader.ReadDouble(), reader.ReadDouble());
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
