namespace LabCkf.Bench;

/// <summary>A bench's auxiliary instruments at work, in the order of the start.</summary>
internal sealed class Auxiliaries
{
    private readonly BenchSettings _bench;
    private readonly (AuxiliaryControl Control, StartStage Stage)[] _controls;

    /// <param name="requireSafePower">Throws if the power meter reads too much.</param>
    public Auxiliaries(Testbed testbed, Func<CancellationToken, Task> requireSafePower)
    {
        (_bench, Readings) = (testbed.Settings, new AuxiliaryReadings(testbed));

        // What a step adds to the light is not known, so the limits can only be checked after it.
        async Task AfterStepAsync(CancellationToken ct)
        {
            await requireSafePower(ct);
            await Readings.RequireBelowLimitsAsync(ct);
        }

        _controls =
        [
            .. from each in testbed.Settings.Order.Stages(testbed.Settings.Auxiliaries)
            select (new AuxiliaryControl(testbed, each.Section, AfterStepAsync), each.Stage),
        ];
    }

    public AuxiliaryReadings Readings { get; }

    /// <summary>Each setting at the file's value, and each reading as it last was.</summary>
    public IEnumerable<(string Key, string Text)> Describe()
    {
        foreach (AuxiliarySection section in _bench.Auxiliaries)
        {
            foreach ((string name, AuxiliarySetting setting) in section.AllSettings)
            {
                yield return (section.KeyOf(name), setting.Value is { } value ? setting.Describe(value) : "not set");
            }

            foreach ((string name, AuxiliaryReading reading) in section.AllReadings)
            {
                bool isRead = Readings.Latest.TryGetValue(section.KeyOf(name), out double value);
                yield return (section.KeyOf(name), isRead ? reading.Amount(value) : "not read");
            }
        }
    }

    /// <summary>Reads what ramps will need, so that a query which does not work shows before there is light.</summary>
    public async Task ProveAsync(CancellationToken ct)
    {
        foreach ((AuxiliaryControl control, _) in _controls)
        {
            await control.ReadAsync(ct);
        }

        await Readings.RequireBelowLimitsAsync(ct);
    }

    /// <summary>Brings up those whose turn this is, or puts back what they have lost.</summary>
    public async Task BringUpAsync(StartStage stage, CancellationToken ct)
    {
        foreach ((AuxiliaryControl control, _) in _controls.Where(each => each.Stage == stage))
        {
            await control.SettleAsync(ct);
        }
    }

    /// <inheritdoc cref="AuxiliaryControl.MoveAsync"/>
    public async Task<bool> MoveAsync(OperatingPoint point, CancellationToken ct)
    {
        bool hasMoved = false;
        foreach ((AuxiliaryControl control, _) in _controls)
        {
            hasMoved |= await control.MoveAsync(point, ct);
        }

        return hasMoved;
    }

    /// <summary>Reads every setting back and takes the readings. Null if all is as it was set.</summary>
    /// <exception cref="ChannelFailedException">A reading is beyond its limit.</exception>
    public async Task<LightProblem?> InspectAsync(CancellationToken ct)
    {
        foreach ((AuxiliaryControl control, _) in _controls)
        {
            // A lost setting can be mended, and what it does to a reading must not end the run first.
            if (await control.InspectAsync(ct) is { } problem)
            {
                await Readings.RequireBelowLimitsAsync(ct);
                return problem;
            }
        }

        await Readings.TakeThoseDueAsync(ct);
        return null;
    }
}
