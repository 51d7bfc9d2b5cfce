using LabCkf.Instruments;

namespace LabCkf.Bench;

/// <summary>Holds one auxiliary instrument at the values that are wanted, within its limits and by ramps.</summary>
/// <param name="afterStep">Throws if a step has taken any reading beyond its limit.</param>
internal sealed class AuxiliaryControl(
    Testbed testbed,
    AuxiliarySection section,
    Func<CancellationToken, Task> afterStep
)
{
    private readonly IAuxiliary _instrument = testbed.InstrumentOf(section);
    private readonly Held[] _all =
    [
        .. section.UsedSettings.Select(each => new Held(each.Name, each.Setting, section.ParameterOf(each.Name))),
    ];
    private bool _isStarted;
    private bool _isMoving;

    /// <summary>Takes the point's values, or the file's where it has none. Safe to repeat after a fault.</summary>
    /// <returns>Whether anything had to move.</returns>
    public async Task<bool> MoveAsync(OperatingPoint point, CancellationToken ct)
    {
        foreach (Held held in _all)
        {
            double wanted = point.Find(held.Parameter.Key) ?? held.Parameter.Value!.Value;
            _isMoving |= wanted != held.Wanted;
            held.Wanted = held.Parameter.Require(wanted, "An upload");
        }

        // Until its turn in the order of the start has come, it is only told where to go.
        bool moves = _isMoving && _isStarted;
        if (moves)
        {
            await SettleAsync(ct);
        }

        return moves;
    }

    /// <summary>Sets whatever is not as wanted, unless somebody may have shut it by hand.</summary>
    public async Task SettleAsync(CancellationToken ct)
    {
        _isStarted = true;
        await ReadAsync(ct);
        Held[] free = [.. _all.Where(held => !IsShut(held))];
        Held[] numbers = [.. free.Where(held => !held.Setting.IsSwitch)];
        Held[] switches = [.. free.Where(held => held.Setting.IsSwitch && held.Found != held.Wanted)];

        // An amplifier goes on at its safe current and is then ramped up, as the laser is.
        if (switches.Any(held => held.Wanted != held.Setting.SafeValue))
        {
            foreach (Held held in numbers)
            {
                await RampAsync(held, held.Setting.SafeValue ?? held.Wanted, ct);
            }
        }

        foreach (Held held in switches.Concat(numbers))
        {
            await RampAsync(held, held.Wanted, ct);
        }

        _isMoving = false;
    }

    /// <summary>Reads every setting back. Null if all is as it was set.</summary>
    public async Task<LightProblem?> InspectAsync(CancellationToken ct)
    {
        await ReadAsync(ct);
        if (_all.FirstOrDefault(IsShut) is { } shut)
        {
            string remedy = shut.Setting.IsSwitch ? "Switch it back" : "Move it off that value";
            return new(
                IsDark: true,
                $"{shut.Reads}, its safe value, where somebody may have put it. {remedy} by hand, or give it "
                    + "'set_again = true'"
            );
        }

        Held? changed = _all.FirstOrDefault(held => held.Found is not null && !held.IsAt(held.Wanted));
        return changed is null ? null : new(IsDark: false, $"{changed.Reads}, which is not what was set");
    }

    public async Task ReadAsync(CancellationToken ct)
    {
        foreach (Held held in _all)
        {
            held.Found = await _instrument.ReadSettingAsync(held.Name, ct);
            Record(held);
            held.IsRaised |= held.IsAt(held.Wanted) && !held.IsAt(held.Setting.SafeValue);
        }
    }

    // Where there is a switch, that is what a person would have used.
    private bool IsShut(Held held) =>
        held.IsRaised
        && !held.Setting.SetAgain
        && held.IsAt(held.Setting.SafeValue)
        && !held.IsAt(held.Wanted)
        && (held.Setting.IsSwitch || !_all.Any(other => other.Setting.IsSwitch));

    private async Task RampAsync(Held held, double to, CancellationToken ct)
    {
        // A probe may be smaller than the tolerance of the read-back, and must be sent all the same.
        if (held.LastSet == to && (held.Found is null || held.IsAt(to)))
        {
            return;
        }

        if (held.Found is null && held.Setting is { Step: not null, Safe: { } safe })
        {
            await SetAsync(held, safe, ct);
        }

        foreach (double value in Ramp.Steps(held.Parameter, held.Found ?? to, to))
        {
            await SetAsync(held, value, ct);
        }
    }

    private async Task SetAsync(Held held, double value, CancellationToken ct)
    {
        bool isSafe = held.Setting.Matches(value, held.Setting.SafeValue);
        (held.IsRaised, held.LastSet) = (held.IsRaised && !isSafe, null);
        testbed.CheckInterlock();
        await _instrument.SetAsync(held.Name, value, ct);
        (held.IsRaised, held.LastSet, held.Found) = (!isSafe, value, value);
        Record(held);
        await Task.Delay(TimeSpan.FromSeconds(testbed.Settings.Limits.RampDwellSeconds), testbed.Clock, ct);
        await afterStep(ct);
    }

    private void Record(Held held)
    {
        if (held is { Setting.IsSwitch: true, Found: { } state })
        {
            testbed.Outputs.Saw(held.Parameter.Key, isOn: state != 0);
        }
    }

    private sealed record Held(string Name, AuxiliarySetting Setting, Parameter Parameter)
    {
        public double Wanted { get; set; } = Setting.Value!.Value;

        public double? Found { get; set; }

        public double? LastSet { get; set; }

        /// <summary>It has been away from its safe value, and nothing that we sent has taken it back there.</summary>
        public bool IsRaised { get; set; }

        public string Reads => $"'{Parameter.Key}' reads {Setting.Describe(Found!.Value)}";

        public bool IsAt(double? value) => Setting.Matches(Found, value);
    }
}
