using LabCkf.Files;
using LabCkf.Scpi;

namespace LabCkf.Bench;

/// <summary>Keeps a run's <see cref="BenchOutputs"/> up to date. It asks no instrument anything.</summary>
/// <param name="path">Null records nothing.</param>
/// <param name="benchFile">See <see cref="BenchOutputs"/>.</param>
internal sealed class OutputRecord(string? path, BenchSettings bench, string? benchFile, TimeProvider clock)
{
    private static readonly TimeSpan LongestLastWrite = TimeSpan.FromSeconds(5);

    private readonly Lock _changing = new();
    private readonly OutputQueue _disk = new();
    private BenchOutputs _now = new(default, benchFile, BenchPhase.InUse, BenchKeeper.Run, NotKnown(bench))
    {
        Switches = SwitchesNotKnown(bench),
    };

    /// <summary>Adds to the record of a run that did not make its bench safe, if that record is still there.</summary>
    /// <param name="problem">Null if the bench is safe.</param>
    public static void Settle(string? path, SafeOutcome outcome, BenchKeeper by, string? problem, TimeProvider clock)
    {
        // The path may come from a note that any user can write, so nothing but such a record is ever replaced.
        if (
            Path.GetFileName(path) == BenchOutputs.FileName
            && BenchOutputs.TryLoad(path!) is { Phase: not BenchPhase.Safe } before
        )
        {
            (After(before, outcome, problem) with { By = by, Time = clock.GetUtcNow() }).TrySave(path!);
        }
    }

    /// <summary>Call before anything is switched on.</summary>
    public void Begin() => Change(now => now with { });

    /// <summary>Takes what an instrument has just confirmed.</summary>
    public void Saw(BenchOutput output, bool isOn) =>
        Change(now =>
            now.Phase != BenchPhase.InUse || now.On[output] == isOn
                ? null
                : now with
                {
                    On = new Dictionary<BenchOutput, bool?>(now.On) { [output] = isOn },
                }
        );

    /// <summary>The same for another instrument's switch.</summary>
    public void Saw(string key, bool isOn) =>
        Change(now =>
            now.Phase != BenchPhase.InUse || now.Switches![key] == isOn
                ? null
                : now with
                {
                    Switches = new Dictionary<string, bool?>(now.Switches) { [key] = isOn },
                }
        );

    public Task EndAsync(SafeOutcome outcome)
    {
        Change(now => After(now, outcome, outcome.Problem));
        return _disk.DrainAsync(LongestLastWrite);
    }

    private static Dictionary<BenchOutput, bool?> NotKnown(BenchSettings bench)
    {
        (BenchOutput Output, InstrumentSection? Instrument)[] all =
        [
            (BenchOutput.Laser, bench.Laser),
            (BenchOutput.Shutter, bench.Attenuator),
            (BenchOutput.Awg, bench.Awg),
        ];
        return all.Where(each => each.Instrument is not null).ToDictionary(each => each.Output, _ => (bool?)null);
    }

    private static Dictionary<string, bool?>? SwitchesNotKnown(BenchSettings bench)
    {
        string[] keys =
        [
            .. from section in bench.Auxiliaries
            from each in section.AllSettings
            where each.Setting.IsSwitch
            select section.KeyOf(each.Name),
        ];
        return keys.Length == 0 ? null : keys.ToDictionary(key => key, _ => (bool?)null);
    }

    private static BenchOutputs After(BenchOutputs before, SafeOutcome outcome, string? problem) =>
        before with
        {
            Phase = problem is null ? BenchPhase.Safe : BenchPhase.Unsafe,
            Problem = problem,
            On = before.On.ToDictionary(
                each => each.Key,
                each => outcome.Done.Any(step => step.Cuts == each.Key) ? false : each.Value
            ),
            Switches = before.Switches?.ToDictionary(
                each => each.Key,
                each => outcome.Done.FirstOrDefault(step => step.Switch?.Key == each.Key)?.Switch?.IsOn ?? each.Value
            ),
        };

    /// <param name="change">Returns null for no change.</param>
    private void Change(Func<BenchOutputs, BenchOutputs?> change)
    {
        lock (_changing)
        {
            if (path is not null && change(_now) is { } changed)
            {
                BenchOutputs next = _now = changed with { Time = clock.GetUtcNow() };
                _disk.Write(() => next.TrySave(path));
            }
        }
    }
}
