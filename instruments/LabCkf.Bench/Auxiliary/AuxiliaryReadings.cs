using System.Collections.Immutable;
using LabCkf.Scpi;

namespace LabCkf.Bench;

/// <summary>Takes the auxiliary instruments' readings, and stops the bench at one that is beyond a limit.</summary>
internal sealed class AuxiliaryReadings(Testbed testbed)
{
    private readonly (AuxiliarySection Section, string Name, AuxiliaryReading Reading)[] _all =
    [
        .. from section in testbed.Settings.Auxiliaries
        from each in section.AllReadings
        select (section, each.Name, each.Reading),
    ];
    private readonly Dictionary<string, long> _takenAt = [];

    /// <summary>By dotted key. For any thread.</summary>
    public ImmutableSortedDictionary<string, double> Latest { get; private set; } =
        ImmutableSortedDictionary.Create<string, double>(StringComparer.Ordinal);

    /// <summary>For each step of a ramp. A lower limit does not hold yet, as the light may still be rising.</summary>
    public async Task RequireBelowLimitsAsync(CancellationToken ct)
    {
        foreach ((AuxiliarySection section, string name, AuxiliaryReading reading) in _all)
        {
            if (reading.Max is not null)
            {
                await TakeAsync(section, name, reading with { Min = null }, ct);
            }
        }
    }

    /// <summary>The link is about to change, so that an earlier reading will not do, however recent.</summary>
    public void MakeAllDue() => _takenAt.Clear();

    /// <summary>For after a capture.</summary>
    public async Task TakeThoseDueAsync(CancellationToken ct)
    {
        foreach ((AuxiliarySection section, string name, AuxiliaryReading reading) in _all)
        {
            string key = section.KeyOf(name);
            bool isFresh =
                _takenAt.TryGetValue(key, out long then)
                && testbed.Clock.GetElapsedTime(then).TotalSeconds < reading.IntervalSeconds;
            if (!isFresh)
            {
                await TakeAsync(section, name, reading, ct);
                _takenAt[key] = testbed.Clock.GetTimestamp();
            }
        }
    }

    private async Task TakeAsync(AuxiliarySection section, string name, AuxiliaryReading reading, CancellationToken ct)
    {
        string key = section.KeyOf(name);
        double value = await testbed.InstrumentOf(section).MeasureAsync(name, ct);
        Latest = Latest.SetItem(key, value);
        if (double.IsNaN(value) && (reading.Min ?? reading.Max) is not null)
        {
            throw new InstrumentErrorException(
                $"'{key}' has no value, so its limit cannot be held. Check the instrument."
            );
        }

        if (value > reading.Max || value < reading.Min)
        {
            (string side, double? limit) =
                value > reading.Max ? ("above its 'max'", reading.Max) : ("below its 'min'", reading.Min);
            throw new ChannelFailedException(
                $"'{key}' reads {reading.Amount(value)}, {side}, {reading.Amount(limit!.Value)}. "
                    + "Look for what has changed on the bench."
            );
        }
    }
}
